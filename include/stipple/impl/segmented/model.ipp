#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/models/segmented.hpp>

namespace stipple {

STIPPLE_INLINE segmented_hawkes::segmented_hawkes(std::vector<any_hawkes> segments,
                                                  std::vector<double> cuts,
                                                  std::optional<double> period,
                                                  const std::optional<time_axis>& axis)
    : segments_{std::move(segments)},
      cuts_{std::move(cuts)},
      period_{period},
      clock_{std::make_shared<const detail::segment_clock>(cuts_, period, axis)} {
  if (segments_.size() != clock_->count())
    detail::fail(detail::counted(cuts_.size(), "cut"), period ? " on a cycle" : "",
                 " must go with ", detail::counted(clock_->count(), "segment"), ", got ",
                 segments_.size());
  for (const any_hawkes& each : segments_) {
    if (each.type_names() != type_names())
      detail::fail("all segments must have the same types, got ", detail::listed(type_names()),
                   " and ", detail::listed(each.type_names()));
    if (each.marked()) detail::fail("a segment cannot use marks");
  }
}

STIPPLE_INLINE double segmented_hawkes::spectral_radius() const {
  double largest = 0;
  for (const any_hawkes& each : segments_) largest = std::max(largest, each.spectral_radius());
  return largest;
}

STIPPLE_INLINE std::vector<model_parameter> segmented_hawkes::parameters() const {
  std::vector<model_parameter> all;
  for (std::size_t k = 0; k < segments_.size(); ++k) {
    for (model_parameter each : segments_[k].parameters()) {
      each.index = detail::concat(k + 1, each.index.empty() ? "" : ":", each.index);
      all.push_back(std::move(each));
    }
  }
  return all;
}

STIPPLE_INLINE Eigen::VectorXd segmented_hawkes::values() const {
  Eigen::VectorXd all(parameters().size());
  for (double* next = all.data(); const any_hawkes& each : segments_)
    next = std::ranges::copy(detail::as_span(each.values()), next).out;
  return all;
}

STIPPLE_INLINE segmented_hawkes segmented_hawkes::with_values(const Eigen::VectorXd& values) const {
  detail::check_values(parameters(), detail::as_span(values));
  segmented_hawkes result = *this;
  for (const double* next = values.data(); any_hawkes & each : result.segments_) {
    Eigen::VectorXd own(each.parameters().size());
    next = std::ranges::copy_n(next, own.size(), own.data()).in;
    each = each.with_values(own);
  }
  return result;
}

STIPPLE_INLINE std::string segmented_hawkes::why_not(operation asked) const {
  if (asked == operation::fit || asked == operation::sample)
    return "a segmented model is fitted by segment, which also finds its cuts, and is not "
           "sampled";
  if (asked == operation::moments)
    return "the moments of counts are known for a model that does not change; a forecast "
           "simulates them";
  if (asked == operation::intervene)
    return "an intervention needs a model that does not change; fit the last segment alone "
           "(--start)";
  for (const any_hawkes& each : segments_) {
    if (std::string reason = each.why_not(asked); !reason.empty()) return reason;
  }
  return "";
}

STIPPLE_INLINE const detail::delay_law* segmented_hawkes::heaviest_kernel() const {
  const detail::delay_law* heaviest = nullptr;
  for (const any_hawkes& each : segments_)
    heaviest = detail::heavier(heaviest, each.heaviest_kernel());
  return heaviest;
}

}  // namespace stipple
