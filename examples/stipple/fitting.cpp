// The command that fits a model: fit.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/stipple.hpp>

#include "families.hpp"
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
    out.object["ogata"] = {{"mu", ogata.mu},       {"K", ogata.k}, {"c", ogata.c},
                           {"alpha", ogata.alpha}, {"p", ogata.p}, {"reference", reference}};
    out.text << "in Ogata's form: " << ogata << '\n';
  }
}

st::fit_result<st::mtd> fitted_by(const arguments& /*given*/, const st::mtd& shape,
                                  const st::events& data, const st::fit_options& options) {
  return st::fit(shape, data, options);
}

st::fit_result<st::any_hawkes> fitted_by(const arguments& given, const st::any_hawkes& shape,
                                         const st::events& data, const st::fit_options& options) {
  return given.method == "em" ? st::fit_em(shape, data, options) : st::fit(shape, data, options);
}

template <class Process>
void fit_together(const arguments& given, const Process& shape, const st::event_file& file,
                  const st::fit_options& options, console& out) {
  const st::fit_result<Process> fitted = fitted_by(given, shape, file.data, options);
  out.object.update(fit_json(fitted, fitted.model, file.axis));
  out.text << st::detail::summary_of(fitted);
  report_family(fitted.model, out);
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
  if (!given.output.empty()) st::save_model(given.output, fitted.model, file.axis);
}

}  // namespace

void fit(const arguments& given) {
  if (given.output == "-") throw usage_error{"-o takes a file name; --json prints the model"};
  console out{given};
  const st::fit_options options = chosen_options(given, out);
  const st::event_file file = read_events(given, out);
  visit_family(chosen_model(given, file), [&](const auto& shape) {
    if (!given.each) return fit_together(given, shape, file, options, out);
    sequence_table table{given, file};
    for (const auto& [result, refusal] : st::fit_each(shape, file.data, options))
      result ? table.add(*result, result->model) : table.add_refusal(refusal);
    table.report(out);
  });
  out.finish();
}

}  // namespace program
