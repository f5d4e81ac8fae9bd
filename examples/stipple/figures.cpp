#include "figures.hpp"

#include <ostream>
#include <vector>

#include <stipple/io/report.hpp>
#include <stipple/io/write_checks.hpp>

#include "outputs.hpp"

namespace program {

namespace st = stipple;

void draw_model(const st::any_process& model, const st::event_file& file, console& out) {
  if (!out.reporting() || !(file.data.duration() > 0)) return;
  std::vector<st::figure>& figures = out.figures;
  const double longest = st::detail::data_summary{file.data, file.data.type_count()}.longest_span;
  figures.push_back(st::plot_intensity(model, file.data, file.axis));
  figures.push_back(st::plot_residuals(st::residuals(model, file.data)));
  const auto* const in_space = model.get_if<st::spatial_hawkes>();
  const auto* const in_time =
      in_space != nullptr ? &in_space->in_time() : model.get_if<st::any_hawkes>();
  if (in_time != nullptr && in_time->kernel_family() != "none") {
    figures.push_back(st::plot_kernels(*in_time, longest, file.axis));
    if (model.type_count() > 1) figures.push_back(st::plot_branching(*in_time));
  }
  if (in_space != nullptr) figures.push_back(st::plot_map(*in_space, file.data));
  if (const auto* const found = model.get_if<st::mtd>())
    figures.push_back(st::plot_hazard(*found, file.data, file.axis));
  if (const auto* const found = model.get_if<st::segmented_hawkes>())
    figures.push_back(st::plot_kernels(*found, longest, file.axis));
}

void export_tables(const arguments& given, const st::any_process& model, const st::events& data) {
  const auto* const in_time = model.get_if<st::any_hawkes>();
  if (!given.parents.empty() && in_time == nullptr)
    throw usage_error{"--parents needs a Hawkes model in time, without segments and not sparse"};
  write_output(given.parents, [&](std::ostream& out) { st::write_parents(out, *in_time, data); });
  write_output(given.residuals, [&](std::ostream& out) { st::write_residuals(out, model, data); });
  write_output(given.intensities,
               [&](std::ostream& out) { st::write_intensities(out, model, data); });
}

}  // namespace program
