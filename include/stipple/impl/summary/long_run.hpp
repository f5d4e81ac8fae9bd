#pragma once

#include <cmath>
#include <string>

#include <stipple/analysis/stability.hpp>
#include <stipple/analysis/stationary_durations.hpp>
#include <stipple/impl/summary/json_forms.hpp>
#include <stipple/marks/exponential.hpp>

namespace stipple::detail {

inline void report_b_value(const any_hawkes& model, summary& out) {
  const auto* const marks = model.marks().get_if<exponential_marks>();
  const auto* const law =
      marks == nullptr ? nullptr : std::get_if<gutenberg_richter>(&marks->distribution());
  if (law == nullptr) return;
  out.object().update(
      {{"b_value", law->values().b_value}, {"b_value_error", law->standard_error()}});
  out.text << "b-value " << rounded(law->values().b_value, 5) << " (std. error "
           << rounded(law->standard_error(), 3) << ")"
           << (law->values().bin_width > 0
                   ? ", for marks in bins of " + rounded(law->values().bin_width)
                   : "")
           << '\n';
}

inline void report_long_run(const mtd& model, summary& out) {
  out.object()["spectral_radius"] = nullptr;
  out.object()["endogenous_share"] = model.endogenous_share();
  if (model.order() > 0 && model.endogenous_share() < 1)
    out.text << "endogenous share " << rounded(model.endogenous_share(), 3)
             << ": so many of the durations follow from earlier ones\n";
  if (!stationary_durations::obstacle(model).empty()) return;
  const stationary_durations law{model};
  out.object()["stationary_durations"] = {
      {"median", law.quantile(0.5)}, {"mean", law.mean()}, {"variance", law.variance()}};
  const auto figure = [](double value) {
    return std::isinf(value) ? "infinite" : rounded(value, 4);
  };
  out.text << "stationary durations" << (model.mixture()->season ? ", without the season" : "")
           << ": median " << figure(law.quantile(0.5)) << ", mean " << figure(law.mean())
           << ", std. deviation " << figure(std::sqrt(law.variance())) << '\n';
}

inline void report_long_run(const any_hawkes& model, summary& out) {
  out.object()["spectral_radius"] = model.spectral_radius();
  if (!model.link().is_identity()) {
    const stability_criteria criteria = stability(model);
    out.object()["stability"] = {{"c1", criteria.absolute_radius},
                                 {"c2", criteria.largest_excitation},
                                 {"c3", criteria.excitation_radius},
                                 {"signed_radius", criteria.signed_radius},
                                 {"stable", criteria.stable()}};
    out.text << (model.marked() ? "at the reference mark, " : "") << criteria;
  }
  if (model.marked() || ((model.type_count() > 1 || model.kernel_family() == "omori") &&
                         model.link().is_identity())) {
    out.text << "spectral radius " << rounded(model.spectral_radius(), 4)
             << (model.marked() ? ", over the distribution of marks\n" : "\n");
  }
  report_b_value(model, out);
}

/// The part in time of a Hawkes model that links every pair of types; or null.
inline const any_hawkes* dense_part(const any_process& model) {
  const auto* const in_space = model.get_if<spatial_hawkes>();
  return in_space != nullptr ? &in_space->in_time() : model.get_if<any_hawkes>();
}

}  // namespace stipple::detail
