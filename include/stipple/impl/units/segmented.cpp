// Histogram kernels and segments.

#include <stipple/impl/histogram/cumulants.ipp>
#include <stipple/impl/histogram/fit.ipp>
#include <stipple/impl/segmented/family.ipp>
#include <stipple/impl/segmented/model.ipp>
#include <stipple/impl/segmented/segment.ipp>
#include <stipple/models/any_process.hpp>

STIPPLE_COMPILE_MODEL(segmented_hawkes)
