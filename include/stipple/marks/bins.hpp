#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace stipple::detail {

/// The share of a bin by which a mark may miss it, as one stored in single precision does.
inline constexpr double bin_slack = 1e-3;

/// The double nearest to a short decimal, so that 3 + 3 * 0.1 compares and prints as 3.3.
inline double nearest_decimal(double value, double last_digit) {
  const double factor = std::pow(10.0, -std::floor(std::log10(last_digit)));
  return std::isfinite(value * factor) ? std::round(value * factor) / factor : value;
}

/// The values that rounded marks take: `anchor` and every `width` from it.
struct mark_bins {
  /// 0 for marks that are not rounded.
  double width = 0;
  double anchor = 0;

  [[nodiscard]] bool holds(double mark) const {
    return std::abs(std::remainder(mark - anchor, width)) <= bin_slack * width;
  }

  /// The first value that is not below `least`.
  [[nodiscard]] double first_from(double least) const {
    if (width == 0 || holds(least)) return least;
    return nearest_decimal(anchor + width * std::ceil((least - anchor) / width), 1e-5 * width);
  }
};

/// The widest bins that hold nearly all marks; a catalogue often has a few with another digit. The
/// widths that are tried are the distances among the commonest marks, and tenths of those.
inline mark_bins bins_of(std::vector<double> marks) {
  constexpr std::size_t commonest = 16;
  constexpr double most_strays = 0.25;
  std::ranges::sort(marks);
  std::vector<std::pair<double, double>> tally;  // Minus the count, and the mark.
  for (const double mark : marks) {
    if (tally.empty() || tally.back().second != mark) tally.emplace_back(0, mark);
    --tally.back().first;
  }
  if (tally.size() == marks.size()) return {};
  std::ranges::sort(tally);
  // The commonest mark is in a bin of any width, and so is no evidence.
  const double allowed = most_strays * (static_cast<double>(marks.size()) + tally[0].first);
  mark_bins best{0, tally[0].second};
  const auto try_width = [&](double width) {
    const mark_bins trial{nearest_decimal(width, 1e-4 * width), best.anchor};
    if (!(trial.width > (1 + bin_slack) * best.width)) return;
    double strays = 0;
    for (auto each = tally.begin(); each != tally.end() && strays <= allowed; ++each)
      strays -= trial.holds(each->second) ? 0 : each->first;
    if (strays <= allowed) best = trial;
  };
  for (std::size_t i = 1; i < std::min(tally.size(), commonest); ++i) {
    for (std::size_t k = 0; k < i; ++k) {
      try_width(std::abs(tally[i].second - tally[k].second));
      try_width(std::abs(tally[i].second - tally[k].second) / 10);
    }
  }
  return best;
}

}  // namespace stipple::detail
