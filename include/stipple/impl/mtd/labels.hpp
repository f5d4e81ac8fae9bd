#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <stipple/impl/mtd/summed_labels.hpp>
#include <stipple/support/random.hpp>

namespace stipple::detail {

/// The component that each duration came from, and the likelihood given those labels.
///
/// A record's first duration has no label, nor has the survival up to where scoring began, which
/// divides the likelihood. With the season's Jacobian, they are the `unlabelled` part.
class labelled_durations {
 public:
  labelled_durations(const mixture& model, const duration_table& table)
      : model_{&model},
        table_{&table},
        block_{model},
        levels_(table.size()),
        labels_(table.size()),
        counts_(model.components()),
        groups_(model.groups.size()) {
    for (std::size_t g = 0; g < groups_.size(); ++g) group_of_.resize(model.groups[g].last, g);
  }

  /// By component, the open durations included.
  [[nodiscard]] const std::vector<double>& counts() const { return counts_; }
  /// The durations of a group that have ended.
  [[nodiscard]] double ended(std::size_t group) const {
    return static_cast<double>(groups_[group].rows.size());
  }

  void draw(const summed_labels& summed, std::span<const double> values, random_engine& random) {
    for (std::size_t row = 0; row < levels_.size(); ++row)
      levels_[row] = random.uniform() * summed.totals()[row];
    std::ranges::fill(labels_, 0.0);
    std::size_t last = model_->components() - 1;
    while (last > 0 && summed.chance(last, values) == 0) --last;
    for (std::size_t c = 0; c < last; ++c) {
      const double chance = summed.chance(c, values);
      const double* const densities = summed.column(c);
      for (std::size_t row = 0; row < levels_.size(); ++row) {
        levels_[row] -= chance * densities[row];
        labels_[row] += levels_[row] >= 0 ? 1 : 0;
      }
    }
    std::ranges::fill(counts_, 0.0);
    for (members& each : groups_) {
      each.rows.clear();
      each.lagged_rows.clear();
      each.open.clear();
    }
    for (std::size_t row = 0; row < labels_.size(); ++row) {
      if (table_->scored[row] == 0) continue;
      members& own = take(row);
      own.rows.push_back(row);
      own.lagged_rows.push_back(row - lag_at(row));
    }
    for (const duration_table::special_term& term : table_->specials) {
      if (term.position && term.sign > 0) take(term.row).open.push_back(term.row);
    }
    season_ = summed.season();
    gather();
  }

  /// To be called when the season's coefficients have changed.
  void set_season(std::span<const double> values) {
    table_->apply_season(values, season_);
    gather();
  }

  double of_group(std::size_t group, std::span<const double> values) {
    const mixture::group& each = model_->groups[group];
    const members& own = groups_[group];
    double total = block_.sum(each, values, {own.lengths, own.logs}, {own.lagged, own.lagged_logs});
    const std::span<const double> all = table_->view(season_).lengths;
    for (const std::size_t row : own.open)
      total += each.law->log_term(outcome::open, all[row], all[row - lag_at(row)],
                                  each.values_in(values), nullptr);
    return total;
  }

  [[nodiscard]] double unlabelled(std::span<const double> values) const {
    const length_view all = table_->view(season_);
    double total = season_.log_pace;
    for (const duration_table::special_term& term : table_->specials) {
      if (!term.position || term.sign < 0)
        total += term.sign * model_->log_term(term.asked, all.lengths[term.row],
                                              duration_table::past_of(term, all), values);
    }
    return total;
  }

 private:
  struct members {
    std::vector<std::size_t> rows;
    std::vector<std::size_t> lagged_rows;
    std::vector<std::size_t> open;
    std::vector<double> lengths;
    std::vector<double> logs;
    std::vector<double> lagged;
    std::vector<double> lagged_logs;
  };

  [[nodiscard]] std::size_t label_at(std::size_t row) const {
    return static_cast<std::size_t>(static_cast<int>(labels_[row]));
  }
  [[nodiscard]] std::size_t lag_at(std::size_t row) const { return model_->lag_of(label_at(row)); }

  members& take(std::size_t row) {
    ++counts_[label_at(row)];
    return groups_[group_of_[label_at(row)]];
  }

  void gather() {
    const length_view all = table_->view(season_);
    const auto pick = [](std::vector<double>& to, std::span<const double> from,
                         const std::vector<std::size_t>& rows) {
      to.resize(rows.size());
      for (std::size_t i = 0; i < rows.size(); ++i) to[i] = from[rows[i]];
    };
    for (members& each : groups_) {
      pick(each.lengths, all.lengths, each.rows);
      pick(each.logs, all.logs, each.rows);
      pick(each.lagged, all.lengths, each.lagged_rows);
      pick(each.lagged_logs, all.logs, each.lagged_rows);
    }
  }

  const mixture* model_;
  const duration_table* table_;
  pair_block block_;
  duration_table::seasoned season_;
  std::vector<double> levels_;
  std::vector<double> labels_;  // As doubles, so that they are counted in vector registers.
  std::vector<double> counts_;
  std::vector<std::size_t> group_of_;
  std::vector<members> groups_;
};

}  // namespace stipple::detail
