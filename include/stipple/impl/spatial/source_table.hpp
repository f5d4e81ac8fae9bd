#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/impl/spatial/layout.hpp>
#include <stipple/marks/exponential.hpp>

namespace stipple::detail {

/// The events of a sequence as sources of others.
class source_table {
 public:
  struct row {
    /// The logarithm of its productivity over its kernel's area.
    double log_height;
    /// How much narrower its kernel is than the widest, squared.
    double narrowing;
    /// Of its mark over the reference.
    double excess;
  };

  /// By event; empty without marks.
  std::vector<row> rows;
  /// The slopes of the log productivity by the mark parameters, unless that is the excess.
  std::vector<double> mark_slopes;
  bool is_exponential;
  point widest;
  /// The logarithm of the height of every event, if all are alike, or else of the highest.
  double log_height;

  source_table(const space& model, const sequence& run)
      : is_exponential{model.in_time.marks().get_if<exponential_marks>() != nullptr},
        widest{model.widths(run.marks().empty() ? 0 : std::ranges::max(run.marks()))},
        log_height{-std::log(widest.x * widest.y)} {
    const auto& inside = model.in_time.triggering();
    if (!inside->marked) return;
    std::vector<double> weight(is_exponential ? 1 : 1 + inside->marks_size, 1.0);
    rows.reserve(run.size());
    for (const double mark : run.marks()) {
      if (inside->marks_size > 0) inside->marks.weigh(0, mark, weight);
      const point own = model.widths(mark);
      rows.push_back({std::log(weight[0] / (own.x * own.y)), widest.x * widest.y / (own.x * own.y),
                      mark - model.reference});
      for (std::size_t k = 1; k < weight.size(); ++k)
        mark_slopes.push_back(weight[0] > 0 ? weight[k] / weight[0] : 0);
    }
    if (!rows.empty()) log_height = std::ranges::max(rows, {}, &row::log_height).log_height;
  }
};

}  // namespace stipple::detail
