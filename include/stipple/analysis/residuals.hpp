#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/models/any_process.hpp>

namespace stipple {

/// Time-rescaled gaps, one for each scored event, in time order: the compensator of the event's
/// type since that type's last scored event. Under the true model they are independent and
/// exponential with mean 1.
///
/// What is left at the end of one sequence goes into the first gap of the next. Dropping it would
/// favour short gaps, and many short sequences would then fail the test of a true model.
///
/// Counts in bins give one for each bin with events, with the same law: minus the log chance of an
/// outcome as quiet, which is a later bin or a lower count. Equal outcomes are split at random.
/// Throws `data_error` for events that do not suit the model.
std::vector<double> residuals(const any_process& model, const events& data);

/// The integral of each type's intensity over the windows: the count that the model expects. Throws
/// `data_error` for events that do not suit the model.
std::vector<double> compensator(const any_process& model, const events& data);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/residuals.ipp>
#endif
