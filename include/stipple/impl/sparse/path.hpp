#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/sparse/least_squares.hpp>
#include <stipple/inference/network_options.hpp>

namespace stipple::detail {

/// The penalised likelihood of each target at one kernel, along a path of penalties.
///
/// A target works on a few candidate sources. Sweeps over all the others add those whose slope
/// exceeds the least penalty, until none is left; so the end of the path is the optimum over all
/// links.
class penalty_path {
 public:
  static constexpr std::size_t most_candidates = 128;
  /// With no more allowed sources than this, all are candidates and no sweep is needed.
  static constexpr std::size_t few_sources = 16;

  std::vector<penalty_step> steps;
  /// By target.
  std::vector<double> chosen_penalties;
  std::vector<inflow> chosen;
  /// The targets whose search was cut short.
  std::vector<std::size_t> crowded;

  /// It refers to the mask and the options.
  penalty_path(const sparse_hawkes& model, const events& data, const link_mask& mask,
               const network_options& options)
      : options_{&options},
        mask_{&mask},
        data_{data, model},
        chance_{*model.link_table()->unit->laws[0], data_.summary()},
        active_{active_types(data_.summary())},
        candidates_(model.type_count()),
        entries_(model.type_count()) {
    const std::size_t widest = mask.widest(model.type_count());
    least_ =
        options.penalties.empty()
            ? 0.75 * std::sqrt(4 + 2 * std::log1p(static_cast<double>(widest))) / options.l1_share
            : std::ranges::min(options.penalties);
    if (widest > few_sources) contrast_.emplace(data_, chance_, options.fit);
  }
  penalty_path(const penalty_path&) = delete;
  penalty_path& operator=(const penalty_path&) = delete;
  ~penalty_path() = default;

  [[nodiscard]] const network_sweeps& data() const { return data_; }
  /// The optimum at the least penalty, once the path has been followed.
  [[nodiscard]] const std::vector<inflow>& candidates() const { return candidates_; }

  /// The quick start: the sources that least squares keeps at so many times the least penalty.
  [[nodiscard]] std::vector<inflow> screened(double factor) const {
    std::vector<inflow> result(data_.types());
    parallel_for(active_.size(), options_->fit.threads, [&](std::size_t k) {
      const std::size_t target = active_[k];
      inflow& own = result[target];
      own.sources = mask_->sources(target, data_.summary().counts);
      if (contrast_)
        own.sources = contrast_->kept(target, own.sources, factor * least_ * options_->l1_share,
                                      most_candidates / 2);
      own.point = filled(own.sources.size() + 1, 0);
    });
    return result;
  }

  /// `test` is given for the held-out criterion.
  void follow(const std::optional<network_sweeps>& test) {
    candidates_ = screened(0.8);
    for (std::vector<std::size_t> open = active_; !open.empty();) {
      solve_at_least_penalty(open);
      open = contrast_ ? admit_violators(open) : std::vector<std::size_t>{};
    }
    contrast_.reset();
    set_penalties();
    chosen.assign(data_.types(), {{}, filled(1, 0)});
    chosen_penalties.assign(data_.types(), steps.front().penalty);
    std::vector<std::vector<penalty_step>> by_target(data_.types());
    for_each_design(
        data_, active_, candidates_, options_->fit,
        [&](std::span<const std::size_t> group, const std::vector<linear_design>& designs) {
          const std::vector<linear_design> tests =
              test ? test->designs(group, candidates_) : std::vector<linear_design>{};
          for (std::size_t slot = 0; slot < group.size(); ++slot)
            by_target[group[slot]] =
                follow_for(group[slot], designs[slot], test ? &tests[slot] : nullptr);
        });
    for (const std::vector<penalty_step>& own : by_target) {
      for (std::size_t k = 0; k < own.size(); ++k) {
        steps[k].links += own[k].links;
        steps[k].log_likelihood += own[k].log_likelihood;
        steps[k].score += own[k].score;
      }
    }
  }

 private:
  static constexpr double tolerance = 1e-4;

  [[nodiscard]] ascent penalised(std::size_t target, const linear_design& design, double penalty,
                                 const Eigen::VectorXd& start) const {
    linear_penalty terms{filled(start.size(), 0), filled(start.size(), 0)};
    for (std::size_t k = 1; const std::size_t source : candidates_[target].sources) {
      const double unit = chance_.deviation(source, target, design.integrals[k]);
      terms.slopes[k] = penalty * options_->l1_share * unit;
      terms.curvatures[k++] = penalty * (1 - options_->l1_share) * unit * unit;
    }
    return linear_problem{design, filled(start.size(), not_a_number), terms}.maximise(start,
                                                                                      tolerance);
  }

  void solve_at_least_penalty(std::span<const std::size_t> targets) {
    for_each_design(
        data_, targets, candidates_, options_->fit,
        [&](std::span<const std::size_t> group, const std::vector<linear_design>& designs) {
          for (std::size_t slot = 0; slot < group.size(); ++slot) {
            const std::size_t target = group[slot];
            const linear_design& design = designs[slot];
            Eigen::VectorXd& point = candidates_[target].point;
            if (point[0] == 0) point = rough_start(design);
            point = penalised(target, design, least_, point).point;
            note_entry(target, design);
          }
        });
  }

  /// A step of EM from even shares, since Newton's method only doubles what starts far too low.
  static Eigen::VectorXd rough_start(const linear_design& design) {
    const Eigen::Index size = design.integrals.size();
    Eigen::VectorXd point(size);
    for (Eigen::Index k = 0; k < size; ++k)
      point[k] = design.integrals[k] > 0
                     ? (k == 0 ? 0.6 : 0.4 / static_cast<double>(size)) *
                           static_cast<double>(design.rows()) / design.integrals[k]
                     : 0;
    std::vector<double> inverses;
    design.log_likelihood(point, inverses);
    for (double& rate : inverses) rate = 1 / rate;
    for (Eigen::Index k = 0; k < size; ++k) {
      if (point[k] > 0)
        point[k] *= dot(design.term(k), inverses.data(), design.rows()) / design.integrals[k];
    }
    return point;
  }

  /// Finds the penalty at which a target's first link enters.
  void note_entry(std::size_t target, const linear_design& design) {
    std::vector<double> inverses(design.term(0), design.term(1));
    for (double& rate : inverses) rate = 1 / (rate * data_.unlinked(target).point[0]);
    for (std::size_t k = 1; const std::size_t source : candidates_[target].sources) {
      const double slope =
          dot(design.term(k), inverses.data(), design.rows()) - design.integrals[k];
      const double entry =
          slope / chance_.deviation(source, target, design.integrals[k++]) / options_->l1_share;
      if (std::isfinite(entry)) entries_[target] = std::max(entries_[target], entry);
    }
  }

  /// Gives the targets that have new candidates.
  std::vector<std::size_t> admit_violators(std::span<const std::size_t> targets) {
    std::vector<std::vector<std::size_t>> found(data_.types());
    data_.for_each_slope(
        targets, [&](std::size_t target) { return candidates_[target]; }, options_->fit,
        "checking other links",
        [&](std::size_t target, const double* sums, const std::vector<double>& integrals) {
          std::vector<double> excess(data_.types());
          for (const std::size_t source : mask_->sources(target, data_.summary().counts))
            excess[source] = (sums[source] - integrals[source]) /
                                 chance_.deviation(source, target, integrals[source]) -
                             least_ * options_->l1_share;
          for (const std::size_t source : candidates_[target].sources) excess[source] = 0;
          found[target] = highest_positive(excess, few_sources);
        });
    std::vector<std::size_t> changed;
    for (const std::size_t target : targets) {
      if (found[target].empty()) continue;
      inflow& own = candidates_[target];
      if (own.sources.size() + found[target].size() > most_candidates) {
        crowded.push_back(target);
        continue;
      }
      own.sources.insert(own.sources.end(), found[target].begin(), found[target].end());
      Eigen::VectorXd longer = filled(own.sources.size() + 1, 0);
      std::ranges::copy(as_span(own.point), longer.data());
      own.point = longer;
      changed.push_back(target);
    }
    return changed;
  }

  /// From the highest down. By default they lie closest at the low end, where true links thin out.
  void set_penalties() {
    std::vector<double> penalties = options_->penalties;
    const double range = std::log(std::max(1.01 * std::ranges::max(entries_) / least_, 2.0));
    for (int k = 0; options_->penalties.empty() && k < 12; ++k)
      penalties.push_back(least_ * std::exp(range * std::pow(k / 11.0, 1.5)));
    std::ranges::sort(penalties);
    for (std::size_t k = penalties.size(); k-- > 0;) steps.push_back({penalties[k]});
  }

  [[nodiscard]] double score_of(std::size_t target, const ascent& refit, std::size_t links,
                                const linear_design* test) const {
    std::vector<double> unused;
    if (test != nullptr) return -2 * test->log_likelihood(refit.point, unused);
    const auto open = static_cast<double>(mask_->sources(target, data_.summary().counts).size());
    double ways = 0;
    // Past half, more links would count as fewer ways, and so be favoured.
    for (std::size_t k = 0; k < links; ++k)
      ways += std::max(std::log((open - static_cast<double>(k)) / static_cast<double>(k + 1)), 0.0);
    return static_cast<double>(links) * std::log(std::max(data_.summary().counts[target], 3.0)) +
           2 * options_->strictness * ways - 2 * refit.value;
  }

  /// Goes up from the least penalty, whose optimum is known, and chooses.
  std::vector<penalty_step> follow_for(std::size_t target, const linear_design& design,
                                       const linear_design* test) {
    std::vector<penalty_step> own = steps;
    std::vector<Eigen::VectorXd> refits(own.size());
    Eigen::VectorXd point = candidates_[target].point;
    std::vector<bool> last_support;
    ascent refit{point};
    for (std::size_t step = own.size(); step-- > 0;) {
      if (own[step].penalty >= entries_[target]) {
        point = filled(point.size(), 0);
        point[0] = data_.unlinked(target).point[0];
      } else if (step + 1 < own.size()) {
        point = penalised(target, design, own[step].penalty, point).point;
      }
      Eigen::VectorXd held = filled(point.size(), not_a_number);
      std::vector<bool> support(point.size());
      for (Eigen::Index k = 1; k < point.size(); ++k) {
        support[k] = point[k] > 0;
        if (!support[k]) held[k] = 0;
      }
      if (support != std::exchange(last_support, support))
        refit = linear_problem{design, held}.maximise(point, tolerance);
      refits[step] = refit.point;
      own[step].links = std::ranges::count(support, true);
      own[step].log_likelihood = refit.value;
      own[step].score = score_of(target, refit, own[step].links, test);
    }
    const double good =
        std::ranges::min(own, {}, &penalty_step::score).score + (test != nullptr ? 6 : 1e-2);
    std::size_t best = 0;
    while (best + 1 < own.size() && !(own[best].score <= good)) ++best;
    chosen_penalties[target] = own[best].penalty;
    chosen[target] = without_zeros({candidates_[target].sources, refits[best]});
    return own;
  }

  static inflow without_zeros(const inflow& given) {
    inflow result{{}, given.point};
    for (std::size_t k = 0; k < given.sources.size(); ++k) {
      if (given.point[k + 1] == 0) continue;
      result.sources.push_back(given.sources[k]);
      result.point[result.sources.size()] = given.point[k + 1];
    }
    result.point.conservativeResize(result.sources.size() + 1);
    return result;
  }

  const network_options* options_;
  const link_mask* mask_;
  network_sweeps data_;
  chance_slopes chance_;
  std::vector<std::size_t> active_;
  std::vector<inflow> candidates_;  // At the least penalty.
  std::vector<double> entries_;
  double least_ = 0;
  std::optional<least_squares> contrast_;
};

}  // namespace stipple::detail
