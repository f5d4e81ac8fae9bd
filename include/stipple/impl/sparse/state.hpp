#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/hawkes/linear_state.hpp>
#include <stipple/impl/sparse/levels.hpp>
#include <stipple/impl/sparse/links.hpp>

namespace stipple::detail {

/// What past events add to a type, read through the links that lead to it.
class sparse_excitation {
 public:
  sparse_excitation(std::shared_ptr<const link_table> table, const walk_plan& plan)
      : table_{std::move(table)}, levels_{levels_for(table_->unit, table_->types(), plan)} {}

  void record(const event& next) {
    std::visit([&](auto& levels) { levels.record(next); }, levels_);
  }

  double sum(quantity asked, double time, std::size_t target) {
    return std::visit(
        [&](auto& levels) {
          levels.move_to(time);
          double total = 0;
          // A source without effect may have no bound, and zero times infinity is no number.
          for (const auto& [source, place, ratio] : table_->to(target))
            total += ratio > 0 ? ratio * levels.read(asked, source) : 0;
          return total;
        },
        levels_);
  }

  /// Adds `factor` times the gradient of `sum`, by the links and then the kernel and the marks.
  void add_gradient(quantity asked, double time, std::size_t target, double factor,
                    double* gradient) {
    std::visit(
        [&](auto& levels) {
          levels.move_to(time);
          for (const auto& [source, place, ratio] : table_->to(target)) {
            gradient[place] += factor * levels.read(asked, source);
            levels.add_slopes(asked, source, factor * ratio, gradient + table_->links.size());
          }
        },
        levels_);
  }

 private:
  std::shared_ptr<const link_table> table_;
  source_levels levels_;
};

/// A sparse Hawkes process on its walk along time.
class sparse_state : public linear_state<sparse_excitation> {
 public:
  sparse_state(const any_baseline& rates, const std::shared_ptr<const link_table>& table,
               const walk_plan& plan)
      : linear_state{rates, std::vector<double>(table->types(), 1.0), {table, plan}, plan.start},
        first_link_{rates.values().size()},
        gradient_(plan.gradient ? first_link_ + table->links.size() + table->unit->kernel_size +
                                      table->unit->marks_size
                                : 0) {}

  void advance(double time) {
    if (!observing()) bank_slopes(1);
    linear_state::advance(time);
  }

  void skip(double time) {
    if (observing()) bank_slopes(-1);
    linear_state::skip(time);
  }

  void record(const event& next) { effects().record({time(), next.type, next.mark}); }

  double score(const event& next) {
    const double rate = intensity(next.type);
    if (!gradient_.empty()) {
      background().add_rate_gradient(next.type, time(), 1 / rate, gradient_);
      effects().add_gradient(quantity::density, time(), next.type, 1 / rate,
                             gradient_.data() + first_link_);
    }
    return std::log(rate);
  }

  void add_gradient(std::span<double> gradient) {
    skip(time());
    add_scaled(gradient.data(), 1, gradient_.data(), gradient_.size());
  }

 private:
  /// Reads the slopes of the integrals at one end of an observed stretch.
  void bank_slopes(double sign) {
    for (std::size_t type = 0; !gradient_.empty() && type < background().type_count(); ++type) {
      effects().add_gradient(quantity::integral, time(), type, sign,
                             gradient_.data() + first_link_);
      if (sign < 0) background().add_integral_gradient(type, since_, time(), -1, gradient_);
    }
    since_ = time();
  }

  std::size_t first_link_;
  std::vector<double> gradient_;
  double since_ = 0;
};

}  // namespace stipple::detail
