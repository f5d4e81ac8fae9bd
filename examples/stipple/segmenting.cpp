// The command that finds changes: segment.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/analysis/segment.hpp>
#include <stipple/io/report.hpp>

#include "figures.hpp"
#include "histogram_choice.hpp"
#include "inputs.hpp"
#include "reports.hpp"

namespace program {

namespace st = stipple;
namespace {

/// With dates, a date; or on a cycle of a day or a week, a time of day.
std::string time_text(double time, const st::event_file& file, std::optional<double> period) {
  if (!file.axis) return st::detail::rounded(time);
  const double days = period.value_or(0) / file.length_of("1day");
  const bool weekly = std::abs(days - 7) < 1e-9;
  if (period && !weekly && std::abs(days - 1) > 1e-9) return st::detail::rounded(time);
  // A cycle starts on a Monday at midnight, as does the 5th of January 1970.
  st::instant reading =
      period ? st::time_axis{{4 * st::detail::seconds_a_day}, file.axis->unit}.moment_at(time)
             : file.axis->reading_at(time);
  if (file.axis->unit >= st::time_unit::s)
    reading = {reading.seconds + (reading.nanoseconds < 500'000'000 ? 0 : 1)};
  std::string text = st::detail::iso_text(reading);
  if (period) text = text.substr(text.find('T') + 1, 5);
  if (weekly)
    text = st::detail::concat(
        st::detail::weekday_names.at((reading.seconds / st::detail::seconds_a_day + 3) % 7), " ",
        text);
  return st::detail::concat(text, " (", st::detail::rounded(time), ")");
}

void report_hierarchy(const st::cut_hierarchy& hierarchy, console& out) {
  out.object["sectors"] = hierarchy.rates.size();
  out.object["support"] = hierarchy.lag_edges.back();
  out.object["hierarchy"] = hierarchy.cuts;
  out.object["scores"] = hierarchy.scores;
  out.text << "\ncuts on the edges of the " << hierarchy.rates.size()
           << " sectors, with a support of " << st::detail::rounded(hierarchy.lag_edges.back(), 4)
           << ":\n";
  for (std::size_t k = 1; k < std::min<std::size_t>(hierarchy.cuts.size(), 6); ++k) {
    out.text << k + 1 << " segments:";
    for (const double cut : hierarchy.cuts[k]) out.text << "  " << st::detail::rounded(cut);
    out.text << '\n';
  }
  out.text << '\n';
}

}  // namespace

void segment(const arguments& given) {
  console out{given};
  const st::event_file file = read_events(given, out);
  const st::segmentation found = st::segment(file.data, chosen_segments(given, file, out));
  out.text << st::detail::segment_tables(
      found, [&](double time) { return time_text(time, file, found.model.period()); });
  out.object["cuts"] = found.model.cuts();
  out.object["evidence"] = st::detail::json::array();
  for (const auto& [time, statistic, p_value] : found.cuts)
    out.object["evidence"].push_back(
        {{"time", time}, {"statistic", statistic}, {"p_value", p_value}});
  for (std::size_t k = 0; const st::fitted_segment& each : found.segments) {
    const st::any_hawkes& model = found.model.segments()[k++];
    out.object["segments"].push_back({{"start", each.start},
                                      {"end", each.end},
                                      {"baseline", st::detail::sum_of(model.baseline().values())},
                                      {"branching", model.spectral_radius()},
                                      {"events", each.event_count},
                                      {"effects", to_json(each.effects)}});
  }
  report_hierarchy(found.hierarchy, out);
  out.object.update(fit_json(found, found.model, file));
  report_check(found.model, file.data, out);
  out.warn(own_warnings(found.warnings, file.data));
  if (out.reporting())
    out.figures = {st::plot_segments(found, file.axis), st::plot_hierarchy(found, file.axis)};
  draw_model(found.model, file, out);
  export_tables(given, found.model, file.data);
  save_model(given.output, found.model, file);
  out.finish();
}

}  // namespace program
