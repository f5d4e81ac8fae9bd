#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/analysis/bins.hpp>
#include <stipple/analysis/decluster.hpp>
#include <stipple/analysis/maps.hpp>
#include <stipple/analysis/residuals.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/impl/read/cell_text.hpp>
#include <stipple/impl/spatial/map_cells.hpp>
#include <stipple/io/write_checks.hpp>
#include <stipple/process/intensity.hpp>

namespace stipple {

STIPPLE_INLINE void write_residuals(std::ostream& out, const any_process& model,
                                    const events& data) {
  const std::vector<double> gaps = residuals(model, data);
  if (const any_hawkes* const binned = detail::by_bins(model, data)) {
    out << "sequence,time,count,expected,deviation,residual\n";
    for (std::size_t next = 0; const bin_fit& row : fit_by_bin(*binned, data, false))
      out << detail::concat(row.sequence, ",", row.span.start, ",", row.count, ",", row.mean, ",",
                            row.deviation(), ",", gaps[next++], "\n");
    return;
  }
  out << "sequence,time,type,intensity,residual\n";
  for (std::size_t index = 0, next = 0; const sequence& run : data.sequences()) {
    auto state = model.start(detail::plan_for(run));
    detail::walk(state, run, [&](const event& scored) {
      out << detail::concat(index, ",", scored.time, ",",
                            detail::csv_field(model.type_names()[scored.type]), ",",
                            state.intensity(scored.type), ",", gaps[next++], "\n");
    });
    ++index;
  }
}

STIPPLE_INLINE void write_intensities(std::ostream& out, const any_process& model,
                                      const events& data, std::size_t steps) {
  detail::check_suits(model, data);
  out << "sequence,time,type,intensity\n";
  for (std::size_t index = 0; const sequence& run : data.sequences()) {
    std::vector<double> times = even_edges(run.window().start(), run.window().end(), steps);
    std::erase_if(times, [&](double time) { return !run.window().contains(time); });
    const Eigen::MatrixXd rates = intensity_at(model, run, times);
    for (std::size_t k = 0; k < times.size(); ++k) {
      for (std::size_t type = 0; type < model.type_count(); ++type)
        out << detail::concat(index, ",", times[k], ",",
                              detail::csv_field(model.type_names()[type]), ",", rates(k, type),
                              "\n");
    }
    ++index;
  }
}

STIPPLE_INLINE void write_parents(std::ostream& out, const any_process& model, const events& data) {
  model.check_supports(operation::parents);
  detail::check_suits(model, data);
  const bool marked = std::ranges::any_of(data.sequences(),
                                          [](const sequence& run) { return !run.marks().empty(); });
  const bool located =
      std::ranges::any_of(data.sequences(), [](const sequence& run) { return !run.xs().empty(); });
  const auto* const in_space = model.get_if<spatial_hawkes>();
  const std::optional<map_projection> map =
      in_space == nullptr ? std::nullopt : in_space->projection();
  out << "sequence,position,time,type,parent,parent_time,parent_type,probability"
      << (marked ? ",mark" : "");
  if (located) out << (map ? ",longitude,latitude" : ",x,y");
  out << '\n';
  for (std::size_t index = 0; const sequence& run : data.sequences()) {
    const auto columns_of = [&](std::size_t position) {
      return detail::concat(position, ",", run[position].time, ",",
                            detail::csv_field(model.type_names()[run[position].type]), ",");
    };
    for (const auto& [position, background, parents] : decluster(model, run)) {
      const event own = run[position];
      const point place = map ? map->to_globe({own.x, own.y}) : point{own.x, own.y};
      const std::string child = detail::concat(index, ",", columns_of(position));
      const std::string ending =
          detail::concat(marked ? detail::concat(",", own.mark) : "",
                         located ? detail::concat(",", place.x, ",", place.y) : "", "\n");
      out << detail::concat(child, ",,,", background, ending);
      for (const auto& [parent, probability] : parents)
        out << detail::concat(child, columns_of(parent), probability, ending);
    }
    ++index;
  }
}

STIPPLE_INLINE void write_links(std::ostream& out, const network_fit& fitted) {
  const auto figure = [](double value) { return std::isnan(value) ? "" : text::to_text(value); };
  const std::vector<std::string>& names = fitted.model.type_names();
  out << "source,target,branching,standard_error\n";
  for (std::size_t k = fitted.model.baseline().values().size();
       const auto& [source, target, ratio] : fitted.model.links())
    out << detail::csv_field(names[source]) << ',' << detail::csv_field(names[target]) << ','
        << figure(ratio) << ',' << figure(fitted.estimates[k++].standard_error) << '\n';
}

STIPPLE_INLINE void write_map(std::ostream& out, const Eigen::MatrixXd& counts,
                              const map_grid& grid, const spatial_hawkes& model,
                              const sequence& history) {
  const detail::map_cells cells{grid, model, history};
  out << (model.projection() ? "x,y,longitude,latitude,mean\n" : "x,y,mean\n");
  for (Eigen::Index i = 0; i < counts.size(); ++i) {
    const point middle = cells.middle(i);
    out << text::concat(middle.x, ",", middle.y, ",");
    if (const auto& map = model.projection())
      out << text::concat(text::rounded(map->to_globe(middle).x, 10), ",",
                          text::rounded(map->to_globe(middle).y, 10), ",");
    out << text::to_text(counts(i)) << '\n';
  }
}

}  // namespace stipple
