// The command that fits a model: fit.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/stipple.hpp>

#include "inputs.hpp"
#include "model_choice.hpp"
#include "reports.hpp"

namespace program {
namespace st = stipple;
namespace {

using fitted_model = st::fit_result<st::any_hawkes>;
using st::detail::json;

json estimates_json(const fitted_model& fitted) {
  json list = json::array();
  for (const st::estimate& each : fitted.estimates) {
    list.push_back({{"name", each.name},
                    {"value", each.value},
                    {"standard_error", each.standard_error},
                    {"lower", each.lower},
                    {"upper", each.upper},
                    {"status", st::detail::name_of(each.status)}});
  }
  return list;
}

void report_fit(const fitted_model& fitted, const st::event_file& file, console& out) {
  const st::any_hawkes& model = fitted.model;
  Eigen::VectorXd errors(fitted.estimates.size());
  std::ranges::transform(fitted.estimates, errors.data(), &st::estimate::standard_error);
  out.object["model"] = st::detail::model_json(model, model.values(), file.axis);
  out.object["standard_errors"] = st::detail::model_json(model, errors, file.axis);
  out.object["estimates"] = estimates_json(fitted);
  out.object["converged"] = fitted.converged;
  out.object["explosive"] = fitted.explosive;
  out.object["aic"] = fitted.aic();
  out.object["bic"] = fitted.bic();
  out.object["spectral_radius"] = model.spectral_radius();

  out.text << st::detail::summary_of(fitted);
  if (model.kernel_family() == "none") return;
  out.text << (model.type_count() > 1 ? "branching[source->target]" : "branching")
           << " is the mean number of events that one event triggers directly\n";
  report_stability(model, out);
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

}  // namespace

void fit(const arguments& given) {
  if (given.output == "-") throw usage_error{"-o takes a file name; --json prints the model"};
  console out{given};
  const st::fit_options options = chosen_options(given, out);
  const st::event_file file = read_events(given, out);
  const st::any_hawkes shape = chosen_model(given, given.kernel, file);
  const fitted_model fitted = given.method == "em" ? st::fit_em(shape, file.data, options)
                                                   : st::fit(shape, file.data, options);
  report_fit(fitted, file, out);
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
  if (given.surrogates > 0) {
    st::random_engine random{given.seed, 1};
    const st::surrogate_result chance = st::surrogate_test(
        fitted, file.data, {given.surrogates, given.threads, out.progress()}, random);
    out.object["surrogates"] = {{"branching", to_json(chance.branching)},
                                {"gain", to_json(chance.gain)}};
    out.text << chance;
  }
  out.warn(own_warnings(fitted.warnings, file.data));
  if (!given.output.empty()) st::save_model(given.output, fitted.model, file.axis);
  out.finish();
}

}  // namespace program
