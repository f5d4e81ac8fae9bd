#pragma once

#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/check.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/support/sort.hpp>

namespace stipple {

/// A model to be fitted, of any family.
class candidate {
 public:
  template <parametric_process Process>
  candidate(std::string label, const Process& shape, fit_options chosen = {})
      : name{std::move(label)},
        options{std::move(chosen)},
        model_{shape},
        fit_{&fit_as<detail::kept_as<Process>>} {
    detail::check_is_process(shape, "ranked");
  }

  /// A model that `fitter` makes from the events, as `fit_histogram` and `segment` do. It must
  /// score all of them.
  template <std::invocable<const events&> Fitter>
  candidate(std::string label, Fitter fitter)
      : name{std::move(label)}, fit_{[fitter](const candidate& /*self*/, const events& data) {
          const auto fitted = fitter(data);
          return fit_result<any_process>{fitted, fitted.model};
        }} {}

  /// The model to be fitted, unless a function makes it.
  [[nodiscard]] const std::optional<any_process>& model() const { return model_; }
  [[nodiscard]] fit_result<any_process> fit_to(const events& data) const {
    return fit_(*this, data);
  }

  std::string name;
  fit_options options;

 private:
  template <class Process>
  static fit_result<any_process> fit_as(const candidate& self, const events& data) {
    fit_result<Process> fitted = fit(detail::held_as<Process>(*self.model_), data, self.options);
    return {fitted, std::move(fitted.model)};
  }

  std::optional<any_process> model_;
  std::function<fit_result<any_process>(const candidate&, const events&)> fit_;
};

struct ranked_model {
  std::string name;
  fit_result<any_process> fit;
  test_result ks{};
  /// NaN unless some time was held out.
  double test_log_likelihood = detail::not_a_number;
};

namespace detail {

struct split_data {
  events training;
  std::optional<events> testing;
};

/// The events that every candidate scores, before and after `test_from`.
template <class Candidate>
split_data split_for(const std::vector<Candidate>& candidates, events data,
                     std::optional<double> test_from) {
  const auto located = [](const std::optional<any_process>& model) {
    return model && model->located();
  };
  for (const Candidate& each : candidates) {
    const std::optional<any_process>& model = each.model();
    if (located(model) != located(candidates[0].model()))
      fail("a model in space and one without cannot be ranked together: ", each.name, " and ",
           candidates[0].name, " score different things");
    if (!model) continue;
    check_suits(*model, data);
    std::optional<events> part = scored_part(*model, data);
    if (!part)
      fail<data_error>("too few events to compare: the likelihood of ", each.name,
                       " is conditional on all of them; lower its order");
    data = *std::move(part);
  }
  if (!test_from) return {data, {}};
  return {data.until(*test_from), data.after(*test_from)};
}

}  // namespace detail

/// Fits each candidate and ranks them, best first: by AIC, or by the log-likelihood of the events
/// after `test_from` if that is given. The fits then see only the events up to it.
///
/// All are scored on the same events. Those that any likelihood is conditional on, such as the
/// first few under an MTD model, are history to every one.
template <std::same_as<candidate> Candidate = candidate>
std::vector<ranked_model> compare(const std::vector<Candidate>& candidates, const events& data,
                                  std::optional<double> test_from = {}) {
  const auto [training, testing] = detail::split_for(candidates, data, test_from);
  std::vector<ranked_model> ranking;
  for (const Candidate& each : candidates) {
    ranked_model& entry = ranking.emplace_back(ranked_model{each.name, each.fit_to(training)});
    entry.ks = kolmogorov_smirnov(residuals(entry.fit.model, training));
    if (testing) entry.test_log_likelihood = log_likelihood(entry.fit.model, *testing);
  }
  detail::sort_highest_first(ranking, [&](const ranked_model& entry) {
    return test_from ? entry.test_log_likelihood : -entry.fit.aic();
  });
  return ranking;
}

inline std::ostream& operator<<(std::ostream& out, const std::vector<ranked_model>& ranking) {
  const bool tested = !ranking.empty() && !std::isnan(ranking[0].test_log_likelihood);
  detail::text_table table{{"model", "parameters", "log-likelihood", "AIC", "KS p-value"}};
  if (tested) table[0].emplace_back("held-out log-likelihood");
  for (const auto& [name, fitted, ks, held_out] : ranking) {
    table.push_back({name, detail::to_text(fitted.free_count()),
                     detail::decimals(fitted.log_likelihood, 4), detail::decimals(fitted.aic(), 2),
                     detail::rounded(ks.p_value, 3)});
    if (tested) table.back().push_back(detail::decimals(held_out, 4));
  }
  return out << detail::aligned(table);
}

}  // namespace stipple
