#pragma once

#include <cstddef>
#include <vector>

#include <stipple/inference/fit.hpp>
#include <stipple/kernels/multi_scale.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple {

namespace detail {

/// A fit whose kernels were searched for. The task's model has them.
struct shaped_fit {
  fit_task task;
  fit_report report;
};

/// Whether a multi-scale kernel is worth a trial: there are few types, and many events for each
/// pair.
[[nodiscard]] inline bool may_show_many_scales(const events& data) {
  constexpr std::size_t fewest_by_pair = 250;
  constexpr std::size_t most_types = 12;
  return !data.in_bins() && data.type_count() <= most_types &&
         data.scored_count() >= fewest_by_pair * data.type_count() * data.type_count();
}

// These take the baseline and the marks of `plain`, whose kernel is the exponential one.

/// `unlinked` is by pair of types, or empty.
[[nodiscard]] shaped_fit fit_scales(const any_hawkes& plain, const events& data,
                                    const fit_options& options,
                                    const std::vector<bool>& unlinked = {});
[[nodiscard]] shaped_fit fit_dead_time(const any_hawkes& plain, const events& data,
                                       const fit_options& options);

}  // namespace detail

/// Fits a constant baseline, and for each pair of types a mixture of exponentials whose rates lie
/// on a logarithmic grid over all the time scales of the events. The problem is concave, so it
/// needs no start. A term is kept only if it pays in BIC, and each branching's interval allows for
/// the doubt about its terms. For another baseline, or marks, fit a `specification`.
///
/// It holds 8 bytes for each rate and source, for each event of one type. Throws `limit_error` past
/// 30 types or 8 GB, and `argument_error` if the options fix or free a parameter.
[[nodiscard]] fit_result<any_hawkes> fit_multi_scale(const events& data,
                                                     const fit_options& options = {});

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/shapes/dead_time.ipp>
#include <stipple/impl/shapes/multi_scale.ipp>
#endif
