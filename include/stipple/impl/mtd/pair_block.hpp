#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/mtd/mixture.hpp>

namespace stipple::detail {

/// The density of every component for a run of rows, and the way back from those to a gradient.
/// A matrix here has a column for each component, `stride` apart.
class pair_block {
 public:
  static constexpr std::size_t most_rows = 512;

  explicit pair_block(const mixture& model)
      : model_{&model}, buffers_(8 * (most_rows + model.order)) {}

  /// The rows from `first` on, which is at least the order. False if a factor is not finite.
  bool log_densities(length_view all, std::size_t first, std::size_t count,
                     std::span<const double> values, double* out, std::size_t stride) {
    for (const mixture::group& each : model_->groups) {
      const law_values own = each.values_in(values);
      if (each.law->pairs_by && !factorise(each, own, all, first, count)) return false;
      for (std::size_t c = each.first; c < each.last; ++c) {
        const std::size_t lag = model_->lag_of(c);
        pair_up(each, own, all.part(first, count), all.lengths.subspan(first - lag, count),
                shift_of(each, c), out + c * stride);
      }
    }
    return true;
  }

  /// The sum of the log densities of single pairs.
  double sum(const mixture::group& each, std::span<const double> values, length_view lengths,
             length_view lagged) {
    const law_values own = each.values_in(values);
    double total = 0;
    for (std::size_t first = 0; first < lengths.size(); first += most_rows) {
      const std::size_t count = std::min(most_rows, lengths.size() - first);
      if (each.law->pairs_by)
        factorise_sides(each, own, lengths.part(first, count), lagged.part(first, count));
      pair_up(each, own, lengths.part(first, count), lagged.lengths.subspan(first, count), 0,
              buffer(4));
      total += fast_sum(buffer(4), count);
    }
    return std::isnan(total) ? -infinity : total;
  }

  /// Replaces each log density by its exponential, relative to the highest of its row once
  /// `log_chances` are added; those may be left out. Gives the highest of each row.
  std::span<const double> to_relative(double* matrix, std::size_t stride, std::size_t count,
                                      std::span<const double> log_chances = {}) {
    double* const highest = buffer(4);
    std::fill_n(highest, count, -infinity);
    for (std::size_t c = 0; c < model_->components(); ++c) {
      const double* const logs = matrix + c * stride;
      const double chance = log_chances.empty() ? 0 : log_chances[c];
      for_each_index(count,
                     [=](std::size_t i) { highest[i] = larger(highest[i], logs[i] + chance); });
    }
    // The floor keeps products with small weights out of the slow subnormal range.
    for (std::size_t c = 0; c < model_->components(); ++c) {
      double* const logs = matrix + c * stride;
      for_each_index(count, [=](std::size_t i) {
        logs[i] = -larger(-larger(logs[i] - highest[i], -345), -690);
      });
      exp_in_place({logs, count});
    }
    return {buffer(4), count};
  }

  /// Adds the gradient of the log densities, each times its entry of `shares`. `by_log_length` is
  /// for all rows, or empty.
  void pull_back(length_view all, std::size_t first, std::size_t count,
                 std::span<const double> values, double* shares, std::size_t stride,
                 std::span<double> gradient, std::span<double> by_log_length) {
    for (const mixture::group& each : model_->groups) {
      const law_values own = each.values_in(values);
      law_values slopes{};
      if (each.law->pairs_by) {
        pull_back_factors(each, own, all, first, count, shares, stride, slopes, by_log_length);
      } else {
        for (std::size_t c = each.first; c < each.last; ++c)
          pull_back_pairs(*each.law, own, all.lengths, first, {shares + c * stride, count},
                          model_->lag_of(c), slopes, by_log_length);
      }
      each.add_gradient(1, slopes, gradient);
    }
  }

 private:
  /// Unlike std::max, it takes values, which lets a loop be vectorised.
  static double larger(double a, double b) { return a < b ? b : a; }

  /// 0 to 3 hold the terms and links of both sides, and 4 to 7 their weights.
  double* buffer(std::size_t index) { return &buffers_[index * (buffers_.size() / 8)]; }

  /// The lagged factors of a group start at its longest lag.
  static std::size_t shift_of(const mixture::group& each, std::size_t component) {
    return each.last - 1 - component;
  }

  [[nodiscard]] length_view lagged_part(const mixture::group& each, length_view all,
                                        std::size_t first, std::size_t count) const {
    return all.part(first - model_->lag_of(each.last - 1), count + shift_of(each, each.first));
  }

  void factorise_sides(const mixture::group& each, const law_values& own, length_view lengths,
                       length_view lagged) {
    each.law->factorise(side::own, lengths, own, {buffer(0), buffer(1)});
    if (each.law->pairs_by != pairing::none)
      each.law->factorise(side::lagged, lagged, own, {buffer(2), buffer(3)});
    exponent_ = each.law->exponent(own, exponent_slopes_);
  }

  bool factorise(const mixture::group& each, const law_values& own, length_view all,
                 std::size_t first, std::size_t count) {
    const length_view lagged = lagged_part(each, all, first, count);
    factorise_sides(each, own, all.part(first, count), lagged);
    const bool paired = each.law->pairs_by != pairing::none;
    return std::isfinite(dot(buffer(0), buffer(1), count) +
                         (paired ? dot(buffer(2), buffer(3), lagged.size()) : 0));
  }

  void write_log_links(std::size_t shift, std::span<double> out) {
    for_each_index(out.size(), [out, own = buffer(1), lagged = buffer(3) + shift](std::size_t i) {
      out[i] = own[i] + lagged[i];
    });
    log_in_place(out);
  }

  void pair_up(const mixture::group& each, const law_values& own, length_view lengths,
               std::span<const double> lagged, std::size_t shift, double* out) {
    const std::size_t count = lengths.size();
    const auto term = [own_terms = buffer(0), lagged_terms = buffer(2) + shift](std::size_t i) {
      return own_terms[i] + lagged_terms[i];
    };
    if (each.law->pairs_by == pairing::log_sum) {
      write_log_links(shift, {out, count});
      for_each_index(count, [=, exponent = exponent_](std::size_t i) {
        out[i] = term(i) - exponent * out[i];
      });
    } else if (each.law->pairs_by == pairing::product) {
      for_each_index(count, [=, links = buffer(1), lagged_links = buffer(3) + shift](
                                std::size_t i) { out[i] = term(i) + links[i] * lagged_links[i]; });
    } else if (each.law->pairs_by == pairing::none) {
      std::copy_n(buffer(0), count, out);
    } else {
      for (std::size_t i = 0; i < count; ++i)
        out[i] = std::fmax(
            each.law->log_term(outcome::ended, lengths.lengths[i], lagged[i], own, nullptr),
            -infinity);
    }
  }

  void pull_back_factors(const mixture::group& each, const law_values& own, length_view all,
                         std::size_t first, std::size_t count, double* shares, std::size_t stride,
                         law_values& slopes, std::span<double> by_log_length) {
    const length_view lagged = lagged_part(each, all, first, count);
    factorise_sides(each, own, all.part(first, count), lagged);
    std::fill(buffer(4), buffers_.data() + buffers_.size(), 0.0);
    for (std::size_t c = each.first; c < each.last; ++c) {
      const std::size_t shift = shift_of(each, c);
      double* const share = shares + c * stride;
      const double* const links = buffer(1);
      const double* const lagged_links = buffer(3) + shift;
      add_scaled(buffer(4), 1, share, count);
      add_scaled(buffer(6) + shift, 1, share, count);
      if (each.law->pairs_by == pairing::product) {
        for (const auto& [to, from] :
             {std::pair{buffer(5), lagged_links}, {buffer(7) + shift, links}})
          for_each_index(count, [share, sums = to, others = from](std::size_t i) {
            sums[i] += share[i] * others[i];
          });
      } else if (each.law->pairs_by == pairing::log_sum) {
        write_log_links(shift, {buffer(0), count});
        add_scaled(slopes.data(), -dot(share, buffer(0), count), exponent_slopes_.data(),
                   each.entries.size());
        for_each_index(count, [=, exponent = exponent_](std::size_t i) {
          share[i] *= -exponent / (links[i] + lagged_links[i]);
        });
        add_scaled(buffer(5), 1, share, count);
        add_scaled(buffer(7) + shift, 1, share, count);
      }
    }
    const auto place_of = [&](length_view part) {
      return by_log_length.empty() ? nullptr
                                   : &by_log_length[part.lengths.data() - all.lengths.data()];
    };
    each.law->pull_back(side::own, all.part(first, count), own, {buffer(4), buffer(5)}, slopes,
                        place_of(all.part(first, count)));
    if (each.law->pairs_by != pairing::none)
      each.law->pull_back(side::lagged, lagged, own, {buffer(6), buffer(7)}, slopes,
                          place_of(lagged));
  }

  static void pull_back_pairs(const transition_law& law, const law_values& own,
                              std::span<const double> lengths, std::size_t first,
                              std::span<const double> shares, std::size_t lag, law_values& slopes,
                              std::span<double> by_log_length) {
    for (std::size_t row = first; row < first + shares.size(); ++row) {
      const double share = shares[row - first];
      if (share < 1e-100) continue;
      law_slopes found;
      law.log_term(outcome::ended, lengths[row], lengths[row - lag], own, &found);
      add_scaled(slopes.data(), share, found.by_value.data(), law.parameters.size());
      if (by_log_length.empty()) continue;
      by_log_length[row] += share * found.by_length * lengths[row];
      by_log_length[row - lag] += share * found.by_lagged * lengths[row - lag];
    }
  }

  const mixture* model_;
  aligned_vector buffers_;
  double exponent_ = 0;
  law_values exponent_slopes_{};
};

}  // namespace stipple::detail
