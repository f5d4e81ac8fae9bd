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

#include <Eigen/Core>

#include <stipple/impl/segmented/state.hpp>
#include <stipple/models/any_hawkes.hpp>

namespace stipple {

/// A process that changes at given times. In each segment the intensity is that of the segment's
/// own Hawkes model, applied to all earlier events, whichever segment they fell in.
///
/// On a line there is one more segment than there are cuts, and the outer ones go on for ever. With
/// a period, each cut starts a segment, and the last runs round to the first cut. With an axis too,
/// the cycle goes by its clock, as that of a `piecewise_baseline` does.
class segmented_hawkes {
 public:
  /// Throws `argument_error` unless the cuts rise, lie within any period and match the number of
  /// segments, and the segments have the same types and no marks.
  segmented_hawkes(std::vector<any_hawkes> segments, std::vector<double> cuts,
                   std::optional<double> period = {}, const std::optional<time_axis>& axis = {});

  /// In the order of time.
  [[nodiscard]] const std::vector<any_hawkes>& segments() const { return segments_; }
  /// Rising, in model time.
  [[nodiscard]] const std::vector<double>& cuts() const { return cuts_; }
  /// Nothing on a line.
  [[nodiscard]] std::optional<double> period() const { return period_; }
  /// Nothing unless the cycle goes by a clock.
  [[nodiscard]] std::optional<time_axis> axis() const { return clock_->axis(); }
  /// Its position in `segments`. Throws `argument_error` for a time that is not finite.
  [[nodiscard]] std::size_t segment_at(double time) const {
    return clock_->at(detail::checked("the time", domain::real, time)).piece;
  }

  /// The same in every segment.
  [[nodiscard]] std::size_t type_count() const { return segments_[0].type_count(); }
  /// By type.
  [[nodiscard]] const std::vector<std::string>& type_names() const {
    return segments_[0].type_names();
  }
  /// The largest of any segment.
  [[nodiscard]] double spectral_radius() const;

  /// Those of each segment in turn, with its number first in the index: "branching[2:a->b]".
  [[nodiscard]] std::vector<model_parameter> parameters() const;

  /// @name As a described process
  /// See `stipple::described_process`.
  ///@{
  [[nodiscard]] Eigen::VectorXd values() const;

  [[nodiscard]] segmented_hawkes with_values(const Eigen::VectorXd& values) const;

  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }
  ///@}

  /// @name What the algorithms ask of a process
  /// See `stipple::process`.
  ///@{
  [[nodiscard]] detail::segmented_state start(const walk_plan& plan) const {
    return {clock_, segments_, plan};
  }
  [[nodiscard]] std::string why_not(operation asked) const;
  ///@}
  /// @name Hooks for the engine, which may change in any release
  ///@{
  [[nodiscard]] const detail::delay_law* heaviest_kernel() const;
  [[nodiscard]] const detail::segment_clock& clock() const { return *clock_; }
  ///@}

 private:
  std::vector<any_hawkes> segments_;
  std::vector<double> cuts_;
  std::optional<double> period_;
  std::shared_ptr<const detail::segment_clock> clock_;
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/segmented/model.ipp>
#endif
