// The command that draws from a posterior: sample.

#include "sampling.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <stipple/io/report.hpp>
#include <stipple/io/write_draws.hpp>
#include <stipple/stipple.hpp>

#include "families.hpp"
#include "figures.hpp"
#include "inputs.hpp"
#include "model_choice.hpp"
#include "outputs.hpp"
#include "reports.hpp"
#include "sequence_table.hpp"

namespace program {
namespace st = stipple;
namespace {

void report_family(const st::posterior<st::mtd>& sampled, console& out) {
  report_long_run(sampled.model, out);
}

void report_family(const st::posterior<st::spatial_hawkes>& sampled, console& out) {
  report_long_run(sampled.model.in_time(), out);
}

void report_family(const st::posterior<st::any_hawkes>& sampled, console& out) {
  const std::vector<st::interaction> pairs = st::interactions(sampled);
  if (pairs.empty()) return;
  for (const auto& [source, target, direct, total] : pairs) {
    out.object["interactions"].push_back({{"source", source},
                                          {"target", target},
                                          {"chance_inhibits", direct.chance_negative},
                                          {"branching", to_json(direct)},
                                          {"total_offspring", to_json(total)}});
  }
  out.text << '\n' << pairs;
  report_long_run(sampled.model, out);
}

/// Of many parameters, the eight that mixed worst.
void draw_posterior(const st::posterior_report& sampled, console& out) {
  if (!out.reporting()) return;
  std::vector<st::marginal> shown = sampled.marginals;
  std::erase_if(shown, [](const st::marginal& each) { return each.fixed(); });
  if (shown.size() > 8) st::detail::sort_highest_first(shown, &st::marginal::r_hat);
  shown.resize(std::min<std::size_t>(shown.size(), 8));
  for (const st::marginal& each : shown)
    out.figures.insert(out.figures.end(), {st::plot_trace(sampled, each.name),
                                           st::plot_posterior(sampled, each.name)});
}

template <class Process>
void sample_together(const arguments& given, const Process& shape, const st::event_file& file,
                     const st::events& training, const st::sample_options& options, console& out) {
  const bool tested = !given.test_from.empty();
  const st::events testing = tested ? file.data.after(file.time_of(given.test_from)) : file.data;
  const st::sequence history = given.horizon.empty() ? file.data.sequences()[0] : file.history();
  const double horizon =
      given.horizon.empty()
          ? 0
          : st::detail::checked("--horizon", st::domain::positive,
                                length_of("--horizon", given.horizon, file.unit()));
  st::random_engine random{given.seed};
  const st::posterior<Process> sampled = st::sample(shape, training, options, random);
  write_output(given.output, [&](std::ostream& stream) { st::write_draws(stream, sampled); });
  save_model(given.saved_model, sampled.model, file);

  out.object.update(posterior_json(sampled, sampled.model, file.axis));
  out.text << st::detail::summary_of(sampled);
  report_family(sampled, out);
  if (tested) {
    const double value = st::predictive_log_likelihood(sampled, testing);
    out.object["predictive_log_likelihood"] = to_json(value);
    out.text << "predictive log-likelihood after " << given.test_from << ": "
             << st::detail::decimals(value, 4) << '\n';
  }
  if (horizon > 0) {
    const st::forecast_options ahead{horizon, given.paths, given.max_events, given.threads,
                                     out.progress()};
    const double now = history.window().end();
    const auto closing = closing_in({sampled.model, file.axis, file.reading}, {now, now + horizon});
    const st::forecast_result future =
        closing ? st::forecast(st::posterior<st::in_open_hours>{sampled, *closing}, history, ahead,
                               random)
                : st::forecast(sampled, history, ahead, random);
    out.object["forecast"] = to_json(future);
    out.text << "\ncounts in the next " << length_text(given.horizon, file.unit())
             << ", over the posterior\n"
             << future;
  }
  out.warn(own_warnings(sampled.warnings, training));
  draw_posterior(sampled, out);
  draw_model(sampled.model, file, out);
}

}  // namespace

st::sample_options chosen_sampling(const arguments& given, const st::any_process& model,
                                   const st::event_file& file, console& out) {
  const st::fit_options fitting = chosen_options(given, out);
  st::sample_options options{.fixed = fitting.fixed,
                             .freed = fitting.freed,
                             .chains = given.chains,
                             .warmup = given.warmup,
                             .draws = given.draws > 0 ? given.draws : 1000,
                             .sweeps = given.sweeps,
                             .target_acceptance = given.target_acceptance,
                             .threads = given.threads,
                             .on_progress = fitting.on_progress};
  if (given.sampler == "nuts") options.method = st::sampling_method::nuts;
  if (given.sampler == "gibbs") options.method = st::sampling_method::gibbs;
  if (given.sampler == "plain_gibbs") options.method = st::sampling_method::plain_gibbs;
  if (const auto* const found = model.get_if<st::mtd>(); found != nullptr && given.paper_priors)
    options.priors = st::zheng_kottas_sanso_priors(*found);
  if (const auto* const found = model.get_if<st::any_hawkes>();
      found != nullptr && given.paper_priors)
    options.priors = st::deutsch_ross_priors(*found, file.unit() ? file.length_of("1day") : 1);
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
  console out{given};
  const st::event_file file = read_events(given, out);
  const st::event_file training = training_part(given, file);
  visit_fittable(chosen_model(given, training, out), [&](const auto& shape) {
    const st::sample_options options = chosen_sampling(given, shape, file, out);
    if (!given.each) return sample_together(given, shape, file, training.data, options, out);
    st::random_engine random{given.seed};
    sequence_table table{given, file};
    for (const auto& [result, refusal] : st::sample_each(shape, file.data, options, random))
      result ? table.add(*result, result->model) : table.add_refusal(refusal);
    table.report(out);
  });
  out.finish();
}

}  // namespace program
