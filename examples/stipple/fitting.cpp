// The command that fits a model: fit.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/stipple.hpp>

#include "families.hpp"
#include "figures.hpp"
#include "histogram_choice.hpp"
#include "inputs.hpp"
#include "model_choice.hpp"
#include "reports.hpp"
#include "sequence_table.hpp"

namespace program {
namespace st = stipple;
namespace {

void report_family(const st::mtd& model, console& out) { report_long_run(model, out); }

void report_family(const st::any_hawkes& model, console& out) {
  out.object["spectral_radius"] = model.spectral_radius();
  if (model.kernel_family() == "none") return;
  out.text << (model.type_count() > 1 ? "branching[source->target]" : "branching")
           << " is the mean number of events that one event triggers directly\n";
  report_long_run(model, out);
  if (model.kernel_family() == "omori" && model.type_count() == 1 && model.link().is_identity() &&
      model.baseline().get_if<st::constant_baseline>() != nullptr) {
    const double reference =
        model.marked() ? out.object["model"]["marks"]["reference"].get<double>() : 0;
    const st::ogata_parameters ogata = st::in_ogata_form(model, reference);
    out.object["ogata"] = {{"mu", ogata.mu},
                           {"K", ogata.k},
                           {"c", ogata.c},
                           {"alpha", ogata.alpha},
                           {"p", ogata.p},
                           {"reference", reference},
                           {"time_unit", ogata.time_unit}};
    out.text << "in Ogata's form: " << ogata << '\n';
  }
}

template <class Process>
st::fit_result<Process> fitted_by(const arguments& given, const Process& shape,
                                  const st::events& data, const st::fit_options& options) {
  if constexpr (!std::same_as<Process, st::mtd>) {
    if (given.method == "em") return st::fit_em(shape, data, options);
  }
  return st::fit(shape, data, options);
}

void report_space(const st::fit_result<st::spatial_hawkes>& fitted, const st::events& data,
                  console& out) {
  using st::detail::decimals;
  const auto [triggered, same_place] = st::attribute(fitted.model, data);
  out.object["floor"] = fitted.model.floor();
  out.object["triggered_share"] = triggered;
  out.object["same_address_share"] = same_place;
  out.text << decimals(100 * triggered, 1) << "% of the events are triggered, and "
           << decimals(100 * same_place, 1)
           << "% of that is at the same address; the floor of the widths is "
           << st::detail::rounded(fitted.model.floor(), 4) << '\n';
  if (st::detail::access::space_of(fitted.model)->layout->kernel_density() == nullptr) return;
  out.object["left_out_log_likelihood"] = fitted.log_likelihood;
  out.text << "the log-likelihood above leaves each event out of its own background; with it in, "
              "as score has it, it is "
           << decimals(st::log_likelihood(fitted.model, data), 4) << '\n';
}

template <class Process>
void fit_together(const arguments& given, const Process& shape, const st::event_file& file,
                  const st::fit_options& options, console& out) {
  const st::fit_result<Process> fitted = fitted_by(given, shape, file.data, options);
  out.object.update(fit_json(fitted, fitted.model, file));
  out.text << st::detail::summary_of(fitted);
  if constexpr (std::same_as<Process, st::spatial_hawkes>) {
    report_family(fitted.model.in_time(), out);
    report_space(fitted, file.data, out);
  } else {
    report_family(fitted.model, out);
  }
  report_check(fitted.model, file.data, out);
  if (given.bootstrap > 0) {
    st::random_engine random{given.seed};
    const double p_value =
        st::bootstrap_ks(fitted, file.data, {given.bootstrap, given.threads, out.progress()},
                         random)
            .p_value;
    out.object["ks"]["bootstrap_p_value"] = p_value;
    out.text << "Kolmogorov-Smirnov by " << given.bootstrap
             << " refitted simulations: p = " << st::detail::rounded(p_value, 3) << '\n';
  }
  if constexpr (std::same_as<Process, st::any_hawkes>) {
    if (given.surrogates > 0) {
      st::random_engine random{given.seed, 1};
      const st::surrogate_result chance = st::surrogate_test(
          fitted, file.data, {given.surrogates, given.threads, out.progress()}, random);
      out.object["surrogates"] = {{"branching", to_json(chance.branching)},
                                  {"gain", to_json(chance.gain)}};
      out.text << chance;
    }
  }
  out.warn(own_warnings(fitted.warnings, file.data));
  draw_model(fitted.model, file, out);
  export_tables(given, fitted.model, file.data);
  save_model(given.output, fitted.model, file);
}

void fit_shapes(const arguments& given, const st::event_file& file, console& out) {
  const st::histogram_fit fitted = st::fit_histogram(file.data, chosen_histogram(given, file, out));
  out.object.update(fit_json(fitted, fitted.model, file));
  out.object["effects"] = to_json(fitted.effects);
  if (file.data.type_count() <= 3)
    out.text << st::detail::effects_table(fitted.effects, file.data.type_names()) << '\n';
  out.text << st::detail::summary_of(fitted);
  report_family(fitted.model, out);
  report_check(fitted.model, file.data, out);
  out.warn(own_warnings(fitted.warnings, file.data));
  draw_model(fitted.model, file, out);
  export_tables(given, fitted.model, file.data);
  save_model(given.output, fitted.model, file);
}

}  // namespace

void fit(const arguments& given) {
  console out{given};
  const st::fit_options options = chosen_options(given, out);
  const st::event_file file = read_events(given, out);
  if (given.histogram()) {
    fit_shapes(given, file, out);
    return out.finish();
  }
  visit_fittable(chosen_model(given, file, out), [&](const auto& shape) {
    if (!given.each) return fit_together(given, shape, file, options, out);
    sequence_table table{given, file};
    for (const auto& [result, refusal] : st::fit_each(shape, file.data, options))
      result ? table.add(*result, result->model) : table.add_refusal(refusal);
    table.report(out);
  });
  out.finish();
}

}  // namespace program
