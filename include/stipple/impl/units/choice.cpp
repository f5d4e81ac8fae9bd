// Choosing a model from the data, and the baselines that it builds.

#include <stipple/impl/baselines/product.ipp>
#include <stipple/impl/baselines/trend.ipp>
#include <stipple/impl/choose/candidates.ipp>
#include <stipple/impl/choose/choose.ipp>
#include <stipple/impl/choose/observation.ipp>
