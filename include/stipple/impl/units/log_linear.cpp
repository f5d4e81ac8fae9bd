// The log-linear process.

#include <stipple/impl/log_linear/family.ipp>
#include <stipple/impl/log_linear/model.ipp>
#include <stipple/impl/log_linear/state.ipp>

namespace stipple::detail {
template erased_model::pointer erase(const log_linear&);
}  // namespace stipple::detail
