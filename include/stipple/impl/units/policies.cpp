// Every built-in policy, and models by name.

#include <stipple/impl/choose/candidates.ipp>
#include <stipple/impl/specification.ipp>

template const stipple::registry& stipple::built_in_registry<stipple::registry>();
