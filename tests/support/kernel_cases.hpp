#pragma once

#include <string>
#include <vector>

#include "support/brute_force.hpp"
#include "support/models.hpp"

/// A model of two types beside its brute-force twin. Every kernel goes through the same tests.
struct kernel_case {
  std::string name;
  st::any_hawkes model;
  brute::hawkes twin;
};

inline std::vector<kernel_case> kernel_cases(const st::any_link& link = {}) {
  std::vector<kernel_case> cases;
  const auto add = [&]<class Kernel, class... Marks>(
                       const std::string& name, const model_of<Kernel, Marks...>& plain,
                       const brute::delay& self, const brute::delay& cross = {}) {
    const st::any_hawkes model =
        st::hawkes{st::any_baseline{plain.baseline()}, st::branching{plain.branching()},
                   plain.kernels(), link, static_cast<Marks>(plain.marks())...}
            .named(plain.type_names());
    cases.push_back({name, model, {{0.5, 0.2}, model.branching(), self, cross.cdf ? cross : self}});
  };
  const st::exponential_kernel fast{{.rate = 2}};
  const st::exponential_kernel slow{{.rate = 0.3}};
  add("exponential", two_types<st::exponential_kernel>(fast), brute::exponential(2));
  add("self and cross", two_types<st::exponential_kernel>({fast, slow}), brute::exponential(2),
      brute::exponential(0.3));
  add("pairs", two_types(st::kernel_table<st::exponential_kernel>{{{fast, slow}, {slow, fast}}}),
      brute::exponential(2), brute::exponential(0.3));
  add("sum",
      two_types<st::exponential_sum_kernel<2>>(
          st::exponential_sum_kernel<2>{{.rates = {5, 0.2}, .weights = {0.3, 0.7}}}),
      brute::mixture(0.3, brute::exponential(5), brute::exponential(0.2)));
  for (const double shape : {0.3, 1.0, 2.0, 4.5, 30.5}) {
    add("gamma " + std::to_string(shape),
        two_types<st::gamma_kernel>(st::gamma_kernel{{shape, 0.4}}), brute::gamma(shape, 0.4));
  }
  for (const double shape : {0.1, 1.5, 20.0}) {
    add("lomax " + std::to_string(shape),
        two_types<st::lomax_kernel>(st::lomax_kernel{{shape, 0.2}}), brute::lomax(shape, 0.2));
  }
  for (const double power : {0.3, 1.0, 1.3}) {
    add("omori " + std::to_string(power),
        two_types<st::omori_kernel>(st::omori_kernel{{power, 0.05, 300}}),
        brute::omori(power, 0.05, 300));
  }
  add("rayleigh", two_types<rayleigh_kernel>({}).with("scale", 0.7), brute::rayleigh(0.7));

  const st::exponential_marks marks{
      {.alpha = 0.8, .distribution = st::gutenberg_richter{{.maximum = 4}}}};
  const st::hawkes marked{st::constant_baseline{0.5, 0.2}, st::branching{{0.3, 0.1}, {0.2, 0.2}},
                          st::lomax_kernel{{0.8, 0.2}}, marks};
  add("marks", marked, brute::lomax(0.8, 0.2));
  cases.back().twin.alpha = 0.8;
  return cases;
}

/// Each derivative of the log-likelihood against a central difference.
template <st::parametric_process Process>
void check_gradient(const Process& model, const st::events& data, double tolerance = 1e-5) {
  const Eigen::VectorXd gradient = st::likelihood{data}.with_gradient(model).gradient;
  for (Eigen::Index i = 0; i < gradient.size(); ++i) {
    INFO(model.parameters()[i].name());
    const double step = 1e-5 * std::max(std::abs(model.values()[i]), 0.01);
    const auto moved = [&](double by) {
      Eigen::VectorXd values = model.values();
      values[i] += by;
      return st::log_likelihood(model.with_values(values), data);
    };
    CHECK_THAT(gradient[i], near((moved(step) - moved(-step)) / (2 * step), tolerance));
  }
}
