#pragma once

#include <stipple/models/any_process.hpp>
#include <stipple/process/simulate.hpp>

namespace stipple {

/// One run from the end of a history's window up to `end`, with the model's parameters taken as
/// known. It holds only the new events.
///
/// With `with_parents`, each has the position of its parent in the run, or `no_parent` or
/// `earlier_parent`. That needs a linear Hawkes model of exact times, and otherwise throws
/// `argument_error`. Throws `limit_error` beyond `max_events`, which is as in `simulation_options`.
[[nodiscard]] genealogy simulate_after(const any_process& model, const sequence& history,
                                       double end, random_engine& random, bool with_parents = false,
                                       std::size_t max_events = 0);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/process/simulate_after.ipp>
#endif
