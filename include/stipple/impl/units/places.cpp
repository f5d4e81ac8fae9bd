// Choosing a model in space, and the posterior of aftershocks.

#include <stipple/impl/quakes/catalog.ipp>
#include <stipple/impl/quakes/finding.ipp>
#include <stipple/impl/spatial/choice.ipp>
