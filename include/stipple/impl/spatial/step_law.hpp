#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <numbers>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/core/region.hpp>
#include <stipple/numeric/lanes.hpp>
#include <stipple/numeric/piecewise_polynomial.hpp>
#include <stipple/numeric/roots.hpp>
#include <stipple/space/gaussian.hpp>
#include <stipple/space/power_law.hpp>

namespace stipple::detail {

/// The part of a spatial kernel that lies inside a region, with its slopes.
struct mass_reading {
  double value = 1;
  /// By the logarithm of each width.
  point by_log_width{};
  std::array<double, 8> by_value{};
};

struct step_description {
  /// Empty for a policy that names none.
  std::string_view family{};
  std::vector<parameter> parameters{};
  /// Which of them are the widths; the same one twice for a round kernel.
  std::size_t x_width = 0;
  std::size_t y_width = 0;
  bool normal = false;
  bool power_law = false;
};

/// A spatial kernel at given values, with its type erased. It works on q, the squared length of a
/// step that is measured in widths.
class step_law : public step_description {
 public:
  explicit step_law(step_description about) : step_description{std::move(about)} {}
  step_law(const step_law&) = delete;
  step_law& operator=(const step_law&) = delete;
  virtual ~step_law() = default;

  [[nodiscard]] virtual std::shared_ptr<const step_law> with_values(
      std::span<const double> values) const = 0;
  [[nodiscard]] virtual double log_density(double q) const = 0;
  /// With slopes by the parameters and then by q.
  virtual void log_densities(std::span<const double> qs, block_out out) const = 0;
  /// `slopes` takes those by the parameters, unless it is empty.
  [[nodiscard]] virtual double log_survival(double q, std::span<double> slopes) const = 0;
  [[nodiscard]] virtual double draw_square(random_engine& random) const = 0;

  [[nodiscard]] point draw_near(const point& centre, const point& widths,
                                random_engine& random) const {
    const double length = std::sqrt(draw_square(random));
    const double angle = 2 * std::numbers::pi * random.uniform();
    return {centre.x + widths.x * length * std::cos(angle),
            centre.y + widths.y * length * std::sin(angle)};
  }

  [[nodiscard]] mass_reading mass_in(const region& area, const point& centre, const point& widths,
                                     bool slopes) const {
    if (area.is_plane()) return {};
    return normal && area.is_box() ? normal_mass(area.bounds(), centre, widths)
                                   : mass_in(area.corners(), centre, widths, slopes);
  }

  /// By Green's theorem it is a sum over the edges, which go anticlockwise.
  [[nodiscard]] mass_reading mass_in(std::span<const point> corners, const point& centre,
                                     const point& widths, bool slopes) const {
    mass_reading total{.value = 0};
    const auto in_widths = [&](const point& at) {
      return point{(at.x - centre.x) / widths.x, (at.y - centre.y) / widths.y};
    };
    for (std::size_t i = 0; i < corners.size(); ++i)
      add_edge(in_widths(corners[i]), in_widths(corners[(i + 1) % corners.size()]), slopes, total);
    total.value = std::clamp(total.value, 0.0, 1.0);
    return total;
  }

 protected:
  /// Notes the distance over which the density first falls, which sets the steps of a quadrature.
  void measure() {
    core_ = std::sqrt(
        positive_root([&](double q) { return log_density(0) - 0.5 - log_density(q); }, 1));
  }

 private:
  static mass_reading normal_mass(const box& bounds, const point& centre, const point& widths) {
    const auto along = [](const interval& side, double middle, double width) {
      const double low = (side.start - middle) / width / std::numbers::sqrt2;
      const double high = (side.end - middle) / width / std::numbers::sqrt2;
      if (low < -6.5 && high > 6.5) return std::pair{1.0, 0.0};
      return std::pair{
          (low > 0 ? std::erfc(low) - std::erfc(high) : std::erfc(-high) - std::erfc(-low)) / 2,
          (low * std::exp(-low * low) - high * std::exp(-high * high)) * std::numbers::inv_sqrtpi};
    };
    const auto [x_mass, x_slope] = along(bounds.x, centre.x, widths.x);
    const auto [y_mass, y_slope] = along(bounds.y, centre.y, widths.y);
    return {x_mass * y_mass, {x_slope * y_mass, x_mass * y_slope}};
  }

  /// The mass in the triangle of the centre and an edge. Wider kernels lose what flows over the
  /// edge.
  void add_edge(const point& from, const point& to, bool slopes, mass_reading& total) const {
    const double length = std::hypot(to.x - from.x, to.y - from.y);
    if (length == 0) return;
    const point along{(to.x - from.x) / length, (to.y - from.y) / length};
    const double height = from.x * along.y - from.y * along.x;
    const double first = from.x * along.x + from.y * along.y;
    const double nearest = std::clamp(0.0, first, first + length);
    if (log_survival(height * height + nearest * nearest, {}) < -42) {
      total.value +=
          std::atan2(height * length, from.x * to.x + from.y * to.y) / (2 * std::numbers::pi);
      return;
    }
    // Along sinh, both the core and a far tail are smooth.
    const double unit = std::max(std::abs(height), core_);
    const interval range{std::asinh(first / unit), std::asinh((first + length) / unit)};
    const double panels = std::ceil(range.end - range.start);
    std::array<double, 8> by_value{};
    const auto add_node = [&](double angle, double weight) {
      const double growth = std::exp(angle);
      const double offset = unit * (growth - 1 / growth) / 2;
      const double step = weight * unit * (growth + 1 / growth) / 2;
      const double q = height * height + offset * offset;
      const double inside = -std::expm1(log_survival(
          q, slopes ? std::span{by_value}.first(parameters.size()) : std::span<double>{}));
      const double sweep = q > 1e-290 ? height * step / (2 * std::numbers::pi * q) : 0;
      total.value += sweep * inside;
      if (!slopes) return;
      for (std::size_t k = 0; k < parameters.size(); ++k)
        total.by_value[k] -= sweep * (1 - inside) * by_value[k];
      const double flow = step * std::exp(log_density(q));
      total.by_log_width.x -= flow * (height * along.y + offset * along.x) * along.y;
      total.by_log_width.y -= flow * (height * along.x - offset * along.y) * along.x;
    };
    for (int panel = 0; panel < panels; ++panel)
      gauss_rule::get().for_each_node(std::lerp(range.start, range.end, panel / panels),
                                      std::lerp(range.start, range.end, (panel + 1) / panels),
                                      add_node);
  }

  double core_ = 1;
};

template <spatial_kernel Kernel>
class kernel_steps final : public step_law {
  static constexpr std::size_t size = parameter_count<Kernel>;
  static_assert(size <= 8, "stipple: a spatial kernel may have at most 8 parameters");

 public:
  kernel_steps(Kernel policy, const values_of<Kernel>& values)
      : step_law{described()},
        kernel_{std::move(policy)},
        values_{values},
        duals_{variables(values)} {
    measure();
  }

  [[nodiscard]] std::shared_ptr<const step_law> with_values(
      std::span<const double> values) const override {
    values_of<Kernel> own{};
    std::copy_n(values.begin(), size, own.begin());
    return std::make_shared<const kernel_steps>(kernel_, own);
  }

  [[nodiscard]] double log_density(double q) const override {
    return kernel_.log_density(q, values_);
  }

  void log_densities(std::span<const double> qs, block_out out) const override {
    constexpr bool in_lanes = requires { requires Kernel::in_lanes; };
    evaluate_block<in_lanes>(qs, values_, out, [this](const auto& q, const auto& p) {
      return kernel_.log_density(q, p);
    });
  }

  [[nodiscard]] double log_survival(double q, std::span<double> slopes) const override {
    if (slopes.empty()) return kernel_.log_survival(q, values_);
    const dual<size> result = kernel_.log_survival(dual<size>{q}, duals_);
    std::ranges::copy(result.slopes, slopes.begin());
    return result.value;
  }

  [[nodiscard]] double draw_square(random_engine& random) const override {
    if constexpr (has_draw<Kernel>) {
      return kernel_.draw(random, values_);
    } else {
      const double level = -random.exponential();
      return std::min(positive_root([&](double q) { return level - log_survival(q, {}); }, 1),
                      1e300);
    }
  }

 private:
  static step_description described() {
    step_description about{.parameters = {Kernel::parameters.begin(), Kernel::parameters.end()},
                           .x_width = size,
                           .normal = std::derived_from<Kernel, normal_steps>,
                           .power_law = std::same_as<Kernel, spatial_power_law>};
    if constexpr (requires { Kernel::family; }) about.family = Kernel::family;
    for (std::size_t k = 0; k < size; ++k) {
      if (Kernel::parameters[k].is_width)
        about.x_width = std::min(about.x_width, about.y_width = k);
    }
    return about;
  }

  Kernel kernel_;
  values_of<Kernel> values_;
  duals_of<Kernel> duals_;
};

}  // namespace stipple::detail
