#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include <stipple/core/columns.hpp>
#include <stipple/impl/spatial/cell_grid.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// Under a Gaussian and an exponential kernel, a term's logarithm and its slopes are linear in its
/// age and its squared steps. So one neighbour at their weighted means stands for all, in the
/// likelihood and in its gradient, and whole cells can be summed without a branch.
class merged_neighbours {
 public:
  struct stand_in {
    double age;
    double square;
    double x_square;
    double log_factor;
  };

  /// Only events beyond `least_square`, in widths, have an effect.
  merged_neighbours(double rate, const point& widths, double least_square)
      : rate_{rate}, scale_{1 / widths.x, 1 / widths.y}, least_square_{least_square} {}

  /// Its entries before `earliest` do not matter.
  void add_cell(std::span<const cell_grid::entry> cell, double earliest) {
    cells_.push_back({cell, earliest});
  }

  /// Of the cells that were added since the last call; nothing if they have no effect.
  std::optional<stand_in> at(const event& target) {
    std::size_t most = 0;
    for (const live_cell& each : cells_) most += each.entries.size() + widest_pack;
    if (room_.size() < 4 * most) room_.resize(8 * most);
    const std::optional<stand_in> merged =
        in_vectors<4>([&]<class Pack>() { return merge<Pack>(target, most); });
    cells_.clear();
    return merged;
  }

 private:
  struct live_cell {
    std::span<const cell_grid::entry> entries;
    double earliest;
  };

  template <class Pack>
  STIPPLE_IN_PACKS std::optional<stand_in> merge(const event& target, std::size_t most) {
    constexpr std::size_t width = Pack::width;
    constexpr double nothing = 2 * lowest_exponent;
    double* const terms = room_.data();
    double* const ages = terms + most;
    double* const squares = ages + most;
    double* const x_squares = squares + most;
    const Pack now = target.time;
    const Pack x = target.x;
    const Pack y = target.y;
    const Pack lanes = Pack::from_each([](std::size_t lane) { return static_cast<double>(lane); });
    const auto [rate, scale, least] = std::tuple{rate_, scale_, least_square_};
    std::size_t count = 0;
    for (const auto& [entries, earliest] : cells_) {
      const cell_grid::entry* const all = entries.data();
      // Newest first. Lanes that run past the oldest entry read that again, and count for nothing.
      for (std::ptrdiff_t last = std::ssize(entries) - 1; last >= 0 && all[last].time >= earliest;
           last -= width, count += width) {
        const auto read = [all, last](double cell_grid::entry::*member) STIPPLE_IN_PACKS {
          return Pack::from_each([=](std::size_t lane) STIPPLE_IN_PACKS {
            return all[std::max<std::ptrdiff_t>(last - static_cast<std::ptrdiff_t>(lane), 0)].*
                   member;
          });
        };
        const Pack across = (x - read(&cell_grid::entry::x)) * scale.x;
        const Pack up = (y - read(&cell_grid::entry::y)) * scale.y;
        const Pack age = now - read(&cell_grid::entry::time);
        const Pack square = across * across + up * up;
        if_less(least, square,
                if_less(static_cast<double>(last), lanes, nothing, square * -0.5 - age * rate),
                nothing)
            .store(terms + count);
        age.store(ages + count);
        min(square, 1e300).store(squares + count);
        min(across * across, 1e300).store(x_squares + count);
      }
    }
    Pack total = 0;
    Pack by_age = 0;
    Pack by_square = 0;
    Pack by_x_square = 0;
    for (std::size_t i = 0; i < count; i += width) {
      const Pack term = exp_of(Pack::at(terms + i));
      total += term;
      by_age += term * Pack::at(ages + i);
      by_square += term * Pack::at(squares + i);
      by_x_square += term * Pack::at(x_squares + i);
    }
    const double sum = total.sum();
    if (!(sum > 0)) return {};
    const double age = by_age.sum() / sum;
    const double square = by_square.sum() / sum;
    return stand_in{age, square, by_x_square.sum() / sum, std::log(sum) + square / 2 + rate * age};
  }

  double rate_;
  point scale_;
  double least_square_;
  std::vector<live_cell> cells_;
  aligned_vector room_;
};

}  // namespace stipple::detail
