#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include <stipple/impl/plots/curves.hpp>
#include <stipple/impl/summary/long_run.hpp>
#include <stipple/io/report.hpp>

namespace stipple {

STIPPLE_INLINE summary::summary(bool figures_wanted)
    : with_figures{figures_wanted}, object_{std::make_shared<nlohmann::ordered_json>()} {}

STIPPLE_INLINE void summary::warn(const std::vector<std::string>& more, const std::string& prefix) {
  for (const std::string& warning : more) warnings.push_back(prefix + warning);
}

STIPPLE_INLINE void summary::add(const remarks& said) {
  for (const std::string& note : said.notes) text << note << "\n\n";
  warn(said.warnings);
}

STIPPLE_INLINE void summary::set(const std::string& key, double value) { (*object_)[key] = value; }

STIPPLE_INLINE std::string summary::json() const {
  nlohmann::ordered_json result = *object_;
  // The last guard against a figure that has overflowed, or that a solver has lost.
  for (const std::string key : {"log_likelihood", "mean", "variance", "total_mean",
                                "total_variance", "expected", "untreated"}) {
    if (!result.contains(key)) continue;
    for (const auto& entry : result[key]) {
      const auto value = entry.get<double>();
      if (!std::isfinite(value) || (value < 0 && key != "log_likelihood"))
        detail::fail<limit_error>("the result cannot be worked out in floating point: its ", key,
                                  " came to ", value);
    }
  }
  result["warnings"] = warnings;
  return detail::json_text(result);
}

STIPPLE_INLINE std::vector<figure> default_figures(const any_process& model,
                                                   const event_file& file) {
  if (!(file.data.duration() > 0)) return {};
  std::vector<figure> figures;
  const double longest = detail::data_summary{file.data, file.data.type_count()}.longest_span;
  figures.push_back(plot_intensity(model, file.data, file.axis));
  figures.push_back(plot_residuals(residuals(model, file.data)));
  const auto* const in_space = model.get_if<spatial_hawkes>();
  const any_hawkes* const in_time = detail::dense_part(model);
  if (in_time != nullptr) {
    for (figure& each : plot_cycles(in_time->baseline(), detail::span_of(file.data), file.axis))
      figures.push_back(std::move(each));
  }
  if (in_time != nullptr && in_time->kernel_family() != "none") {
    figures.push_back(plot_kernels(*in_time, longest, file.axis));
    if (model.type_count() > 1) figures.push_back(plot_branching(*in_time));
  }
  if (in_space != nullptr) figures.push_back(plot_map(*in_space, file.data));
  if (const auto* const found = model.get_if<mtd>())
    figures.push_back(plot_hazard(*found, file.data, file.axis));
  if (const auto* const found = model.get_if<segmented_hawkes>())
    figures.push_back(plot_kernels(*found, longest, file.axis));
  for (const curve_chart& each :
       detail::own_family_of(model).account(model, file.data, file.axis).charts)
    figures.push_back(detail::plot_curves(each, file.axis));
  return figures;
}

STIPPLE_INLINE void draw(summary& out, const any_process& model, const event_file& file) {
  if (!out.with_figures) return;
  for (figure& each : default_figures(model, file)) out.figures.push_back(std::move(each));
}

STIPPLE_INLINE void describe(summary& out, const event_file& file) {
  const auto runs = file.data.sequences();
  out.text << text::counted(file.data.scored_count(), "event");
  if (file.data.type_count() > 1) out.text << " of " << file.data.type_count() << " types";
  if (runs.size() > 1) {
    out.text << " in " << runs.size() << " sequences";
  } else {
    out.text << " from " << text::rounded(runs[0].window().start(), 12) << " to "
             << text::rounded(runs[0].window().end(), 12);
    out.object()["window"] = {{"start", runs[0].window().start()}, {"end", runs[0].window().end()}};
  }
  if (file.axis) {
    out.text << " (unit: " << name_of(file.axis->unit) << ", counted from "
             << file.axis->clock.text_at(file.axis->origin)
             << (file.axis->clock.zone().empty() ? "" : ", in ") << file.axis->clock.zone()
             << ")\n";
  } else {
    out.text << " (unit: " << (file.unit() ? name_of(*file.unit()) : "that of the time column")
             << ")\n";
  }
  if (const auto& map = file.projection)
    out.text << "distances are in km, on a map centred at longitude "
             << text::rounded(map->longitude, 7) << " and latitude "
             << text::rounded(map->latitude, 7) << '\n';
  out.text << '\n';
  out.object()["events"] = file.data.scored_count();
  out.warn(file.notes);
  out.warn(detail::warnings_about({file.data, file.data.type_count()}));
}

}  // namespace stipple
