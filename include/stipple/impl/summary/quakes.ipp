#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include <stipple/impl/summary/json_forms.hpp>
#include <stipple/io/plots/places.hpp>

namespace stipple {

STIPPLE_INLINE void describe(summary& out, const catalog_summary& found) {
  out.object().update({{"completeness", found.completeness},
                       {"b_value", found.b_value},
                       {"b_value_error", found.b_value_error},
                       {"bin_width", found.bin_width},
                       {"complete_events", found.complete_count},
                       {"stable", found.is_stable}});
  out.text << found;
  if (out.with_figures) out.figures.push_back(plot_magnitudes(found));
}

STIPPLE_INLINE void describe_outlook(summary& out, const uncertain_model& model,
                                     const sequence& history, double day, forecast_options options,
                                     random_engine& random) {
  if (!model.aftershocks) detail::fail("an outlook needs the posterior of an ETAS fit");
  if (options.above.empty()) {
    const double last =
        std::floor(std::min(model.aftershocks->main_magnitude + 1, model.aftershocks->maximum));
    for (double magnitude = std::ceil(model.aftershocks->minimum); magnitude <= last; ++magnitude)
      options.above.push_back(magnitude);
  }
  options.keep_paths = false;
  detail::text_table table{{"chance of magnitude"}};
  for (const double magnitude : options.above) table[0].push_back(text::rounded(magnitude) + "+");
  for (const auto& [name, days] : {std::pair{"day", 1}, {"week", 7}}) {
    options.horizon = days * day;
    table.push_back({text::concat("in the next ", name)});
    for (const auto& [mark, mean, chance] : forecast(model, history, options, random).above) {
      out.object()["outlook"][name].push_back({{"mark", mark}, {"mean", mean}, {"chance", chance}});
      // Paths cannot tell a chance that is nearer to 0 or 1 than this.
      const double least = std::min(10 / static_cast<double>(options.paths), 0.1);
      if (chance < least || chance > 1 - least) {
        table.back().push_back(chance < least
                                   ? text::concat("<", text::rounded(100 * least, 2), "%")
                                   : text::concat(">", text::rounded(100 - 100 * least, 5), "%"));
      } else {
        table.back().push_back(text::rounded(100 * chance, chance > 0.99 ? 4 : 2) + "%");
      }
    }
  }
  out.text << '\n' << text::aligned(table);
}

}  // namespace stipple
