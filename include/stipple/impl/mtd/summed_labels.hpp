#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/mtd/duration_table.hpp>
#include <stipple/impl/mtd/pair_block.hpp>

namespace stipple::detail {

/// The sum of the logarithms of values up to 1, with one vector logarithm for 16 of them. The size
/// is a multiple of 16.
inline double log_of_product(std::span<const double> values) {
  using sixteen = Eigen::Array<double, 16, 1>;
  double sum = 0;
  for (std::size_t first = 0; first < values.size(); first += 512) {
    const std::span<const double> part =
        values.subspan(first, std::min<std::size_t>(512, values.size() - first));
    sixteen product = sixteen::Ones();
    for (std::size_t i = 0; i < part.size(); i += 16)
      product *= Eigen::Map<const sixteen>{&part[i]}.max(0);
    const bool exact = product.minCoeff() > 1e-290;
    log_in_place({product.data(), 16});
    sum += exact ? product.sum() : sum_of_logs(part);
  }
  return std::isnan(sum) ? -infinity : sum;
}

/// The likelihood of an MTD model with each duration's component summed out. It keeps the density
/// of every component at every duration, so other chances of the components cost no logarithm or
/// exponential for each pair.
class summed_labels {
 public:
  summed_labels(const mixture& model, const duration_table& table)
      : model_{&model},
        table_{&table},
        block_{model},
        stride_{(table.size() + 15) / 16 * 16},
        matrix_(stride_ * model.components(), 1.0),
        totals_(stride_),
        steady_(stride_),
        trial_(stride_) {
    std::vector<const duration_table::special_term*> by_row(table.size());
    for (const duration_table::special_term& term : table.specials) {
      if (term.position) by_row[term.row] = &term;
      if (term.position && term.sign < 0) divisors_.push_back(term.row);
    }
    for (std::size_t row = model.order; row < table.size(); ++row) {
      if (table.scored[row] == 0) odd_rows_.emplace_back(row, by_row[row]);
    }
  }

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] const duration_table::seasoned& season() const { return season_; }
  [[nodiscard]] const double* column(std::size_t component) const {
    return &matrix_[component * stride_];
  }
  [[nodiscard]] std::span<const double> totals() const { return totals_; }

  /// Weights too small to matter count as 0, since subnormal numbers are slow.
  [[nodiscard]] double chance(std::size_t component, std::span<const double> values) const {
    const double found = model_->chance(component, values);
    return found < 1e-100 ? 0 : found;
  }

  /// Works out the densities, for which the weights do not matter. False if they overflow.
  bool set_densities(std::span<const double> values) {
    table_->apply_season(values, season_);
    const length_view all = table_->view(season_);
    offset_ = season_.log_pace;
    auto odd = odd_rows_.begin();
    for (std::size_t first = model_->order; first < table_->size();
         first += pair_block::most_rows) {
      const std::size_t count = std::min(pair_block::most_rows, table_->size() - first);
      if (!block_.log_densities(all, first, count, values, &matrix_[first], stride_)) return false;
      const auto first_odd = odd;
      for (; odd != odd_rows_.end() && odd->first < first + count; ++odd)
        set_odd_row(odd->first, odd->second, all, values);
      const std::span<const double> highest = block_.to_relative(&matrix_[first], stride_, count);
      offset_ += fast_sum(highest.data(), count);
      for (const auto& [row, term] : std::span{first_odd, odd})
        offset_ -= term != nullptr && term->sign < 0 ? 2 * highest[row - first] : 0;
    }
    for (const duration_table::special_term& term : table_->specials) {
      if (!term.position)
        offset_ += term.sign * model_->log_term(term.asked, all.lengths[term.row], {}, values);
    }
    return std::isfinite(offset_);
  }

  /// Mixes the densities. `moving` lists, in order, the lags that `try_share` will rescale.
  void set_chances(std::span<const double> values, std::span<const std::size_t> moving) {
    std::ranges::fill(steady_, 0.0);
    for (std::size_t c = 0; c < model_->components(); ++c) {
      if (!std::ranges::binary_search(moving, c))
        add_scaled(steady_.data(), chance(c, values), column(c), stride_);
    }
    totals_ = steady_;
    for (const std::size_t c : moving) {
      if (chance(c, values) > 0) add_scaled(totals_.data(), chance(c, values), column(c), stride_);
    }
    value_ = value_of(totals_);
  }

  /// The log-likelihood if the moving lags' chances were scaled, and more were then added to one.
  double try_share(std::size_t lag, double scale, double added) {
    const Eigen::Map<const Eigen::ArrayXd> densities{column(lag),
                                                     static_cast<Eigen::Index>(stride_)};
    as_array(trial_) =
        scale * as_array(totals_) + (1 - scale) * as_array(steady_) + added * densities;
    return trial_value_ = value_of(trial_);
  }

  void accept_share() {
    totals_.swap(trial_);
    value_ = trial_value_;
  }

  /// The observed information about a lag's share of the moving chance `mass`, when it has `share`.
  [[nodiscard]] double information(std::size_t lag, double mass, double share) const {
    double sum = 0;
    for (std::size_t row = 0; row < stride_; ++row) {
      const double slope = (mass * column(lag)[row] - (totals_[row] - steady_[row])) /
                           (totals_[row] + 0.01 * mass * column(lag)[row]);
      sum += slope * slope;
    }
    return sum / std::max((1 - share) * (1 - share), 1e-4);
  }

 private:
  [[nodiscard]] double value_of(std::span<const double> totals) const {
    double value = offset_ + log_of_product(totals);
    for (const std::size_t row : divisors_) value -= 2 * std::log(totals[row]);
    return std::isfinite(value) ? value : -infinity;
  }

  /// A row that is not scored has the same density under every component.
  void set_odd_row(std::size_t row, const duration_table::special_term* term, length_view all,
                   std::span<const double> values) {
    for (std::size_t c = 0; c < model_->components(); ++c) matrix_[c * stride_ + row] = 0;
    if (term == nullptr) return;
    model_->for_each_component(
        duration_table::past_of(*term, all), values,
        [&](std::size_t c, const mixture::group& each, const law_values& own, double lagged) {
          matrix_[c * stride_ + row] =
              mixture::component_term(*each.law, term->asked, all.lengths[row], lagged, own);
        });
  }

  const mixture* model_;
  const duration_table* table_;
  pair_block block_;
  std::size_t stride_;
  std::vector<std::pair<std::size_t, const duration_table::special_term*>> odd_rows_;
  std::vector<std::size_t> divisors_;  // Rows whose total divides the likelihood.
  duration_table::seasoned season_;
  aligned_vector matrix_;  // Each row is relative to its highest entry.
  double offset_ = 0;      // What that leaves out.
  aligned_vector totals_;
  aligned_vector steady_;  // The part of the totals that is not moving.
  aligned_vector trial_;
  double value_ = -infinity;
  double trial_value_ = -infinity;
};

}  // namespace stipple::detail
