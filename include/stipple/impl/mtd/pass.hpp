#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/mtd/duration_table.hpp>
#include <stipple/impl/mtd/pair_block.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail {

/// The log-likelihood of a table of durations, a block of rows at a time.
class mtd_pass {
 public:
  mtd_pass(const mixture& model, const duration_table& table, std::span<const double> values)
      : model_{&model},
        table_{&table},
        values_{values},
        block_{model},
        matrix_(stride() * model.components()),
        totals_(stride()) {
    table.apply_season(values, season_);
    for (std::size_t c = 0; c < model.components(); ++c)
      log_chances_.push_back(std::log(model.chance(c, values)));
  }

  /// The parts that threads share. A season's slopes run through all rows, and so keep them whole.
  static std::size_t part_count(const mixture& model, const duration_table& table) {
    constexpr std::size_t least_rows = 16 * pair_block::most_rows;
    constexpr std::size_t most_parts = 256;
    return model.season ? 1 : std::clamp<std::size_t>(table.size() / least_rows, 1, most_parts);
  }

  /// Adds the gradient, unless that is empty. Gives nothing, and adds nothing, where there are ties
  /// or numbers overflow: the walk can tell what that means.
  std::optional<double> evaluate(std::span<double> gradient, std::size_t threads = 1) {
    if (table_->tie) return {};
    gradient_.assign(gradient.size(), 0.0);
    compensated_sum total;
    total.add(season_.log_pace);
    by_log_length_.assign(model_->season && !gradient.empty() ? table_->size() : 0, 0.0);
    total.add(add_all_rows(threads));
    for (const duration_table::special_term& term : table_->specials) total.add(add_special(term));
    if (!by_log_length_.empty()) table_->pull_back_season(season_, by_log_length_, gradient_);
    for (std::size_t c = 0; !gradient.empty() && c < model_->components(); ++c)
      model_->add_chance_gradient(c, table_->empty_ends, values_, gradient_);
    if (!std::isfinite(total.value() + sum_of(gradient_))) return {};
    for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] += gradient_[i];
    return total.value();
  }

 private:
  [[nodiscard]] std::size_t stride() const {
    return std::min(pair_block::most_rows, table_->size());
  }

  double add_all_rows(std::size_t threads) {
    const std::size_t parts = part_count(*model_, *table_);
    const std::size_t first = std::min(model_->order, table_->size());
    if (parts == 1) return add_range(first, table_->size());
    const auto edge = [&](std::size_t part) {
      return first + part * (table_->size() - first) / parts;
    };
    std::vector<double> values(parts);
    std::vector<std::vector<double>> slopes(parts);
    parallel_for(parts, threads, [&](std::size_t part) {
      mtd_pass own = *this;
      values[part] = own.add_range(edge(part), edge(part + 1));
      slopes[part] = std::move(own.gradient_);
    });
    for (const std::vector<double>& each : slopes)
      add_scaled(gradient_.data(), 1, each.data(), each.size());
    return sum_of(values);
  }

  double add_range(std::size_t first, std::size_t last) {
    compensated_sum total;
    for (; first < last; first += stride())
      total.add(add_rows(first, std::min(stride(), last - first)));
    return total.value();
  }

  double add_rows(std::size_t first, std::size_t count) {
    const length_view all = table_->view(season_);
    if (!block_.log_densities(all, first, count, values_, matrix_.data(), stride()))
      return not_a_number;
    const std::span<const double> highest =
        block_.to_relative(matrix_.data(), stride(), count, log_chances_);
    const double* const scored = &table_->scored[first];
    const std::span<double> totals{totals_.data(), count};
    std::ranges::fill(totals, 0.0);
    for (std::size_t c = 0; c < model_->components(); ++c)
      add_scaled(totals.data(), model_->chance(c, values_), &matrix_[c * stride()], count);
    for (std::size_t i = 0; i < count; ++i) totals[i] = scored[i] > 0 ? totals[i] : 1;
    const double value = sum_of_logs(totals) + dot(highest.data(), scored, count);
    if (gradient_.empty()) return value;

    for_each_index(count, [=](std::size_t i) { totals[i] = scored[i] / totals[i]; });
    for (std::size_t c = 0; c < model_->components(); ++c) {
      const std::span<double> column{&matrix_[c * stride()], count};
      model_->add_chance_gradient(c, dot(column.data(), totals.data(), count), values_, gradient_);
      for_each_index(count, [=, chance = model_->chance(c, values_)](std::size_t i) {
        column[i] *= chance * totals[i];
      });
    }
    block_.pull_back(all, first, count, values_, matrix_.data(), stride(), gradient_,
                     by_log_length_);
    return value;
  }

  double add_special(const duration_table::special_term& term) {
    const length_view all = table_->view(season_);
    const std::span<const double> past = duration_table::past_of(term, all);
    const double value =
        term.sign * model_->log_term(term.asked, all.lengths[term.row], past, values_);
    if (gradient_.empty()) return value;
    model_->add_term_gradient(term.asked, all.lengths[term.row], past, values_, term.sign,
                              gradient_, [&](std::size_t lag, double slope) {
                                const std::size_t row = lag == 0 ? term.row : past.size() - lag;
                                if (!by_log_length_.empty())
                                  by_log_length_[row] += slope * all.lengths[row];
                              });
    return value;
  }

  const mixture* model_;
  const duration_table* table_;
  std::span<const double> values_;
  duration_table::seasoned season_;
  pair_block block_;
  std::vector<double> log_chances_;
  aligned_vector matrix_;
  aligned_vector totals_;
  std::vector<double> gradient_;
  std::vector<double> by_log_length_;
};

}  // namespace stipple::detail
