#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <variant>
#include <vector>

#include <stipple/analysis/catalog.hpp>
#include <stipple/analysis/choose.hpp>
#include <stipple/impl/choose/wording.hpp>
#include <stipple/impl/quakes/posterior.hpp>

namespace stipple::detail {

inline std::string words_for_draws(const aftershock_posterior& found) {
  const auto spread = [&](double aftershock_draw::*part) {
    std::vector<double> values(found.draws.size());
    std::ranges::transform(found.draws, values.begin(), part);
    return concat(decimals(quantile_of(values, 0.5), 2), " (",
                  decimals(quantile_of(values, 0.025), 2), " to ",
                  decimals(quantile_of(values, 0.975), 2), ")");
  };
  return concat("In it, Omori's p is ", spread(&aftershock_draw::p), " and the b-value ",
                spread(&aftershock_draw::b_value), ", with no magnitude above ",
                rounded(found.maximum, 4), ".");
}

STIPPLE_INLINE void add_aftershocks(chosen_fit& fitted, const specification& wanted,
                                    const fit_options& options) {
  constexpr double noticeable = 0.35;
  const events data = inside_of(fitted.choice.data, fitted.choice.named.region);
  const auto* const in_space = fitted.model.get_if<spatial_hawkes>();
  const any_hawkes* const in_time =
      in_space != nullptr ? &in_space->in_time() : fitted.model.get_if<any_hawkes>();
  if (in_time == nullptr || !is_omori(in_time->kernel_family()) || !suits_etas(wanted, data))
    return;
  const auto* const law =
      std::get_if<gutenberg_richter>(&held_as<exponential_marks>(in_time->marks()).distribution());
  if (law == nullptr || std::isinf(law->values().maximum) || !options.fixed.empty()) return;
  const bool is_in_sequence = main_shock_of(wanted, data).has_value();
  if (const catalog_summary magnitudes = summarise_catalog(data);
      !is_in_sequence && magnitudes.is_stable &&
      magnitudes.completeness > law->values().minimum + noticeable)
    fitted.warnings.push_back(concat("the catalogue looks complete only from magnitude ",
                                     rounded(magnitudes.completeness, 4),
                                     "; below that the b-value is too low, so give --min-mark"));
  // Places tell more about a whole record than this posterior in time could, and it has no taper.
  // But the rare large events of an explosive fit would flood its paths.
  const bool knows_more =
      (in_space != nullptr && !is_in_sequence) || in_time->kernel_family() != omori_kernel::family;
  if (knows_more && in_time->spectral_radius() < 1) return;
  const aftershock_sampler sampler{wanted, data, *in_time, in_space};
  random_engine random{wanted.seed, 3};
  const aftershock_posterior& found =
      fitted.aftershocks.emplace(sampler.sample(random, options.on_progress));
  std::vector<std::string>& words = fitted.finding;
  const std::string source = concat(
      "Forecasts come from a posterior",
      is_in_sequence ? " under the generic priors of aftershocks" : "",
      sampler.left_out() > 0 ? ", which allows for the small events missed after large ones" : "",
      ". ", words_for_draws(found));
  if (is_in_sequence) {
    words.insert(words.begin(),
                 {concat("Aftershocks of the magnitude ", rounded(found.main_magnitude, 4), " at ",
                         wording{wanted.axis}.time(found.main_time, *day_in(wanted) / 1000),
                         " are under way."),
                  source,
                  "All that follows is by maximum likelihood, which takes the catalogue as "
                  "complete, and is rough early in a sequence."});
  } else {
    words.push_back(source);
  }
  if (!day_in(wanted))
    words.emplace_back(
        "Given the unit of time (--unit), it would allow for a main shock, and for the small "
        "events missed after it.");
}

}  // namespace stipple::detail
