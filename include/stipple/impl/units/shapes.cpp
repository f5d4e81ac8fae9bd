// The kernels whose shape is searched for.

#include <stipple/impl/shapes/dead_time.ipp>
#include <stipple/impl/shapes/multi_scale.ipp>
