#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/mtd/labels.hpp>
#include <stipple/impl/sample/space.hpp>
#include <stipple/numeric/metropolis.hpp>

namespace stipple::detail {

/// The paper's updates of the parameters other than the weights, one at a time, given the labels.
/// A conjugate draw is used as a Metropolis proposal: it is always accepted under the paper's
/// priors, and stays right under others.
class labelled_moves {
 public:
  labelled_moves(const mixture& model, const posterior_space& space, labelled_durations& labels,
                 Eigen::VectorXd& point, Eigen::VectorXd& values)
      : model_{&model},
        space_{&space},
        labels_{&labels},
        point_{&point},
        values_{&values},
        groups_of_(space.size()),
        scales_(space.size(), {.size = 0.2}),
        parts_(model.groups.size()) {
    for (std::size_t k = 0; k < space.size(); ++k) {
      for (std::size_t g = 0; g < model.groups.size(); ++g) {
        if (is_seasonal(k) || std::ranges::count(model.groups[g].entries, space.entry(k)) > 0)
          groups_of_[k].push_back(g);
      }
    }
  }

  void move_each(bool tuning, random_engine& random) {
    for (std::size_t g = 0; g < parts_.size(); ++g)
      parts_[g] = labels_->of_group(g, as_span(*values_));
    rest_ = labels_->unlabelled(as_span(*values_));
    for (std::size_t k = 0; k < space_->size(); ++k) {
      if (space_->entry(k) == model_->probability) {
        draw_probability(k, random);
      } else if (!draw_multiplier(k, random)) {
        const double position = (*point_)[k] + scales_[k].size * random.normal();
        const bool accepted =
            consider(k, position,
                     space_->log_prior(k, position) - space_->log_prior(k, (*point_)[k]), random);
        if (tuning) scales_[k].tune(accepted, 0.44);
      }
    }
  }

 private:
  [[nodiscard]] bool is_seasonal(std::size_t k) const {
    return space_->entry(k) >= model_->first_season;
  }
  double& value(std::size_t k) { return (*values_)[space_->entry(k)]; }

  [[nodiscard]] double log_prior_of(std::size_t k, double value) const {
    double unused = 0;
    return space_->log_prior_of_value(k, value, unused);
  }

  /// The prior's two arguments if it is of this family, and otherwise `flat`.
  [[nodiscard]] std::vector<double> conjugate_part(std::size_t k, std::string_view family,
                                                   std::vector<double> flat) const {
    const prior& law = *space_->beliefs().single[space_->entry(k)];
    return law.family() == family ? law.arguments() : std::move(flat);
  }

  /// Accepts by the likelihood and by `log_ratio`, which is for prior and proposal.
  bool consider(std::size_t k, double position, double log_ratio, random_engine& random) {
    if (!std::isfinite(log_ratio) || !std::isfinite(space_->log_prior(k, position))) return false;
    const double old = std::exchange(value(k), space_->value_of(k, position));
    const std::span<const double> values = as_span(*values_);
    if (is_seasonal(k)) labels_->set_season(values);
    const double next_rest = labels_->unlabelled(values);
    trial_parts_ = parts_;
    for (const std::size_t g : groups_of_[k]) trial_parts_[g] = labels_->of_group(g, values);
    if (accepts(sum_of(trial_parts_) - sum_of(parts_) + next_rest - rest_ + log_ratio, random)) {
      parts_.swap(trial_parts_);
      rest_ = next_rest;
      (*point_)[k] = position;
      return true;
    }
    value(k) = old;
    if (is_seasonal(k)) labels_->set_season(values);
    return false;
  }

  void draw_probability(std::size_t k, random_engine& random) {
    const std::vector<double> shapes = conjugate_part(k, "beta", {1, 1});
    const double immigrants = labels_->counts().back();
    const double next = std::exp(draw_log_beta(
        shapes[0] + immigrants, shapes[1] + sum_of(labels_->counts()) - immigrants, random));
    const auto excess = [&](double at) {
      return log_prior_of(k, at) - (shapes[0] - 1) * std::log(at) -
             (shapes[1] - 1) * std::log1p(-at);
    };
    consider(k, space_->position_of(k, next), excess(next) - excess(value(k)), random);
  }

  /// For a parameter that multiplies the hazard, the log-likelihood is count * log(value) less
  /// exposure * value. One more evaluation gives the exposure away. False for any other parameter.
  bool draw_multiplier(std::size_t k, random_engine& random) {
    if (is_seasonal(k)) return false;
    const std::size_t g = groups_of_[k][0];
    const mixture::group& each = model_->groups[g];
    const double count = labels_->ended(g);
    const std::vector<double> given = conjugate_part(k, "gamma", {0, 0});
    if (!each.law->proportional || each.entries[0] != space_->entry(k) || count + given[0] == 0)
      return false;

    const double old = value(k);
    value(k) = 2 * old;
    const double exposure = std::max(
        (parts_[g] - labels_->of_group(g, as_span(*values_)) + count * std::numbers::ln2) / old,
        0.0);
    const auto excess = [&](double at) {
      return log_prior_of(k, at) - (given[0] - 1) * std::log(at) + given[1] * at;
    };
    double next = 0;
    for (int attempt = 0; attempt < 20 && !std::isfinite(log_prior_of(k, next)); ++attempt)
      next = std::exp(draw_log_gamma(given[0] + count, random)) / (given[1] + exposure);
    value(k) = next;
    const double log_ratio = excess(next) - excess(old);
    const double next_rest =
        std::isfinite(log_ratio) ? labels_->unlabelled(as_span(*values_)) : -infinity;
    if (accepts(log_ratio + next_rest - rest_, random)) {
      parts_[g] += count * std::log(next / old) - exposure * (next - old);
      rest_ = next_rest;
      (*point_)[k] = space_->position_of(k, next);
    } else {
      value(k) = old;
    }
    return true;
  }

  const mixture* model_;
  const posterior_space* space_;
  labelled_durations* labels_;
  Eigen::VectorXd* point_;
  Eigen::VectorXd* values_;
  std::vector<std::vector<std::size_t>> groups_of_;  // Those that each variable affects.
  std::vector<walk_scale> scales_;
  std::vector<double> parts_;  // The log-likelihood by group.
  std::vector<double> trial_parts_;
  double rest_ = 0;
};

}  // namespace stipple::detail
