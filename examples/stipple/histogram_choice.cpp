#include "histogram_choice.hpp"

#include <initializer_list>
#include <string>
#include <utility>

#include "baseline_choice.hpp"
#include "inputs.hpp"
#include "mtd_choice.hpp"
#include "space_choice.hpp"

namespace program {

namespace st = stipple;
namespace {

st::bin_options chosen_bins(const arguments& given, const st::event_file& file) {
  st::bin_options bins{.count = given.bins};
  if (!given.support.empty())
    bins.support = st::detail::checked("--support", st::domain::positive,
                                       length_of("--support", given.support, file.axis));
  if (given.bin_spacing == "even") bins.spacing = st::bin_spacing::even;
  if (given.bin_spacing == "logarithmic") bins.spacing = st::bin_spacing::logarithmic;
  return bins;
}

st::histogram_method chosen_method(const arguments& given) {
  return given.method == "wiener-hopf" ? st::histogram_method::wiener_hopf
                                       : st::histogram_method::em;
}

}  // namespace

void check_histogram_options(const arguments& given) {
  if (!given.histogram() && !given.segmented &&
      (!(given.support + given.bin_spacing).empty() || given.bins > 0 || given.smoothness != 0))
    throw usage_error{
        "--support, --bins, --bin-spacing and --smoothness are for --kernel histogram"};
}

st::histogram_options chosen_histogram(const arguments& given, const st::event_file& file,
                                       console& out) {
  const arguments usual;
  check_space_options(given);
  for (const auto& [name, used] : std::initializer_list<std::pair<std::string, bool>>{
           {"--kernel " + given.kernel,
            given.kernel != "histogram" && given.kernel != usual.kernel},
           {"an MTD model", given.process == "mtd" || has_mtd_options(given)},
           {"a location", given.located()},
           {"--mark without --min-mark", !given.mark.empty() && !given.min_mark},
           {"--mark-law", given.mark_law != usual.mark_law || given.max_mark},
           {"--link", given.link != usual.link},
           {"--decay self-cross", given.decay == "self-cross"},
           {"--fix or --free", !given.fixed.empty() || !given.freed.empty()},
           {"--each", given.each},
           {"--bootstrap or --surrogates", given.bootstrap + given.surrogates > 0}}) {
    if (used) throw usage_error{name + " does not go with a histogram kernel"};
  }
  if (given.min_mark) out.warn({"a histogram kernel uses the marks only to leave events out"});
  st::histogram_options options{.bins = chosen_bins(given, file),
                                .method = chosen_method(given),
                                .smoothness = given.smoothness,
                                .max_iterations = given.max_iterations,
                                .threads = given.threads,
                                .on_progress = out.progress()};
  const st::any_baseline background = chosen_baseline(given, file);
  if (background.get_if<st::constant_baseline>() != nullptr) return options;
  const auto* const pieces = background.get_if<st::piecewise_baseline>();
  if (pieces == nullptr)
    throw usage_error{
        "a histogram kernel takes a constant or a piecewise baseline; for a daily cycle give "
        "--baseline piecewise --period 1day"};
  options.baseline = *pieces;
  return options;
}

st::segment_options chosen_segments(const arguments& given, const st::event_file& file,
                                    console& out) {
  st::segment_options options{.segments = given.segments,
                              .sectors = given.sectors,
                              .bins = chosen_bins(given, file),
                              .refine = !given.unrefined,
                              .level = given.level,
                              .kernel_method = chosen_method(given),
                              .smoothness = given.smoothness,
                              .threads = given.threads,
                              .on_progress = out.progress()};
  if (!given.cycle.empty()) options.period = length_of("--period", given.cycle, file.axis);
  if (given.rule == "mrs") options.method = st::segment_method::mrs;
  if (given.rule == "gp-mrs") options.method = st::segment_method::gp_mrs;
  if (given.rule == "studentised") options.method = st::segment_method::studentised;
  if (given.located() || !given.mark.empty())
    out.warn({"marks and locations play no part in the segments"});
  return options;
}

}  // namespace program
