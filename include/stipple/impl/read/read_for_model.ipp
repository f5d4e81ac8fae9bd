#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <istream>
#include <optional>
#include <string>
#include <variant>

#include <stipple/core/counts.hpp>
#include <stipple/impl/hawkes/marks_of.hpp>
#include <stipple/io/read_for_model.hpp>
#include <stipple/models/mtd.hpp>

namespace stipple {

namespace detail {

/// The least mark that a model's law of marks can give; or nothing.
inline std::optional<double> least_mark(const any_process& model) {
  const exponential_marks* const marks = exponential_marks_of(model);
  if (marks == nullptr) return {};
  if (const auto* const law = std::get_if<gutenberg_richter>(&marks->distribution()))
    return law->values().minimum;
  if (const auto* const seen = std::get_if<observed_marks>(&marks->distribution()))
    return seen->values().front();
  return {};
}

STIPPLE_INLINE void take_threshold(read_options& options, const any_process& model,
                                   std::optional<double> saved) {
  if (options.mark.empty() && (saved || model.marked()))
    fail<data_error>(saved
                         ? concat("the model is of the events with a mark of ", *saved, " or more")
                         : "the model uses marks",
                     "; name their column with --mark");
  const std::optional<double> least = saved ? saved : least_mark(model);
  if (options.min_mark && least &&
      (saved ? *options.min_mark != *saved : *options.min_mark > *least))
    fail("the model is of the events with a mark of ", *least,
         " or more, and would be wrong for those from ", *options.min_mark,
         "; leave out --min-mark, or fit again with it");
  if (saved) options.min_mark = saved;
}

STIPPLE_INLINE void take_states(read_options& options, const any_process& model) {
  const std::vector<std::string>& names = model.state_names();
  if (!options.state.empty()) return;
  for (const std::string& name : names)
    options.state += concat(options.state.empty() ? "" : ",", name);
}

STIPPLE_INLINE void take_map(read_options& options, const spatial_hawkes& model) {
  if (!options.longitude.empty() && !model.projection())
    fail<data_error>(
        "the model is in plane coordinates, not on the globe; give those with --x and --y");
  if (!options.x.empty() && model.projection())
    fail<data_error>(
        "the model is on the globe, and would take x and y for km on its own map; give "
        "longitude and latitude with --lon and --lat");
  options.projection = model.projection();
}

STIPPLE_INLINE void take_resolution(event_file& file, const read_options& options,
                                    const any_process& model, const event_reading& saved) {
  const double own = saved.resolution.value_or(0);
  if (!file.data.knows_resolution()) {
    const double width =
        saved.resolution || !model.scores_bins()
            ? own
            : find_resolution(file.data, file.axis, model.get_if<mtd>() != nullptr);
    if (width > 0) file.data = in_bins(file.data, width, file.axis, options.seed);
    if (width > own)
      file.notes.push_back(concat("the times are rounded to ", rounded(width),
                                  ", and are counted in those bins (see --resolution)"));
    file.reading.resolution = width > 0 ? width : saved.resolution;
  }
  // A table of counts may have bins of its own, unless the model's dispersion is tied to others.
  const auto* const in_time = model.get_if<any_hawkes>();
  const bool is_free =
      options.resolution.empty() && (in_time == nullptr || in_time->dispersion().is_none());
  if (const double given = file.data.resolution();
      own > 0 && given > 0 && std::abs(given - own) > 1e-6 * own && !is_free)
    fail("the model was fitted to times rounded to ", rounded(own), ", not ", rounded(given),
         options.resolution.empty()
             ? ""
             : "; leave out --resolution, or give 0 if these times are exact");
  if (options.keep_ties && own > 0 && !saved.observed.keep_ties)
    fail("the model was fitted to events that were not kept together; leave out --keep-ties");
  file.reading.observed = saved.observed;
  if (options.keep_ties) file.reading.observed.spread = file.reading.observed.keep_ties = true;
}

STIPPLE_INLINE void note_differences(event_file& file, const any_process& model,
                                     const event_reading& saved) {
  if (!saved.where.empty() && file.reading.where.empty())
    file.notes.push_back(concat("the model was fitted only to rows with ", listed(saved.where),
                                ", and all of these rows are read (see --where)"));
  const std::optional<double> least = saved.min_mark ? std::nullopt : least_mark(model);
  std::size_t smaller = 0;
  for (const sequence& run : file.data.sequences())
    smaller +=
        std::ranges::count_if(run.marks(), [&](double mark) { return least && mark < *least; });
  if (smaller > 0)
    file.notes.push_back(concat(counted(smaller, "event"), " with a mark below ", *least,
                                ", the least that the model knows (see --min-mark)"));
}

}  // namespace detail

STIPPLE_INLINE std::optional<in_open_hours> closing_in(const model_file<any_process>& saved,
                                                       const interval& span) {
  const std::vector<std::string> closed = closed_times(saved.reading);
  if (closed.empty()) return {};
  if (!saved.axis) detail::fail("--days and --closed-hours need a model of dates");
  const in_open_hours model{saved.model, *saved.axis, closed, span.start};
  return model.closes_before(span.end) ? std::optional{model} : std::nullopt;
}

}  // namespace stipple
