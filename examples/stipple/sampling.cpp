// The command that draws from a posterior: sample.

#include "sampling.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/io/write_draws.hpp>
#include <stipple/stipple.hpp>

#include "inputs.hpp"
#include "model_choice.hpp"
#include "reports.hpp"

namespace program {
namespace st = stipple;
namespace {

using st::detail::json;

json marginal_json(const st::marginal& each) {
  return {
      {"name", each.name},   {"mean", each.mean},         {"deviation", each.deviation},
      {"lower", each.lower}, {"upper", each.upper},       {"chance_negative", each.chance_negative},
      {"r_hat", each.r_hat}, {"bulk_ess", each.bulk_ess}, {"tail_ess", each.tail_ess}};
}

void report_posterior(const st::posterior<st::any_hawkes>& sampled, const st::event_file& file,
                      console& out) {
  const auto shaped = [&](double st::marginal::*part) {
    Eigen::VectorXd values(sampled.marginals.size());
    std::ranges::transform(sampled.marginals, values.data(), [&](const st::marginal& each) {
      return each.fixed() ? each.mean : each.*part;
    });
    return st::detail::model_json(sampled.model, values, file.axis);
  };
  out.object["model"] = shaped(&st::marginal::mean);
  out.object["lower"] = shaped(&st::marginal::lower);
  out.object["upper"] = shaped(&st::marginal::upper);
  out.object["max_r_hat"] = sampled.max_r_hat;
  out.object["min_ess"] = sampled.min_ess;
  out.object["mixed"] = sampled.mixed();
  out.object["divergences"] = sampled.divergences();
  out.object["dic"] = sampled.dic;
  for (const st::marginal& each : sampled.marginals)
    out.object["parameters"].push_back(marginal_json(each));
  out.text << st::detail::summary_of(sampled);

  const std::vector<st::interaction> pairs = st::interactions(sampled);
  if (pairs.empty()) return;
  for (const auto& [source, target, direct, total] : pairs) {
    out.object["interactions"].push_back({{"source", source},
                                          {"target", target},
                                          {"chance_inhibits", direct.chance_negative},
                                          {"branching", marginal_json(direct)},
                                          {"total_offspring", marginal_json(total)}});
  }
  out.text << '\n' << pairs;
  report_stability(sampled.model, out);
}

}  // namespace

st::sample_options chosen_sampling(const arguments& given, const st::any_hawkes& model,
                                   const st::event_file& file, console& out) {
  const st::fit_options fitting = chosen_options(given, out);
  st::sample_options options{.fixed = fitting.fixed,
                             .freed = fitting.freed,
                             .chains = given.chains,
                             .warmup = given.warmup,
                             .draws = given.draws > 0 ? given.draws : 1000,
                             .target_acceptance = given.target_acceptance,
                             .threads = given.threads,
                             .on_progress = fitting.on_progress};
  if (given.paper_priors)
    options.priors =
        st::deutsch_ross_priors(model, file.axis ? length_of("", "1day", file.axis) : 1);
  for (const std::string& setting : given.priors) {
    const std::size_t sign = setting.rfind('=');
    if (sign == std::string::npos)
      throw usage_error{"--prior takes NAME=LAW, such as 'rate=uniform(0.05,0.5)'; got '" +
                        setting + "'"};
    options.priors.insert_or_assign(setting.substr(0, sign),
                                    st::prior::parse(setting.substr(sign + 1)));
  }
  return options;
}

void sample(const arguments& given) {
  if (given.output == "-") throw usage_error{"-o takes a file name"};
  console out{given};
  const st::event_file file = read_events(given, out);
  const bool tested = !given.test_from.empty();
  const double split = tested ? file.time_of(given.test_from) : 0;
  const st::event_file training{tested ? file.data.until(split) : file.data, file.axis};
  const st::events testing = tested ? file.data.after(split) : file.data;
  const st::sequence& history = given.horizon != 0 ? only_sequence(file) : file.data.sequences()[0];
  const st::any_hawkes shape = chosen_model(given, given.kernel, training);
  st::random_engine random{given.seed};
  const auto sampled =
      st::sample(shape, training.data, chosen_sampling(given, shape, file, out), random);
  if (!given.output.empty())
    st::detail::write_file(given.output,
                           [&](std::ostream& stream) { st::write_draws(stream, sampled); });
  if (!given.model.empty()) st::save_model(given.model, sampled.model, file.axis);

  report_posterior(sampled, file, out);
  if (tested) {
    const double value = st::predictive_log_likelihood(sampled, testing);
    out.object["predictive_log_likelihood"] = to_json(value);
    out.text << "predictive log-likelihood after " << given.test_from << ": "
             << st::detail::decimals(value, 4) << '\n';
  }
  if (given.horizon != 0) {
    const st::forecast_result future = st::forecast(
        sampled, history,
        {given.horizon, given.paths, given.max_events, given.threads, out.progress()}, random);
    out.object["forecast"] = to_json(future);
    out.text << "\ncounts in the next " << given.horizon << ", over the posterior\n" << future;
  }
  out.warn(own_warnings(sampled.warnings, training.data));
  out.finish();
}

}  // namespace program
