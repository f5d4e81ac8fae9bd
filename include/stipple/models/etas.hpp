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
  double mu = 0;         ///< The background rate.
  double k = 0;          ///< K, the productivity at the reference magnitude.
  double c = 0;          ///< Omori's time offset.
  double alpha = 0;      ///< The growth of log productivity with magnitude; 0 without marks.
  double p = 0;          ///< Omori's power.
  double reference = 0;  ///< The magnitude for which K is given.
  /// The unit of time of mu, K and c, in that of the model. It is 1, unless K would then leave the
  /// range of a double, as c^p can; then it is the model's c.
  double time_unit = 1;
};

/// All on one line, without a line end.
inline std::ostream& operator<<(std::ostream& out, const ogata_parameters& values) {
  using detail::rounded;
  return out << detail::concat(
             "mu ", rounded(values.mu), ", K ", rounded(values.k), ", c ", rounded(values.c),
             ", alpha ", rounded(values.alpha), ", p ", rounded(values.p),
             " at reference magnitude ", values.reference,
             values.time_unit == 1 ? "" : ", with time in units of " + rounded(values.time_unit));
}

/// For a model of one type. K is given for an event of magnitude `reference`. Throws
/// `argument_error` for several types, marks that are not exponential, or a model without the
/// parameters "power" and "scale".
inline ogata_parameters in_ogata_form(const any_hawkes& model, double reference) {
  const auto& triggering = model.triggering();
  if (model.type_count() != 1)
    detail::fail("Ogata's parameters are for one type, but the model has ", model.type_count());
  if (model.marked() && model.marks().get_if<exponential_marks>() == nullptr)
    detail::fail("Ogata's parameters are for exponential marks");
  const double power = model.value("power");
  const double scale = model.value("scale");
  const double at_once = model.branching()(0, 0) * triggering->weight({.mark = reference}) *
                         triggering->law(0, 0).density(0);
  const bool in_range = at_once == 0 || std::isnormal(at_once * std::pow(scale, power));
  const double unit = in_range ? 1 : scale;
  return {model.value("baseline") * unit,
          at_once == 0 ? 0 : at_once * unit * std::pow(scale / unit, power),
          scale / unit,
          model.marked() ? model.value("alpha") : 0,
          power,
          reference,
          unit};
}

}  // namespace stipple
