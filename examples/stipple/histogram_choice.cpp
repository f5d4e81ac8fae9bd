#include "histogram_choice.hpp"

#include <string>

#include "baseline_choice.hpp"
#include "inputs.hpp"

namespace program {

namespace st = stipple;
namespace {

st::bin_options chosen_bins(const arguments& given, const st::event_file& file) {
  st::bin_options bins{.count = given.bins};
  if (!given.support.empty())
    bins.support = st::detail::checked("--support", st::domain::positive,
                                       length_of("--support", given.support, file.unit()));
  if (given.bin_spacing == "even") bins.spacing = st::bin_spacing::even;
  if (given.bin_spacing == "logarithmic") bins.spacing = st::bin_spacing::logarithmic;
  return bins;
}

st::histogram_method chosen_method(const arguments& given) {
  return given.method == "wiener-hopf" ? st::histogram_method::wiener_hopf
                                       : st::histogram_method::em;
}

}  // namespace

st::histogram_options chosen_histogram(const arguments& given, const st::event_file& file,
                                       console& out) {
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
                              .on_progress = out.progress(),
                              .axis = file.axis};
  if (!given.cycle.empty()) options.period = length_of("--period", given.cycle, file.unit());
  if (given.rule == "mrs") options.method = st::segment_method::mrs;
  if (given.rule == "gp-mrs") options.method = st::segment_method::gp_mrs;
  if (given.rule == "studentised") options.method = st::segment_method::studentised;
  return options;
}

}  // namespace program
