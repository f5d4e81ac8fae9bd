// The MTD model, with its family and its Gibbs sampler.

#include <stipple/impl/mtd/durations.ipp>
#include <stipple/impl/mtd/family.ipp>
#include <stipple/impl/mtd/model.ipp>
#include <stipple/impl/mtd/stationary_durations.ipp>
#include <stipple/models/any_process.hpp>

STIPPLE_COMPILE_MODEL(mtd)
