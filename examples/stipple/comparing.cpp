// The commands that help to choose a model: compare and durations.

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/report.hpp>
#include <stipple/stipple.hpp>

#include "families.hpp"
#include "figures.hpp"
#include "histogram_choice.hpp"
#include "inputs.hpp"
#include "model_choice.hpp"
#include "mtd_choice.hpp"
#include "reports.hpp"
#include "sampling.hpp"
#include "space_choice.hpp"

namespace program {
namespace st = stipple;
namespace {

/// The MTD model that was asked for; or one of each main family, if the events allow them.
std::vector<std::pair<std::string, st::mtd>> mtd_candidates(const arguments& given,
                                                            const st::event_file& file,
                                                            console& out) {
  if (!given.mtd()) {
    if (given.process == "hawkes" || file.data.type_count() > 1 || given.baseline != "constant" ||
        !given.cycle.empty() || given.link != "identity")
      return {};
    const st::detail::data_summary summary{file.data, 1};
    if (summary.ties > 0 || summary.scored < 20 * file.data.sequences().size()) {
      out.warn({summary.ties > 0
                    ? "MTD models are left out, since they cannot be fitted to tied events (see "
                      "--resolution)"
                    : "MTD models are left out, since there are few events (see --process mtd)"});
      return {};
    }
  }
  std::vector<std::pair<std::string, st::mtd>> models;
  const auto add = [&](const std::string& transition, bool immigration) {
    arguments own = given;
    own.transition = transition;
    own.immigration = immigration || given.immigration || !given.immigration_law.empty();
    models.emplace_back(
        (own.order == 0 ? "renewal-" : "mtd-") + transition + (own.immigration ? "-cluster" : ""),
        chosen_mtd(own, file));
  };
  if (!given.transition.empty()) {
    add(given.transition, false);
    return models;
  }
  for (const std::string transition : {"lomax", "burr", "gamma", "weibull"}) add(transition, false);
  if (given.order != 0 && !models[0].first.ends_with("-cluster")) add("lomax", true);
  return models;
}

/// Under a link, the three models of Deutsch and Ross; otherwise Poisson and each kernel.
std::vector<st::candidate> hawkes_candidates(const arguments& given, const st::event_file& training,
                                             console& out) {
  const st::fit_options options = chosen_options(given, out);
  arguments linear = given;
  linear.link = "identity";
  if (given.link != "identity") {
    return {{"inhibition", chosen_hawkes(given, given.kernel, training), options},
            {"excitation", chosen_hawkes(linear, given.kernel, training), options},
            {"background", chosen_hawkes(linear, "none", training), options}};
  }
  std::vector<st::candidate> candidates{
      {"poisson", chosen_hawkes(given, "none", training), options}};
  for (const std::string kernel : {"exponential", "gamma", "lomax", "omori"})
    candidates.emplace_back(kernel, chosen_hawkes(given, kernel, training), options);
  return candidates;
}

/// The background alone, and each kernel in space with the kernel in time that was asked for.
std::vector<st::candidate> spatial_candidates(const arguments& given,
                                              const st::event_file& training, console& out) {
  const st::fit_options fitting = chosen_options(given, out);
  st::space_options options = chosen_space(given, training, out);
  std::vector<st::candidate> candidates;
  for (const std::string family : {"gaussian", "anisotropic", "power_law"})
    candidates.emplace_back(family,
                            chosen_in_space(family, chosen_hawkes(given, given.kernel, training),
                                            options, training.data),
                            fitting);
  options.area_growth.reset();
  candidates.emplace_back(
      "poisson",
      chosen_in_space("", chosen_hawkes(given, "none", training), options, training.data), fitting);
  return candidates;
}

std::vector<st::candidate> parametric_candidates(const arguments& given,
                                                 const st::event_file& training, console& out) {
  if (given.located()) return spatial_candidates(given, training, out);
  const auto durations = mtd_candidates(given, training, out);
  // Beside a seasonal MTD model, the Hawkes ones get the same harmonics in their baseline.
  arguments own = given;
  if (!durations.empty() && !given.cycle.empty() && given.baseline == "constant")
    own.baseline = "harmonic";
  std::vector<st::candidate> candidates = hawkes_candidates(own, training, out);
  for (const auto& [name, model] : durations)
    candidates.emplace_back(name, model, chosen_options(given, out));
  return candidates;
}

std::vector<st::candidate> chosen_candidates(const arguments& given, const st::event_file& training,
                                             console& out) {
  // The period may be for the segments alone.
  arguments plain = given;
  if (given.wants_segments() && given.baseline == "constant") plain.cycle.clear();
  std::vector<st::candidate> candidates = parametric_candidates(plain, training, out);
  if (given.histogram())
    candidates.emplace_back(
        "histogram", [options = chosen_histogram(plain, training, out)](const st::events& data) {
          return st::fit_histogram(data, options);
        });
  if (given.wants_segments())
    candidates.emplace_back(
        "segmented", [options = chosen_segments(given, training, out)](const st::events& data) {
          return st::segment(data, options);
        });
  return candidates;
}

/// Adds each model's posterior figures to its entry, and ranks the entries by those.
void compare_by_sampling(const arguments& given, const std::vector<st::candidate>& candidates,
                         const st::event_file& file, const st::events& training,
                         std::optional<double> test_from, console& out) {
  std::vector<st::posterior_candidate> sampled;
  sampled.reserve(candidates.size());
  for (const st::candidate& each : candidates) {
    visit_fittable(*each.model(), [&](const auto& shape) {
      sampled.emplace_back(each.name, shape, chosen_sampling(given, shape, file, out));
    });
  }
  st::random_engine random{given.seed};
  const auto ranking = st::compare_posteriors(sampled, file.data, test_from, random);
  out.text << '\n' << ranking;
  st::detail::json entries;
  for (const auto& ranked : ranking) {
    auto entry = *std::ranges::find_if(
        out.object["models"], [&](const auto& each) { return each["name"] == ranked.name; });
    entry["dic"] = ranked.sampled.dic;
    entry["max_r_hat"] = ranked.sampled.max_r_hat;
    if (test_from) entry["predictive_log_likelihood"] = to_json(ranked.test_log_likelihood);
    entries.push_back(entry);
    out.warn(own_warnings(ranked.sampled.warnings, training), ranked.name + ", sampled: ");
  }
  out.object["models"] = entries;
}

}  // namespace

void compare(const arguments& given) {
  console out{given};
  const st::event_file file = read_events(given, out);
  std::optional<double> test_from;
  if (!given.test_from.empty()) test_from = file.time_of(given.test_from);

  const st::event_file training = training_part(given, file);
  const std::vector<st::candidate> candidates = chosen_candidates(given, training, out);
  const auto ranking = st::compare(candidates, file.data, test_from);
  out.text << ranking;
  const st::fit_report& best = ranking[0].fit;
  if (const std::size_t history = training.data.scored_count() - best.event_count;
      history > 0 && !given.located()) {
    out.object["conditioning_events"] = history;
    out.text << "\nall are scored on the same " << best.event_count << " events, given the "
             << history << " that an MTD model starts from (see --process hawkes)\n";
  }
  for (const auto& [name, fitted, ks, held_out] : ranking) {
    const std::vector<std::string> warnings = own_warnings(fitted.warnings, training.data);
    out.object["models"].push_back({{"name", name},
                                    {"log_likelihood", fitted.log_likelihood},
                                    {"aic", fitted.aic()},
                                    {"bic", fitted.bic()},
                                    {"converged", fitted.converged},
                                    {"events", fitted.event_count},
                                    {"ks", to_json(ks)},
                                    {"warnings", warnings}});
    if (test_from) out.object["models"].back()["test_log_likelihood"] = to_json(held_out);
    // Doubts about the estimates of a model that has lost by far would only hide the others.
    if (!fitted.converged || fitted.aic() < best.aic() + 10) out.warn(warnings, name + ": ");
    if (held_out == -st::detail::infinity) {
      out.warn({"a held-out event falls where the fitted intensity is zero; softplus, or sampling "
                "(--draws), rules out fewer events"},
               name + ": ");
    }
  }
  if (out.reporting()) out.figures.push_back(st::plot_ranking(ranking));
  draw_model(ranking[0].fit.model, file, out);
  if (given.draws > 0) compare_by_sampling(given, candidates, file, training.data, test_from, out);
  out.finish();
}

void durations(const arguments& given) {
  console out{given};
  const st::duration_correlations found =
      st::correlate_durations(read_events(given, out).data, {given.lags, given.ranks});
  out.object["acf"] = found.autocorrelations;
  out.object["pacf"] = found.partial;
  out.object["band"] = found.band;
  out.object["order"] = found.order;
  out.text << found;
  if (out.reporting()) out.figures.push_back(st::plot_correlations(found));
  out.finish();
}

}  // namespace program
