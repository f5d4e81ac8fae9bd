#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/odd_places.hpp>
#include <stipple/impl/spatial/rough_climb.hpp>
#include <stipple/impl/spatial/smoothing.hpp>

namespace stipple::detail {

/// The model with another declustered background, whose mass is taken from a sample of the centres.
inline spatial_hawkes with_rough_background(const spatial_hawkes& model,
                                            const declustered_background& background) {
  constexpr std::size_t most_integrated = 2000;
  return model.with_background(std::make_shared<const declustered_density>(
      background, model.type_count(), model.region(), most_integrated));
}

/// A background that follows a fit: each event weighs by its chance of being untriggered, and one
/// that is likelier triggered than not joins the cluster of its strongest parent. The events are of
/// one type.
class declustering {
 public:
  /// At first every event weighs 1, and the clusters are stretches of time. `support` holds the
  /// uniform share, and no bump is narrower than `least`.
  declustering(const events& data, region observed, const region& support, double address_share,
               double least)
      : observed_{std::move(observed)},
        duration_{data.duration()},
        least_{least},
        background_{.support = support, .address_share = address_share} {
    const std::vector<event> all = scored_events(data, observed_);
    for (const event& each : all)
      background_.centres.push_back(
          {.place = {each.x, each.y},
           .cluster = background_.centres.size() * fold_count / all.size()});
    triggered_.resize(all.size());
    choose_smoothing();
  }

  [[nodiscard]] const declustered_background& background() const { return background_; }
  [[nodiscard]] const smoothing& chosen() const { return smoothing_; }

  /// Whether held-out time prefers it to a uniform background, by more than its search could gain.
  [[nodiscard]] bool beats_uniform() const {
    constexpr double price = 4;
    return gain_ > price;
  }

  /// As it is before any fit, with each event its own cluster: that of a Poisson process.
  [[nodiscard]] declustering untriggered() const {
    declustering result = *this;
    for (std::size_t i = 0; i < background_.centres.size(); ++i)
      result.background_.centres[i].cluster = i;
    return result;
  }

  /// Fits and declusters in turn, until the weights have settled. `likelihood` is that of `climb`.
  spatial_hawkes alternate(spatial_hawkes model, rough_climb& climb, fit_likelihood& likelihood,
                           const progress_callback& on_progress) {
    constexpr int most_rounds = 10;
    constexpr double settled = 0.004;
    bool is_final = false;
    for (int round = 0; round < most_rounds; ++round) {
      report(on_progress, "declustering", static_cast<double>(round) / most_rounds);
      model = round == 0 ? climb.settle(model) : climb.round(model);
      const double change = weigh(model, likelihood);
      const bool is_done = is_final && change < settled;
      // The smoothing is dear, so it is chosen at the start and once more when little changes.
      if (round == 0 || (!is_final && (change < 3 * settled || round == most_rounds / 2))) {
        choose_smoothing();
        is_final = round > 0;
      }
      model = with_rough_background(model, background_);
      likelihood.take_background(*model.space());
      if (is_done) break;
    }
    return climb.round(model);
  }

 private:
  void choose_smoothing() {
    // Every place of the support keeps some chance.
    constexpr double least_uniform = 0.005;
    const auto [best, found] =
        smoothing_search{background_, triggered_, observed_, least_}.best_from(smoothing_);
    smoothing_ = best;
    gain_ = found.gain;
    background_.shape = best.shape();
    background_.uniform_share = beats_uniform() ? std::max(found.uniform_share, least_uniform) : 1;
    best.apply_to(background_.centres, least_);
  }

  /// Gives the mean change of a weight.
  double weigh(const spatial_hawkes& model, const fit_likelihood& likelihood) {
    constexpr double least_weight = 1e-6;
    std::vector<background_centre>& centres = background_.centres;
    double change = 0;
    std::size_t next = 0;
    std::size_t fresh = 0;
    const sequence* current = nullptr;
    std::vector<std::size_t> clusters;  // Of the sequence's events, those of its history too.
    likelihood.for_each_intensity(*model.space(), [&](const sequence& run, std::size_t index,
                                                      double untriggered,
                                                      std::span<const std::uint32_t> sources,
                                                      std::span<const double> effects) {
      if (std::exchange(current, &run) != &run) {
        clusters.resize(run.size());
        std::iota(clusters.begin(), clusters.end(), std::exchange(fresh, fresh + run.size()));
      }
      const double triggered = sum_of(effects);
      if (triggered > untriggered)
        clusters[index] = clusters[sources[std::ranges::max_element(effects) - effects.begin()]];
      const double weight =
          triggered > 0 ? std::max(untriggered / (untriggered + triggered), least_weight) : 1;
      change += std::abs(weight - std::exchange(centres[next].weight, weight));
      centres[next].cluster = clusters[index];
      triggered_[next++] = triggered * duration_;
    });
    return change / static_cast<double>(centres.size());
  }

  region observed_;
  double duration_;
  double least_;
  declustered_background background_;
  std::vector<double> triggered_;
  smoothing smoothing_;
  double gain_ = 0;
};

/// Gives the centres the types of their events, and finds how much each type keeps to its own.
inline declustered_background with_types(declustered_background background,
                                         std::span<const event> all, std::size_t types) {
  constexpr int steps = 50;
  constexpr double most_own = 0.999;
  if (types == 1) return background;
  for (std::size_t i = 0; i < all.size(); ++i) background.centres[i].type = all[i].type;
  const std::vector<background_parts> parts =
      declustered_density{background, types, {}}.left_out(all);
  std::array<double, 3> shares{1, 1, 1};
  for (int step = 0; step < steps; ++step) {
    std::array<double, 3> sums{};
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const std::array terms{shares[0] * parts[i].even, shares[1] * parts[i].pooled,
                             shares[2] * parts[i].own};
      for (std::size_t k = 0; k < 3 && sum_of(terms) > 0; ++k)
        sums.at(k) += background.centres[i].weight * terms.at(k) / sum_of(terms);
    }
    shares = sums;
  }
  background.own_share = std::min(shares[2] / (shares[1] + shares[2] + 1e-300), most_own);
  background.uniform_share = std::max(shares[0] / sum_of(shares), 1 - most_own);
  return background;
}

}  // namespace stipple::detail
