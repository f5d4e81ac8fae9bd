// Every built-in policy, and models by name.

#include <stipple/impl/specification.ipp>

template const stipple::registry& stipple::built_in_kernels<stipple::registry>();
template const stipple::registry& stipple::built_in_registry<stipple::registry>();
