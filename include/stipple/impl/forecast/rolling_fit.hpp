#pragma once

#include <optional>
#include <string>
#include <vector>

#include <stipple/analysis/choose.hpp>
#include <stipple/baselines/product.hpp>
#include <stipple/baselines/trend.hpp>

namespace stipple::detail {

/// The record as it stood just before a time. Later events are gone, and not merely unscored.
inline events record_before(const events& data, double time) {
  const sequence& run = data.sequences()[0];
  std::vector<interval> pieces = run.window().pieces_within(-infinity, time);
  pieces.push_back({time, time});
  const window seen{std::move(pieces)};
  const bin_counts* const bins = run.bins();
  event_columns rows;
  std::vector<std::size_t> counts;
  if (bins != nullptr && !bins->marked() && !bins->located()) {
    for (const bin_count& cell : bins->cells_in({run.beginning(), time})) {
      column_set{.marked = false}.add(rows, {bins->grid().edge(cell.bin), cell.type});
      counts.push_back(cell.count);
    }
  } else {
    const event_columns middles = bins != nullptr ? run.at_middles().columns() : event_columns{};
    const event_columns& all = bins != nullptr ? middles : run.columns();
    for (std::size_t i = 0; i < all.times.size() && all.times[i] < time; ++i)
      columns_in(all).add(rows, row_of(all, i));
  }
  if (bins == nullptr) return data.with({sequence{std::move(rows), seen}});
  return data.with({sequence{
      std::make_shared<const bin_counts>(bins->grid(), rows, counts, bins->seed()), seen}});
}

/// The model with any trend laid over a longer span.
inline any_process stretched(const any_process& model, const interval& span) {
  const any_baseline* const background = model.erased().baseline();
  if (background == nullptr) return model;
  std::vector<any_baseline> factors = factors_of(*background);
  bool has_trend = false;
  for (any_baseline& factor : factors) {
    const auto* const trend = factor.get_if<trend_baseline>();
    if (trend == nullptr) continue;
    has_trend = true;
    factor =
        trend_baseline{{span, trend->degree(), std::vector(trend->type_count(), 1.0)}}.with_values(
            trend->values());
  }
  if (!has_trend) return model;
  any_baseline longer = factors.size() > 1 ? product_baseline{factors} : factors[0];
  if (const auto* const own = background->get_if<covariate_baseline>())
    longer = covariate_baseline{longer, own->table(), own->effects(), own->references()};
  return any_process{model.erased().with_baseline(longer)};
}

/// A model that keeps up with a growing record. Choosing is dear, so between choices the same
/// models are refitted from where they stood.
class rolling_fit {
 public:
  rolling_fit(const specification& wanted, fit_options options, const registry& known)
      : wanted_{&wanted}, options_{std::move(options)}, known_{&known} {
    options_.on_progress = {};
    options_.profile_up_to = 0;
  }

  /// `surprised` says that the last forecast missed widely.
  void update(const events& past, bool surprised) {
    constexpr double most_growth = 1.25;
    const auto count = static_cast<double>(past.scored_count());
    // A posterior of aftershocks is not refitted, but drawn anew.
    if (chosen_ && !surprised && !model_.aftershocks && count <= most_growth * chosen_at_ &&
        refit(past))
      return;
    chosen_ = choose(past);
    chosen_at_ = count;
    model_ = with_uncertainty(*chosen_);
  }

  // These need an update before them.
  [[nodiscard]] const uncertain_model& model() const { return model_; }
  [[nodiscard]] const model_choice& choice() const { return chosen_.value().choice; }

 private:
  [[nodiscard]] chosen_fit choose(const events& past) const {
    if (wanted_->marks.empty() || wanted_->kernel != "auto" || !wanted_->space.empty())
      return fit(*wanted_, past, options_, *known_);
    specification unmarked = *wanted_;
    unmarked.marks.clear();
    chosen_fit plain = fit(unmarked, past, options_, *known_);
    chosen_fit marked = fit(*wanted_, past, options_, *known_);
    return marked.aftershocks || (marked.model.marked() && marked.bic() < plain.bic()) ? marked
                                                                                       : plain;
  }

  /// False if the new events rule a model out.
  bool refit(const events& past) {
    constexpr std::size_t enough_iterations = 10;
    fit_options brief = options_;
    brief.search = false;
    brief.max_iterations = std::min(brief.max_iterations, enough_iterations);
    const events data = observed_as(past, choice());
    try {
      for (weighted_model& each : model_.models) {
        const fit_result<any_process> again =
            fit(stretched(each.model, span_of(data)), data, brief);
        if (again.explosive && !is_explosive(each.model)) return false;
        each = {again.model, again.spread, each.weight};
        model_.record = again.record;
      }
    } catch (const data_error&) {
      return false;
    }
    return true;
  }

  const specification* wanted_;
  fit_options options_;
  const registry* known_;
  std::optional<chosen_fit> chosen_;
  double chosen_at_ = 0;
  uncertain_model model_;
};

}  // namespace stipple::detail
