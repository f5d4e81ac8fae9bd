// The Hawkes model in space, with its family and its maps; and EM.

#include <stipple/impl/hawkes/fit_em.ipp>
#include <stipple/impl/spatial/family.ipp>
#include <stipple/impl/spatial/maps.ipp>
#include <stipple/impl/spatial/model.ipp>
#include <stipple/models/any_process.hpp>

STIPPLE_COMPILE_MODEL(spatial_hawkes)
