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

/// With dates, a date; or on a cycle of a day, a time of day.
std::string time_text(double time, const st::event_file& file, std::optional<double> period) {
  if (!file.axis) return st::detail::rounded(time);
  const bool daily =
      period &&
      std::abs(*period * st::detail::nanoseconds_in(file.axis->unit) / 86400e9 - 1) < 1e-9;
  if (period && !daily) return st::detail::rounded(time);
  st::instant moment = file.axis->moment_at(time);
  if (file.axis->unit >= st::time_unit::s)
    moment = {moment.seconds + (moment.nanoseconds < 500'000'000 ? 0 : 1)};
  const std::string text = st::detail::iso_text(moment);
  return st::detail::concat(daily ? text.substr(text.find('T') + 1, 5) : text, " (",
                            st::detail::rounded(time), ")");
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
  if (given.output == "-") throw usage_error{"-o takes a file name; --json prints the model"};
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
  out.object.update(fit_json(found, found.model, file.axis));
  report_check(found.model, file.data, out);
  out.warn(own_warnings(found.warnings, file.data));
  if (out.reporting())
    out.figures = {st::plot_segments(found, file.axis), st::plot_hierarchy(found, file.axis)};
  draw_model(found.model, file, out);
  export_tables(given, found.model, file.data);
  if (!given.output.empty()) st::save_model(given.output, found.model, file.axis);
  out.finish();
}

}  // namespace program
