// The command that ranks models: compare.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include <stipple/stipple.hpp>

#include "inputs.hpp"
#include "model_choice.hpp"
#include "reports.hpp"
#include "sampling.hpp"

namespace program {
namespace st = stipple;
namespace {

/// Under a link, the three models of Deutsch and Ross; otherwise Poisson and each kernel.
std::vector<st::candidate<>> chosen_candidates(const arguments& given,
                                               const st::event_file& training, console& out) {
  const st::fit_options options = chosen_options(given, out);
  arguments linear = given;
  linear.link = "identity";
  if (given.link != "identity") {
    return {{"inhibition", chosen_model(given, given.kernel, training), options},
            {"excitation", chosen_model(linear, given.kernel, training), options},
            {"background", chosen_model(linear, "none", training), options}};
  }
  if (given.kernel != "exponential")
    throw usage_error{"without --link, compare tries every kernel; leave out --kernel"};
  std::vector<st::candidate<>> candidates{
      {"poisson", chosen_model(given, "none", training), options}};
  for (const std::string kernel : {"exponential", "gamma", "lomax", "omori"})
    candidates.push_back({kernel, chosen_model(given, kernel, training), options});
  return candidates;
}

/// Adds each model's posterior figures to its entry, and ranks the entries by those.
void compare_by_sampling(const arguments& given, const std::vector<st::candidate<>>& candidates,
                         const st::event_file& file, std::optional<double> test_from,
                         console& out) {
  std::vector<st::posterior_candidate<>> sampled;
  sampled.reserve(candidates.size());
  for (const auto& each : candidates)
    sampled.push_back({each.name, each.model, chosen_sampling(given, each.model, file, out)});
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
    out.warn(
        own_warnings(ranked.sampled.warnings, test_from ? file.data.until(*test_from) : file.data),
        ranked.name + ", sampled: ");
  }
  out.object["models"] = entries;
}

}  // namespace

void compare(const arguments& given) {
  if (given.paper_priors && given.draws == 0) throw usage_error{"--paper-priors needs --draws"};
  console out{given};
  const st::event_file file = read_events(given, out);
  std::optional<double> test_from;
  if (!given.test_from.empty()) test_from = file.time_of(given.test_from);

  // Settings that come from the data must not see the held-out part.
  const st::event_file training{test_from ? file.data.until(*test_from) : file.data, file.axis};
  const std::vector<st::candidate<>> candidates = chosen_candidates(given, training, out);
  const auto ranking = st::compare(candidates, file.data, test_from);
  out.text << ranking;
  for (const auto& [name, fitted, ks, held_out] : ranking) {
    out.object["models"].push_back({{"name", name},
                                    {"log_likelihood", fitted.log_likelihood},
                                    {"aic", fitted.aic()},
                                    {"bic", fitted.bic()},
                                    {"converged", fitted.converged},
                                    {"ks", to_json(ks)}});
    if (test_from) out.object["models"].back()["test_log_likelihood"] = to_json(held_out);
    out.warn(own_warnings(fitted.warnings, training.data), name + ": ");
    if (held_out == -st::detail::infinity) {
      out.warn({"a held-out event falls where the fitted intensity is zero; softplus, or sampling "
                "(--draws), rules out fewer events"},
               name + ": ");
    }
  }
  if (given.draws > 0) compare_by_sampling(given, candidates, file, test_from, out);
  out.finish();
}

}  // namespace program
