#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/analysis/decluster.hpp>
#include <stipple/analysis/residuals.hpp>
#include <stipple/baselines/piecewise.hpp>
#include <stipple/io/cell_text.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/process/intensity.hpp>

namespace stipple {

// In these tables, times are in model time, and sequences and positions count from 0.

/// A row for each scored event: its intensity, and its gap as `residuals` gives it.
inline void write_residuals(std::ostream& out, const any_process& model, const events& data) {
  const std::vector<double> gaps = residuals(model, data);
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

/// Each type's intensity at so many even steps through each window.
inline void write_intensities(std::ostream& out, const any_process& model, const events& data,
                              std::size_t steps = 1000) {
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

/// For each scored event, a row without a parent that has the chance that nothing triggered it, and
/// a row for each parent with a chance of 1% or more.
inline void write_parents(std::ostream& out, const any_hawkes& model, const events& data) {
  detail::check_suits(model, data);
  out << "sequence,position,time,type,parent,parent_time,parent_type,probability\n";
  for (std::size_t index = 0; const sequence& run : data.sequences()) {
    const auto columns_of = [&](std::size_t position) {
      return detail::concat(position, ",", run[position].time, ",",
                            detail::csv_field(model.type_names()[run[position].type]), ",");
    };
    for (const auto& [position, background, parents] : decluster(model, run)) {
      const std::string child = detail::concat(index, ",", columns_of(position));
      out << detail::concat(child, ",,,", background, "\n");
      for (const auto& [parent, probability] : parents)
        out << detail::concat(child, columns_of(parent), probability, "\n");
    }
    ++index;
  }
}

}  // namespace stipple
