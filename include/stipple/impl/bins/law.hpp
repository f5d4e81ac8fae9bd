#pragma once

#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/models/dispersion.hpp>
#include <stipple/numeric/linear_algebra.hpp>

namespace stipple::detail {

/// The chance of the counts of one bin. Arrivals from the baseline and from earlier bins each start
/// a cluster inside the bin, so one type's count is generalised Poisson:
///
///     arrivals * total^(count - 1) * exp(-total) / count!,
///
/// where the total adds the mean offspring of the bin's own events. With several types, the first
/// factor becomes the determinant that counts the forests on those events. Dispersion keeps a share
/// of every rate, and gives the rest to companions.
///
/// Of the totals, it leaves to the caller the part that is linear in the rates, since that sums
/// over empty bins in closed form: `steady_share` of each type's arrivals and offspring.
class bin_law {
 public:
  /// A type in the bin. One without events may be left out, unless there is dispersion.
  struct entry {
    std::size_t type = 0;
    double count = 0;
    double arrivals = 0;
    double kept = 1;
    double total = 0;
    /// Slopes of the log chance.
    double by_total = 0;
    double by_arrivals = 0;
    double by_extra = 0;
  };

  explicit bin_law(const dispersion& spread) : spread_{&spread} {
    for (std::size_t type = 0; type < spread.extra.size(); ++type)
      steady_.push_back(1 / std::sqrt(spread.factor(type, 0)));
  }

  /// Those with events come first.
  std::vector<entry> entries;
  /// By source with events, and then target: the mean offspring in the bin. `differentiate` puts
  /// the slopes by them in their place.
  std::vector<double> offspring;
  double by_mixing = 0;

  [[nodiscard]] double steady_share(std::size_t type) const {
    return steady_.empty() ? 1 : steady_[type];
  }

  /// The slope of that share by the type's dispersion.
  [[nodiscard]] double steady_slope(std::size_t type) const {
    return spread_->form != dispersion_form::noise && !spread_->is_none()
               ? -steady_[type] * steady_[type] * steady_[type] / 2
               : 0;
  }

  /// Without the factorials. The first `sources` entries have events.
  double log_chance(std::size_t sources) {
    sources_ = sources;
    all_arrivals_ = 0;
    for (const entry& each : entries) all_arrivals_ += each.arrivals;
    flows_.resize(offspring.size());
    diagonal_.resize(sources);
    double value = 0;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      entry& own = entries[i];
      own.kept = spread_->form == dispersion_form::noise
                     ? 1 / std::sqrt(spread_->factor(own.type, own.arrivals))
                     : steady_share(own.type);
      double from_others = own.kept * own.arrivals;
      double linear = own.arrivals;
      for (std::size_t j = 0; j < sources; ++j) {
        flows_[at(j, i)] = own.kept * offspring[at(j, i)] + (1 - own.kept) * companions(j, i);
        linear += offspring[at(j, i)];
        if (j != i) from_others += flows_[at(j, i)];
      }
      own.total = from_others + (i < sources ? flows_[at(i, i)] : 0);
      value -= own.total - steady_share(own.type) * linear;
      if (i >= sources) continue;
      if (!(from_others > 0)) return -infinity;
      diagonal_[i] = from_others;
      value += std::log(from_others) + (own.count > 1 ? (own.count - 1) * std::log(own.total) : 0);
    }
    return value + couple_types();
  }

  /// After a finite `log_chance`.
  void differentiate() {
    by_mixing = 0;
    double by_all_arrivals = 0;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      entry& own = entries[i];
      const double steady = steady_share(own.type);
      own.by_total = (i < sources_ ? (own.count - 1) / own.total + inverse(i, i) : 0) - 1;
      own.by_arrivals = own.kept * own.by_total + steady;
      double by_kept = own.by_total * own.arrivals;
      double linear = own.arrivals;
      for (std::size_t j = 0; j < sources_; ++j) {
        const double by_flow = own.by_total - (i < sources_ ? inverse(j, i) : 0);
        by_kept += by_flow * (offspring[at(j, i)] - companions(j, i));
        linear += std::exchange(offspring[at(j, i)], own.kept * by_flow + steady);
        if (!spread_->mixes()) continue;
        const double by_chance = (1 - own.kept) * by_flow * entries[j].count;
        by_mixing += by_chance * (share_of(i) - (j == i ? 1 : 0));
        own.by_arrivals += by_chance * spread_->mixing / all_arrivals_;
        by_all_arrivals -= by_chance * spread_->mixing * share_of(i) / all_arrivals_;
      }
      const double by_factor = -by_kept * own.kept * own.kept * own.kept / 2;
      const bool noisy = spread_->form == dispersion_form::noise;
      own.by_extra = noisy ? by_factor * own.arrivals : by_factor + steady_slope(own.type) * linear;
      if (noisy) own.by_arrivals += by_factor * spread_->extra[own.type];
    }
    for (entry& each : entries) each.by_arrivals += by_all_arrivals;
  }

 private:
  [[nodiscard]] std::size_t at(std::size_t source, std::size_t target) const {
    return source * entries.size() + target;
  }

  [[nodiscard]] double share_of(std::size_t i) const {
    return all_arrivals_ > 0 ? entries[i].arrivals / all_arrivals_ : 0;
  }

  [[nodiscard]] double companions(std::size_t source, std::size_t target) const {
    const double own = source == target ? 1 : 0;
    return entries[source].count *
           (spread_->mixes() ? own + spread_->mixing * (share_of(target) - own) : own);
  }

  /// The logarithm of the determinant, less that of its diagonal.
  double couple_types() {
    if (sources_ < 2) return 0;
    inverse_.resize(sources_, sources_);
    for (std::size_t i = 0; i < sources_; ++i) {
      for (std::size_t j = 0; j < sources_; ++j)
        inverse_(i, j) = i == j ? 0 : flows_[at(j, i)] / diagonal_[i];
    }
    std::optional<inverted_matrix> solved = inverse_of_identity_less(inverse_);
    if (!solved) return -infinity;
    inverse_ = std::move(solved->inverse);
    return solved->log_abs_determinant;
  }

  [[nodiscard]] double inverse(std::size_t row, std::size_t column) const {
    return (sources_ < 2 ? 1 : inverse_(row, column)) / diagonal_[column];
  }

  const dispersion* spread_;
  std::vector<double> steady_;
  std::size_t sources_ = 0;
  double all_arrivals_ = 0;
  std::vector<double> flows_;  // Like `offspring`, with the companions.
  std::vector<double> diagonal_;
  Eigen::MatrixXd inverse_;
};

}  // namespace stipple::detail
