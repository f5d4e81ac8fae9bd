#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/io/any_model_file.hpp>
#include <stipple/io/report.hpp>
#include <stipple/io/summary.hpp>

#include "support/models.hpp"

// Only public names are used here, as by a user who extends the library.

namespace {

struct named_rayleigh : rayleigh_kernel {
  static constexpr std::string_view family = "rayleigh";
};

class wear_family : public st::family {
 public:
  [[nodiscard]] std::vector<std::string> warnings(const st::any_process& fitted,
                                                  const st::fit_task& /*task*/) const override {
    if (fitted.value("shape") > 1) return {"the machine is wearing out"};
    return {};
  }
};

/// The power-law process of reliability: `scale * t^shape` failures are expected up to t.
struct wear_process {
  static constexpr std::string_view family = "wear";
  using family_type = wear_family;

  struct state {
    double scale;
    double shape;
    double now;
    double expected = 0;
    double by_scale = 0;
    double by_shape = 0;

    [[nodiscard]] double time() const { return now; }
    void skip(double time) { now = time; }
    void advance(double time) {
      const auto slope = [&](double t) { return t > 0 ? std::pow(t, shape) * std::log(t) : 0; };
      const double step = std::pow(time, shape) - std::pow(now, shape);
      expected += scale * step;
      by_scale -= step;
      by_shape -= scale * (slope(time) - slope(now));
      now = time;
    }
    void record(const st::event& /*next*/) {}
    [[nodiscard]] double intensity(std::size_t /*type*/) const {
      return scale * shape * std::pow(now, shape - 1);
    }
    [[nodiscard]] double compensator(std::size_t /*type*/) const { return expected; }
    double score(const st::event& /*next*/) {
      by_scale += 1 / scale;
      by_shape += 1 / shape + std::log(now);
      return std::log(intensity(0));
    }
    void add_gradient(std::span<double> gradient) const {
      gradient[0] += by_scale;
      gradient[1] += by_shape;
    }
  };

  [[nodiscard]] static std::size_t type_count() { return 1; }
  [[nodiscard]] static std::vector<std::string> type_names() { return {"0"}; }
  [[nodiscard]] state start(const st::walk_plan& plan) const { return {scale, shape, plan.start}; }
  [[nodiscard]] static std::vector<st::model_parameter> parameters() {
    return {{st::positive("scale")}, {st::positive("shape")}};
  }
  [[nodiscard]] Eigen::VectorXd values() const { return Eigen::Vector2d{scale, shape}; }
  [[nodiscard]] static wear_process with_values(const Eigen::VectorXd& values) {
    return {values[0], values[1]};
  }

  double scale = 1;
  double shape = 1;
};

/// Fits, samples, saves, loads and reports the named model, and gives its fit.
st::fit_result<st::any_process> use_in_every_way(const st::specification& wanted,
                                                 const st::events& data,
                                                 const st::registry& known) {
  st::fit_result<st::any_process> fitted = st::fit(st::make_model(wanted, data, known), data);
  CHECK(fitted.converged);

  st::random_engine random{1};
  const auto sampled =
      st::sample(fitted.model, data, {.chains = 1, .warmup = 150, .draws = 200}, random);
  for (const st::estimate& each : fitted.estimates)
    CHECK_THAT(sampled[each.name].mean, WithinAbs(each.value, each.standard_error));

  std::stringstream file;
  st::save_model(file, fitted.model);
  std::istringstream copy{file.str()};
  CHECK_THROWS_AS(st::load_model<st::any_process>(copy), st::data_error);
  CHECK_THAT(
      st::log_likelihood(st::load_model<st::any_process>(file, "model.json", known).model, data),
      near(fitted.log_likelihood));

  st::summary found{true};
  st::describe(found, fitted, st::event_file{data});
  std::ostringstream page;
  st::write_report(
      page, {.text = found.text.str(), .warnings = found.warnings, .figures = found.figures});
  check_mentions(page.str(), {"scale", "<svg"});
  check_mentions(found.json(), {"scale", "log_likelihood"});
  return fitted;
}

}  // namespace

TEST_CASE("A kernel from outside the library is fitted, sampled, saved, loaded and reported") {
  st::registry known = st::built_in_registry();
  known.add_kernel(named_rayleigh{});
  const auto truth =
      st::hawkes{st::constant_baseline{0.5}, st::branching{0.5}, named_rayleigh{}}.with("scale",
                                                                                        0.3);
  const auto fitted = use_in_every_way({.kernel = "rayleigh", .baseline = "constant"},
                                       simulated(truth, 300), known);
  CHECK_THAT(fitted["scale"].value, WithinAbs(0.3, 3 * fitted["scale"].standard_error));
}

TEST_CASE("A family from outside the library is fitted, sampled, saved, loaded and reported") {
  st::registry known = st::built_in_registry();
  known.add_process(wear_process{});
  const double end = 10;
  const st::sequence run = simulated(wear_process{5, 2}, end);
  const auto fitted = use_in_every_way({.process = "wear"}, run, known);

  // Crow's closed form.
  double logs = 0;
  for (const double time : run.times()) logs += std::log(end / time);
  const auto count = static_cast<double>(run.size());
  CHECK_THAT(fitted["shape"].value, near(count / logs, 1e-6));
  CHECK_THAT(fitted["scale"].value, near(count / std::pow(end, count / logs), 1e-5));
  check_mentions(all_warnings(fitted), {"wearing out"});
}
