#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include <stipple/impl/bins/excitation.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/numeric/linear_algebra.hpp>

namespace stipple::detail {

/// What a linear Hawkes model expects of the next bins, before their events are known. Dispersion
/// is allowed for.
class bin_outlook {
 public:
  /// The model and the sequence must outlive it.
  bin_outlook(const any_hawkes& model, const sequence& run, double end)
      : effects{model.triggering(), run, end, false},
        baselines(model.type_count()),
        arrivals(baselines),
        kept(baselines),
        offspring(model.type_count(), model.type_count()),
        companions{offspring},
        model_{&model},
        grid_{&run.bins()->grid()},
        reading_{effects.blank()} {}

  bin_excitation effects;
  /// Of the bins that were last looked at, by type: what the baseline gives, all the arrivals, and
  /// the share of each rate that dispersion keeps.
  std::vector<double> baselines;
  std::vector<double> arrivals;
  std::vector<double> kept;
  /// By source and target, in its own bin: for a unit of weight, and for an event.
  Eigen::MatrixXd offspring;
  Eigen::MatrixXd companions;

  /// Gives all arrivals. It is for one bin, or for several that stay empty under a steady
  /// dispersion.
  double look_at(const bin_range& range) {
    effects.read(range, reading_);
    for (std::size_t type = 0; type < types(); ++type) {
      baselines[type] =
          model_->baseline().integral(type, grid_->edge(range.first), grid_->edge(range.last));
      const double whole = baselines[type] + std::max(effects.offspring(reading_, type), 0.0);
      kept[type] = 1 / std::sqrt(model_->dispersion().factor(type, whole));
      arrivals[type] = kept[type] * whole;
    }
    return sum_of(arrivals);
  }

  /// After `look_at` one bin. It puts other events in the excitation's hand.
  void look_inside(std::int64_t bin) {
    ones_.assign(types(), 1.0);
    effects.hold_weights(ones_);
    effects.read_own(bin, reading_);
    if (model_->dispersion().form == dispersion_form::ties) std::ranges::fill(reading_, 0.0);
    double all = 0;
    for (std::size_t type = 0; type < types(); ++type) all += arrivals[type] / kept[type];
    for (std::size_t target = 0; target < types(); ++target) {
      const double share = all > 0 ? arrivals[target] / kept[target] / all : 0;
      for (std::size_t source = 0; source < types(); ++source) {
        offspring(source, target) = kept[target] * effects.offspring(reading_, source, target);
        companions(source, target) =
            (1 - kept[target]) *
            std::lerp(source == target ? 1.0 : 0.0, share, model_->dispersion().mixing);
      }
    }
  }

  /// After `look_inside`: each type's mean count, if an event has this weight. Clusters that would
  /// never end count as very large.
  [[nodiscard]] std::vector<double> means(const std::vector<double>& weights) const {
    constexpr double most_ratio = 0.999;
    if (types() == 1)
      return {arrivals[0] /
              (1 - std::min(weights[0] * offspring(0, 0) + companions(0, 0), most_ratio))};
    Eigen::MatrixXd ratios = companions;
    for (Eigen::Index pair = 0; pair < ratios.size(); ++pair)
      ratios(pair) += weights[pair % types()] * offspring(pair);
    while (!positive_part_is_stable(ratios))
      as_array({ratios.data(), types() * types()}) *= most_ratio * most_ratio;
    const std::optional<inverted_matrix> totals = inverse_of_identity_less(ratios);
    std::vector<double> result = arrivals;
    for (std::size_t type = 0; totals && type < types(); ++type)
      result[type] = dot(arrivals.data(), &totals->inverse(0, type), types());
    return result;
  }

 private:
  [[nodiscard]] std::size_t types() const { return arrivals.size(); }

  const any_hawkes* model_;
  const bin_grid* grid_;
  bin_excitation::reading reading_;
  std::vector<double> ones_;
};

}  // namespace stipple::detail
