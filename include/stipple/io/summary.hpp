#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include <stipple/analysis/backtest.hpp>
#include <stipple/analysis/candidates.hpp>
#include <stipple/analysis/catalog.hpp>
#include <stipple/analysis/choose.hpp>
#include <stipple/analysis/durations.hpp>
#include <stipple/analysis/intervention.hpp>
#include <stipple/analysis/predictive.hpp>
#include <stipple/analysis/risk.hpp>
#include <stipple/analysis/segment.hpp>
#include <stipple/analysis/surrogate.hpp>
#include <stipple/inference/each.hpp>
#include <stipple/inference/fit_histogram.hpp>
#include <stipple/inference/fit_network.hpp>
#include <stipple/io/figure.hpp>
#include <stipple/io/read_events.hpp>

namespace stipple {

/// Results in three forms at once: as text for a terminal, as one JSON object, and as figures. The
/// `describe` functions add to it, and `write_report` makes a page of it.
class summary {
 public:
  /// Figures cost time, and so are drawn only if they are wanted.
  explicit summary(bool figures_wanted = false);

  /// Adds warnings, each after the prefix.
  void warn(const std::vector<std::string>& more, const std::string& prefix = "");
  /// The notes go into the text, and the warnings join the others.
  void add(const remarks& said);
  /// Puts a number at the top of the JSON object.
  void set(const std::string& key, double value);
  /// To use it, include <nlohmann/json.hpp>.
  [[nodiscard]] nlohmann::ordered_json& object() { return *object_; }
  /// With the warnings. Throws `limit_error` if a main figure has overflowed.
  [[nodiscard]] std::string json() const;

  std::ostringstream text;            ///< For a terminal, without the warnings.
  std::vector<std::string> warnings;  ///< In words, every reason for doubt.
  std::vector<figure> figures;        ///< Those that were drawn so far.
  /// For a report: the sentences that lead it.
  std::vector<std::string> finding;
  std::vector<stipple::text::titled_table> tables;  ///< And the tables that it sets apart.
  bool with_figures;                                ///< Whether `describe` draws any.

 private:
  std::shared_ptr<nlohmann::ordered_json> object_;
};

/// The plots that suit a model and its events.
std::vector<figure> default_figures(const any_process& model, const event_file& file);
/// Adds those, if figures are wanted.
void draw(summary& out, const any_process& model, const event_file& file);

/// What was read, with all that is doubtful about it. The other functions leave those warnings out.
void describe(summary& out, const event_file& file);

/// The file with its events as a choice found them to be observed, and with that in its `reading`,
/// for `save_model`.
event_file as_chosen(event_file file, const model_choice& choice);

/// What was chosen, for a model that is then sampled, compared or made sparse.
void describe(summary& out, const model_choice& choice);

/// The finding, the candidates, and then all that is said of any fit.
void describe(summary& out, const chosen_fit& fitted, const event_file& file);

/// A fit: its estimates, what they mean in the long run, the tests of fit, and the default figures.
void describe(summary& out, const fit_result<any_process>& fitted, const event_file& file);
/// The same, with the heights of the histograms.
void describe(summary& out, const histogram_fit& fitted, const event_file& file);
/// The same, with the path of penalties and the strongest links.
void describe(summary& out, const network_fit& fitted, const event_file& file);
/// The segments, and the evidence for each cut.
void describe(summary& out, const segmentation& found, const event_file& file);
/// After one of those: completes its model with the doubt about it, as a model file has that.
void describe_uncertainty(summary& out, const uncertain_model& model,
                          const std::optional<time_axis>& axis);
/// The result of `bootstrap_ks`.
void describe_bootstrap(summary& out, const test_result& ks, std::size_t replicates);
/// The result of `surrogate_test`.
void describe(summary& out, const surrogate_result& chance);
/// Throws `data_error` if the model rules an event out.
void describe_score(summary& out, const any_process& model, const event_file& file);

/// `training` are the events that were sampled on, which may be a part of the file.
void describe(summary& out, const posterior<any_process>& sampled, const event_file& file,
              const events& training);
/// Of the events after `test_from`, which is spelled as it is to be shown.
void describe_prediction(summary& out, double log_likelihood, const std::string& test_from);

/// Each sequence's own fit, and the quartiles over them. It gives the rows as CSV.
std::string describe(summary& out, const std::vector<own_result<fit_result<any_process>>>& results,
                     const event_file& file);
/// The same for each sequence's own posterior.
std::string describe(summary& out, const std::vector<own_result<posterior<any_process>>>& results,
                     const event_file& file);

/// The result of `stipple::compare`. `training` are the events that were fitted.
void describe(summary& out, const std::vector<ranked_model>& ranking, const event_file& file,
              const events& training);
/// After the ranking of the same models by their fits.
void describe(summary& out, const std::vector<ranked_posterior>& ranking, const events& training);
/// The result of `correlate_durations`.
void describe(summary& out, const duration_correlations& found);

/// The result of `summarise_catalog`.
void describe(summary& out, const catalog_summary& found);

/// The chances of large earthquakes in the next day and week, for a model with `aftershocks`. `day`
/// is in model time. The magnitudes are `options.above`, or else whole ones. Throws
/// `argument_error` for any other model.
void describe_outlook(summary& out, const uncertain_model& model, const sequence& history,
                      double day, forecast_options options, random_engine& random);

/// In the JSON object it stands under `key`, or at the top if that is empty.
void describe(summary& out, const forecast_result& result, const std::string& key = "");
/// The result of `stipple::backtest`. With an axis, times are dates.
void describe(summary& out, const backtest_result& result,
              const std::optional<time_axis>& axis = {});

/// `period` is the length of the moving period, spelled as it is to be shown.
void describe(summary& out, const risk_result& result, double threshold, const std::string& period);
/// Of the counts up to the horizon, with no event before.
void describe_moments(summary& out, const any_process& model, double horizon,
                      const std::optional<time_axis>& axis = {});

/// Of the counts in a horizon long after the start, and of the time that a process takes to get
/// there.
void describe_stationary(summary& out, const any_process& model, double horizon);

/// The best plan, beside the heuristics and other budgets. `chances` are those of `chances_chosen`,
/// or empty.
void describe_plan(summary& out, const intervention& planner, const plan_options& options,
                   const std::vector<std::string>& type_names,
                   const std::vector<double>& chances = {});
/// The result of `gain_interval` for that plan.
void describe_gain(summary& out, const interval& gain);

/// The result of `simulate_intervention` under that plan.
void describe_treated_future(summary& out, const forecast_result& future);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/summary/each.ipp>
#include <stipple/impl/summary/fits.ipp>
#include <stipple/impl/summary/futures.ipp>
#include <stipple/impl/summary/plans.ipp>
#include <stipple/impl/summary/posteriors.ipp>
#include <stipple/impl/summary/quakes.ipp>
#include <stipple/impl/summary/rankings.ipp>
#include <stipple/impl/summary/summary.ipp>
#endif
