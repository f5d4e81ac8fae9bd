#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/projection.hpp>
#include <stipple/impl/spatial/declustered.hpp>
#include <stipple/impl/spatial/step_law.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/space/backgrounds.hpp>

namespace stipple {

/// All that a model in space needs beside its kernels.
struct space_options {
  /// Where the events that nothing triggered fall.
  spatial_background background{};
  /// Where events are observed. One outside excites, and is not scored.
  stipple::region region{};
  /// With marks, the kernel's area grows by exp(area_growth * (mark - reference)): space-time ETAS.
  std::optional<double> area_growth{};
  /// The least width that a fit may give. Repeated places would shrink a width to nothing, so by
  /// default it is the least distance between two places.
  double floor = 0;
  /// For a model of longitudes and latitudes; `read_events` gives it.
  std::optional<map_projection> projection{};
  /// For a power law: the most that the standard deviation of an intensity's error may be, as a
  /// share of that intensity. By default every pair of events is summed in a sequence of up to
  /// 3,000, and beyond that it is 0.05. The error is as a rule an eighth of this bound.
  double tolerance = 0;
};

namespace detail {

/// Each term that a sum over neighbours leaves out is below this share of the whole sum.
inline constexpr double neighbour_tolerance = 1e-12;

/// The centres of a background, in classes: a class has one weight for each type. A kernel
/// density's classes are the types, and in a given mixture each centre is a class.
struct centre_table {
  std::vector<double> xs;
  std::vector<double> ys;
  std::vector<std::size_t> classes;
  std::vector<std::vector<std::size_t>> members;

  void add(const point& at, std::size_t own) {
    if (!std::isfinite(at.x + at.y)) fail("background: centre ", xs.size(), " is not finite");
    members.at(own).push_back(xs.size());
    xs.push_back(at.x);
    ys.push_back(at.y);
    classes.push_back(own);
  }
};

/// A model in space apart from its values, and where those stand in its vector: after those in time
/// come the spatial kernel, the growth of its area, and the background.
struct spatial_layout {
  space_options options;
  std::vector<model_parameter> parameters;
  Eigen::VectorXd initial;
  std::size_t first_step = 0;
  std::optional<std::size_t> growth;
  std::optional<std::size_t> bandwidth;
  std::optional<std::size_t> address_share;
  /// By target and then class. With one type, or in a given mixture, they are not parameters.
  std::optional<std::size_t> first_share;
  std::vector<double> given_shares;
  centre_table centres;
  /// Of a uniform background.
  double mass_in_region = 1;
  std::shared_ptr<const declustered_density> declustered;

  spatial_layout(const any_hawkes& in_time, const step_law& steps,
                 std::span<const double> step_values, space_options given,
                 std::shared_ptr<const declustered_density> known = {})
      : options{std::move(given)},
        parameters{in_time.parameters()},
        first_step{parameters.size()},
        declustered{std::move(known)},
        triggers_{in_time.kernel_family() != "none"} {
    if (!in_time.link().is_identity() || !in_time.linear())
      fail("a model in space needs the identity link, and a baseline without closures");
    if (in_time.marks().is_by_type()) fail("a model in space takes no marks by type");
    checked("the floor of the widths", domain::non_negative, options.floor);
    checked("the tolerance in space", domain::unit_interval, options.tolerance);
    const Eigen::VectorXd temporal = in_time.values();
    values_.assign(temporal.data(), temporal.data() + temporal.size());
    for (std::size_t k = 0; k < step_values.size(); ++k)
      add("space", steps.parameters[k], step_values[k], !triggers_);
    if (options.area_growth) {
      if (in_time.marks().family() == "power")
        fail(
            "the area of the spatial kernel grows exponentially with the mark, and so does not go "
            "with a power of it");
      if (!in_time.marked())
        fail("the area of the spatial kernel can only grow with a mark, and the model has none");
      growth = add("space", non_negative("area_growth").searched_in(0, 20), *options.area_growth);
    }
    std::visit([&](auto& background) { describe(background, in_time.type_names()); },
               options.background);
    initial = Eigen::Map<const Eigen::VectorXd>(values_.data(),
                                                static_cast<Eigen::Index>(values_.size()));
  }

  [[nodiscard]] const uniform_background* uniform() const {
    return std::get_if<uniform_background>(&options.background);
  }
  [[nodiscard]] const kernel_density_background* kernel_density() const {
    return std::get_if<kernel_density_background>(&options.background);
  }

  [[nodiscard]] bool has_addresses() const { return declustered && declustered->has_addresses(); }

 private:
  std::size_t add(std::string_view part, parameter about, double value, bool held = false) {
    const std::string index{std::exchange(about.name, part)};
    if (about.is_width) {
      about.lowest = options.floor;
      about.initial = value;
    }
    parameters.push_back({.description = about, .index = index, .held = held});
    values_.push_back(value);
    return values_.size() - 1;
  }

  void describe(uniform_background& background, const std::vector<std::string>& /*names*/) {
    const region& observed = options.region;
    if (background.support.is_plane()) background.support = observed;
    const region& support = background.support;
    if (support.is_plane())
      fail(
          "a uniform background needs a box or a polygon: give it a support, or give the model a "
          "region");
    if (observed.is_plane() || observed.corners() == support.corners()) return;
    if (!observed.is_box() && !support.is_box())
      fail(
          "a uniform background on one polygon cannot be observed in another; make them the same, "
          "or one a box");
    mass_in_region =
        signed_area(observed.is_box() ? clipped(support.corners(), observed.bounds())
                                      : clipped(observed.corners(), support.bounds())) /
        support.area();
  }

  void describe(declustered_background& background, const std::vector<std::string>& names) {
    uniform_background even{background.support};
    describe(even, names);
    background.support = even.support;
    if (!declustered)
      declustered =
          std::make_shared<const declustered_density>(background, names.size(), options.region);
    // The density holds them, and copies of the options stay small.
    background.centres = {};
  }

  void describe(mixture_background& background, const std::vector<std::string>& names) {
    const std::size_t count = background.centres.size();
    checked("background: sigma", domain::positive, background.sigma);
    if (count == 0) fail("a mixture background needs at least one centre");
    if (background.weights.empty())
      background.weights.emplace_back(count, 1 / static_cast<double>(count));
    if (background.weights.size() != 1 && background.weights.size() != names.size())
      fail("background: the weights need one row, or one for each of the ", names.size(), " types");
    centres.members.resize(count);
    for (std::size_t k = 0; k < count; ++k) centres.add(background.centres[k], k);
    for (std::size_t type = 0; type < names.size(); ++type) {
      const std::vector<double>& row = background.weights[type % background.weights.size()];
      if (row.size() != count)
        fail("background: got ", counted(row.size(), "weight"), " for ", counted(count, "centre"));
      for (const double weight : row)
        given_shares.push_back(checked("background: a weight", domain::non_negative, weight));
      if (std::abs(sum_of(row) - 1) > 1e-9)
        fail("background: the weights must sum to 1, got ", sum_of(row));
    }
  }

  void describe(kernel_density_background& background, const std::vector<std::string>& names) {
    const std::size_t types = names.size();
    if (background.centres.empty())
      fail(
          "a kernel density background needs centres; spatial_hawkes::shaped_for takes them from "
          "the events");
    if (background.types.empty()) background.types.resize(background.centres.size());
    if (background.types.size() != background.centres.size() ||
        std::ranges::max(background.types) >= types)
      fail("background: each centre needs a type below ", types);
    centres.members.resize(types);
    for (std::size_t k = 0; k < background.types.size(); ++k)
      centres.add(background.centres[k], background.types[k]);
    bandwidth = add("background", width("sigma"), background.sigma);
    if (background.address_share) {
      if (background.address_sigma == 0) background.address_sigma = options.floor;
      checked("background: address_sigma", domain::positive, background.address_sigma);
      address_share = add("background", fraction("address_share"), *background.address_share);
    }
    if (types == 1) given_shares = {1};
    if (types > 1) describe_shares(background, names);
  }

  void describe_shares(const kernel_density_background& background,
                       const std::vector<std::string>& names) {
    const std::size_t types = names.size();
    const auto& given = background.shares;
    if (!given.empty() &&
        (given.size() != types ||
         std::ranges::any_of(given, [&](const auto& row) { return row.size() != types; })))
      fail("background: the shares need a row and a column for each of the ", types, " types");
    first_share = values_.size();
    for (std::size_t pair = 0; pair < types * types; ++pair) {
      const auto [source, target] = member_of(sharing::pair, types, pair);
      const double overall = static_cast<double>(centres.members[source].size()) /
                             static_cast<double>(centres.xs.size());
      const double usual =
          centres.members[target].empty() ? overall : (overall + (source == target ? 1 : 0)) / 2;
      values_.push_back(given.empty() ? usual : given[source][target]);
      if (overall == 0 && values_.back() != 0)
        fail("background: no centre has the type ", names[source], ", so its shares must be 0");
      parameters.push_back({{"background_share", domain::simplex},
                            group_name(sharing::pair, names, pair),
                            target,
                            overall == 0});
    }
  }

  bool triggers_;
  std::vector<double> values_;
};

/// A model in space at its values.
struct space {
  std::shared_ptr<const spatial_layout> layout;
  any_hawkes in_time;
  std::shared_ptr<const step_law> steps;
  Eigen::VectorXd values;
  /// The mark at which the widths hold as they stand.
  double reference = 0;
  /// The spectral radius in the region, once it has been asked for.
  std::shared_ptr<std::atomic<double>> known_radius =
      std::make_shared<std::atomic<double>>(not_a_number);

  [[nodiscard]] const region& observed() const { return layout->options.region; }
  [[nodiscard]] std::size_t width_entry(bool along_x) const {
    return layout->first_step + (along_x ? steps->x_width : steps->y_width);
  }

  [[nodiscard]] point widths(double mark) const {
    const double factor =
        layout->growth ? std::exp(values[*layout->growth] * (mark - reference) / 2) : 1;
    return {factor * values[width_entry(true)], factor * values[width_entry(false)]};
  }

  [[nodiscard]] bool is_power_law() const {
    return steps->power_law && !in_time.triggering()->laws.empty();
  }

  /// That of the tree code for a sequence, or 0 if every pair that matters is summed.
  [[nodiscard]] double tolerance_for(const sequence& run) const {
    constexpr std::size_t most_summed = 3000;
    constexpr double usual = 0.05;
    if (!is_power_law()) return 0;
    if (layout->options.tolerance > 0) return layout->options.tolerance;
    return run.size() > most_summed ? usual : 0;
  }

  /// Adds a gradient, given that by the logarithms of the widths around an event of this mark.
  void add_width_gradient(const point& by_log_width, double mark,
                          std::span<double> gradient) const {
    gradient[width_entry(true)] += by_log_width.x / values[width_entry(true)];
    gradient[width_entry(false)] += by_log_width.y / values[width_entry(false)];
    if (layout->growth)
      gradient[*layout->growth] += (by_log_width.x + by_log_width.y) * (mark - reference) / 2;
  }

  /// The weight of each class of centres in a type's background.
  [[nodiscard]] std::span<const double> shares(std::size_t type) const {
    const std::size_t count = layout->centres.members.size();
    return {(layout->first_share ? &values[*layout->first_share] : layout->given_shares.data()) +
                type * count,
            count};
  }

  /// The widths of a background's bumps, each with its share.
  [[nodiscard]] std::vector<std::pair<double, double>> bumps() const {
    if (const auto* const given = std::get_if<mixture_background>(&layout->options.background))
      return {{given->sigma, 1}};
    if (!layout->bandwidth) return {};
    if (!layout->address_share) return {{values[*layout->bandwidth], 1}};
    return {{values[*layout->bandwidth], 1 - values[*layout->address_share]},
            {layout->kernel_density()->address_sigma, values[*layout->address_share]}};
  }
};

inline const step_law& normal_law() {
  static const kernel_steps<spatial_gaussian> law{{}, {1}};
  return law;
}

}  // namespace detail

}  // namespace stipple
