#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/analysis/check.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple {

/// A model to be fitted, of any family.
class candidate {
 public:
  /// A model of this shape, for `stipple::fit`. Throws `argument_error` for one that cannot be
  /// simulated, as under a pseudo-likelihood.
  template <parametric_process Process>
  candidate(std::string label, const Process& shape, fit_options chosen = {})
      : name{std::move(label)}, options{std::move(chosen)}, shape_{shape} {
    detail::check_is_process(shape, "ranked");
  }

  /// A model that `fitter` makes from the events, as `fit_histogram` and `segment` do. It must
  /// score all of them.
  template <std::invocable<const events&> Fitter>
  candidate(std::string label, Fitter fitter)
      : name{std::move(label)}, fitter_{[fitter](const events& data) {
          const auto fitted = fitter(data);
          return fit_result<any_process>{fitted, fitted.model};
        }} {}

  /// The model to be fitted, unless a function makes it.
  [[nodiscard]] std::optional<any_process> model() const {
    return shape_ ? std::optional{shape_->model} : std::nullopt;
  }
  /// Fits it, or has its function make it.
  [[nodiscard]] fit_result<any_process> fit_to(const events& data) const {
    return shape_ ? detail::fit_any(*shape_, data, options) : fitter_(data);
  }

  std::string name;     ///< As it is shown in a ranking.
  fit_options options;  ///< For its fit, unless a function makes it.
  /// Parameters that were spent on finding the model, such as its cuts.
  std::size_t searched = 0;

 private:
  std::optional<detail::fittable> shape_;
  std::function<fit_result<any_process>(const events&)> fitter_;
};

/// A row of what `stipple::compare` gives.
struct ranked_model {
  std::string name;             ///< That of its candidate.
  fit_result<any_process> fit;  ///< To the training events.
  test_result ks{};             ///< The Kolmogorov-Smirnov test of its residuals on those.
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
  // A chance of counts cannot be set beside a density of times.
  if (!std::ranges::all_of(candidates, [&](const Candidate& each) {
        const std::optional<any_process> model = each.model();
        return model && by_bins(*model, data) != nullptr;
      }))
    data = data.spread();
  for (const Candidate& each : candidates) {
    const std::optional<any_process> model = each.model();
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

/// Fits each candidate and ranks them, best first: by BIC, or by the log-likelihood of the events
/// after `test_from` if that is given. The fits then see only the events up to it.
///
/// All are scored on the same events. Those that any likelihood is conditional on, such as the
/// first few under an MTD model, are history to every one. Throws `argument_error` if only some
/// models are in space, and `data_error` if no event is left to score.
std::vector<ranked_model> compare(const std::vector<candidate>& candidates, const events& data,
                                  std::optional<double> test_from = {});

/// Events to fit, and others to judge the fit by.
struct held_out_split {
  events training;  ///< For the fit.
  events testing;   ///< For the score.
};

/// Holds out a share of the sequences, evenly spread over their order: 0.2 takes one in five. Each
/// side gets at least one. Throws `data_error` if there is only one, and `argument_error` unless
/// the share lies between 0 and 1.
held_out_split hold_out_sequences(const events& data, double share);

/// Fits each candidate to the training events, and ranks them by the log-likelihood of the others.
std::vector<ranked_model> compare(const std::vector<candidate>& candidates,
                                  const held_out_split& split);

/// A table with a row for each model.
std::ostream& operator<<(std::ostream& out, const std::vector<ranked_model>& ranking);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/compare.ipp>
#endif
