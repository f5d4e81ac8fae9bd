#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/cell_grid.hpp>
#include <stipple/impl/spatial/layout.hpp>

namespace stipple::detail {

/// A point of a type's background, on the whole plane.
inline point draw_background(const space& model, std::size_t type, random_engine& random) {
  if (model.layout->declustered) return model.layout->declustered->draw(type, random);
  if (const uniform_background* const uniform = model.layout->uniform())
    return uniform->support.draw(random);
  const centre_table& centres = model.layout->centres;
  const std::span<const double> shares = model.shares(type);
  std::size_t chosen = 0;
  double level = random.uniform();
  for (std::size_t k = 0; k < shares.size() && level >= 0; level -= shares[k++])
    chosen = shares[k] > 0 ? k : chosen;
  const std::vector<std::size_t>& members = centres.members[chosen];
  const std::size_t centre =
      members[static_cast<std::size_t>(random.uniform() * static_cast<double>(members.size()))];
  const auto bumps = model.bumps();
  const double sigma =
      (random.uniform() < bumps.front().second ? bumps.front() : bumps.back()).first;
  return normal_law().draw_near({centres.xs[centre], centres.ys[centre]}, {sigma, sigma}, random);
}

/// A density or a mass of one type's background, by its parts: it is linear in the shares.
struct background_reading {
  double value = 0;
  double by_bandwidth = 0;
  double by_address_share = 0;
  /// By class; kept only where the shares are parameters.
  std::vector<double> by_share{};
  /// As in `background_value`.
  double address_term = 0;

  void add_gradient(const spatial_layout& layout, std::size_t type, double factor,
                    std::span<double> gradient) const {
    if (layout.bandwidth) gradient[*layout.bandwidth] += factor * by_bandwidth;
    if (layout.address_share) gradient[*layout.address_share] += factor * by_address_share;
    if (layout.first_share)
      add_scaled(&gradient[*layout.first_share + type * by_share.size()], factor, by_share.data(),
                 by_share.size());
  }

  void clear(const spatial_layout& layout) {
    value = by_bandwidth = by_address_share = 0;
    by_share.assign(layout.first_share ? layout.centres.members.size() : 0, 0.0);
  }

  void take(const background_value& known) {
    value = known.density;
    address_term = known.address_term;
  }

  /// Adds the bumps of one width. `by_log_sigma` is the slope of their sum.
  void add_bumps(bool wide, const std::pair<double, double>& bump, double sum,
                 double by_log_sigma) {
    value += bump.second * sum;
    by_address_share += wide ? -sum : sum;
    if (wide) by_bandwidth += bump.second * by_log_sigma / bump.first;
  }
};

/// The part of each type's background that `mass_of(centre, widths)` finds somewhere.
template <class MassOf>
std::vector<background_reading> bump_masses(const space& model, MassOf mass_of) {
  std::vector<background_reading> masses(model.in_time.type_count());
  for (background_reading& each : masses) each.clear(*model.layout);
  const centre_table& centres = model.layout->centres;
  for (bool wide = true; const auto& bump : model.bumps()) {
    std::vector<double> sums(centres.members.size());
    std::vector<double> slopes(sums.size());
    for (std::size_t k = 0; k < centres.xs.size(); ++k) {
      const mass_reading found =
          mass_of(point{centres.xs[k], centres.ys[k]}, point{bump.first, bump.first});
      const auto count = static_cast<double>(centres.members[centres.classes[k]].size());
      sums[centres.classes[k]] += found.value / count;
      slopes[centres.classes[k]] += (found.by_log_width.x + found.by_log_width.y) / count;
    }
    for (std::size_t type = 0; type < masses.size(); ++type) {
      const double* const shares = model.shares(type).data();
      masses[type].add_bumps(wide, bump, dot(shares, sums.data(), sums.size()),
                             dot(shares, slopes.data(), sums.size()));
      add_scaled(masses[type].by_share.data(), bump.second, sums.data(),
                 masses[type].by_share.size());
    }
    wide = false;
  }
  return masses;
}

/// The part of each type's background that lies in the model's region.
inline std::vector<background_reading> background_masses(const space& model, bool slopes) {
  if (const auto& density = model.layout->declustered) {
    std::vector<background_reading> masses(model.in_time.type_count());
    for (std::size_t type = 0; type < masses.size(); ++type)
      masses[type].value = density->mass(type, model.layout->mass_in_region);
    return masses;
  }
  if (model.layout->uniform() != nullptr)
    return std::vector<background_reading>(model.in_time.type_count(),
                                           {model.layout->mass_in_region});
  return bump_masses(model, [&](const point& centre, const point& widths) {
    return normal_law().mass_in(model.observed(), centre, widths, slopes);
  });
}

/// The density of the background at events. It refers to the model.
class background_density {
 public:
  struct scratch {
    std::vector<std::uint32_t> found;
    std::vector<double> squares;
    std::vector<double> heights;
  };

  /// With `leave_out`, a kernel density skips one centre that has the event's own place and type.
  background_density(const space& model, bool leave_out)
      : model_{&model},
        centres_{&model.layout->centres},
        leave_out_{leave_out && model.layout->kernel_density() != nullptr} {
    if (const uniform_background* const uniform = model.layout->uniform())
      level_ = 1 / uniform->support.area();
    for (const std::vector<std::size_t>& members : centres_->members)
      per_centre_.push_back(1 / std::max(static_cast<double>(members.size()), 1.0));
    heaviest_.resize(per_centre_.empty() ? 0 : model.in_time.type_count());
    for (std::size_t type = 0; type < heaviest_.size(); ++type) {
      for (std::size_t k = 0; k < per_centre_.size(); ++k)
        heaviest_[type] = std::max(heaviest_[type], model.shares(type)[k] * per_centre_[k]);
    }
    for (const auto& bump : model.bumps())
      layers_.push_back({bump, {centres_->xs, centres_->ys, {}, {3 * bump.first, 3 * bump.first}}});
  }

  void read(const event& at, background_reading& out, scratch& work) const {
    out.clear(*model_->layout);
    if (level_ > 0)
      out.value = model_->layout->uniform()->support.contains({at.x, at.y}) ? level_ : 0;
    if (const auto& density = model_->layout->declustered)
      out.take(density->value_of(density->parts_at(at)));
    for (const layer& each : layers_) add_layer(each, at, out, work);
  }

 private:
  struct layer {
    std::pair<double, double> bump;
    cell_grid grid;
  };

  /// The first search reaches far enough unless the sum turns out tiny; it is then made again.
  void add_layer(const layer& each, const event& at, background_reading& out, scratch& work) const {
    const double sigma = each.bump.first;
    const double peak = 1 / (2 * std::numbers::pi * sigma * sigma);
    const std::span<const double> shares = model_->shares(at.type);
    double sum = 0;
    double squares = 0;
    for (double depth = 33;;) {
      gather(each, at, depth, work);
      sum = squares = 0;
      for (std::size_t i = 0; i < work.found.size(); ++i) {
        const std::size_t own = centres_->classes[work.found[i]];
        work.heights[i] *= peak * per_centre_[own];
        sum += shares[own] * work.heights[i];
        squares += shares[own] * work.heights[i] * work.squares[i];
      }

      const double needed = std::min(
          std::log(peak * heaviest_[at.type] / (neighbour_tolerance * (sum + out.value))), 690.0);
      if (needed <= depth) break;
      depth = std::min(needed, 4 * depth);
    }
    out.add_bumps(&each == layers_.data(), each.bump, sum, squares - 2 * sum);
    for (std::size_t i = 0; i < work.found.size() && !out.by_share.empty(); ++i)
      out.by_share[centres_->classes[work.found[i]]] += each.bump.second * work.heights[i];
  }

  /// The centres whose bump has fallen by less than exp(-depth) at the event.
  void gather(const layer& each, const event& at, double depth, scratch& work) const {
    const double sigma = each.bump.first;
    work.found.clear();
    work.squares.clear();
    work.heights.clear();
    bool skipping = leave_out_;
    each.grid.for_each_cell(
        each.grid.all_admitted(), {at.x, at.y}, {sigma, sigma}, std::sqrt(2 * depth),
        [&](std::span<const cell_grid::entry> cell, double /*least*/) {
          for (const auto& [x, y, time, k] : cell) {
            const double q =
                ((x - at.x) * (x - at.x) + (y - at.y) * (y - at.y)) * (1 / (sigma * sigma));
            if (q > 2 * depth ||
                (q == 0 && centres_->classes[k] == at.type && std::exchange(skipping, false)))
              continue;
            work.found.push_back(k);
            work.squares.push_back(q);
            work.heights.push_back(-q / 2);
          }
        });
    exp_in_place(work.heights);
  }

  const space* model_;
  const centre_table* centres_;
  bool leave_out_;
  double level_ = 0;
  std::vector<double> per_centre_;
  std::vector<double> heaviest_;  // By type, the most that a centre weighs.
  std::vector<layer> layers_;
};

}  // namespace stipple::detail
