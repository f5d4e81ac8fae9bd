#pragma once

#include <cmath>
#include <ostream>

#include <stipple/kernels/omori.hpp>
#include <stipple/marks/exponential.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple {

/// Ogata's epidemic-type aftershock sequence model, in time.
using etas = hawkes<constant_baseline, omori_kernel, exponential_marks>;

/// intensity = mu + sum of K exp(alpha (M - reference)) / (age + c)^p
struct ogata_parameters {
  double mu = 0;
  double k = 0;
  double c = 0;
  double alpha = 0;
  double p = 0;
  double reference = 0;
};

inline std::ostream& operator<<(std::ostream& out, const ogata_parameters& values) {
  using detail::rounded;
  return out << detail::concat("mu ", rounded(values.mu), ", K ", rounded(values.k), ", c ",
                               rounded(values.c), ", alpha ", rounded(values.alpha), ", p ",
                               rounded(values.p), " at reference magnitude ", values.reference);
}

/// For a model of one type. K is given for an event of magnitude `reference`.
template <detail::hawkes_process Process>
ogata_parameters in_ogata_form(const Process& model, double reference) {
  const auto triggering = detail::access::triggering_of(model);
  if (model.type_count() != 1)
    detail::fail("Ogata's parameters are for one type, but the model has ", model.type_count());
  const double power = model.value("power");
  const double scale = model.value("scale");
  const double at_once =
      model.branching()(0, 0) * triggering->weight(reference) * triggering->law(0, 0).density(0);
  return {model.value("baseline"),
          at_once * std::pow(scale, power),
          scale,
          model.marked() ? model.value("alpha") : 0,
          power,
          reference};
}

}  // namespace stipple
