#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/core/bin_counts.hpp>
#include <stipple/numeric/special.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

STIPPLE_INLINE bin_counts::bin_counts(bin_grid grid, const event_columns& rows,
                                      std::span<const std::size_t> counts, std::uint64_t seed)
    : grid_{std::move(grid)}, seed_{seed}, typed_{!rows.types.empty()} {
  std::vector<std::pair<std::int64_t, std::size_t>> order;
  for (std::size_t row = 0; row < rows.times.size(); ++row) {
    const std::size_t count = counts.empty() ? 1 : counts[row];
    if (count > 0) order.emplace_back(grid_.bin_of(rows.times[row]), row);
    total_ += count;
  }
  std::ranges::sort(order, [&](const auto& one, const auto& other) {
    if (one.first != other.first) return one.first < other.first;
    const event a = detail::row_of(rows, one.second);
    const event b = detail::row_of(rows, other.second);
    return std::tie(a.type, a.mark, a.x, a.y) < std::tie(b.type, b.mark, b.x, b.y);
  });
  detail::column_set kept = detail::columns_in(rows);
  kept.typed = false;
  const bool has_details = kept.marked || kept.located || kept.state_names != nullptr;
  if (has_details) detail::check_spreadable(total_);
  std::size_t before = 0;
  for (const auto& [bin, row] : order) {
    const event next = detail::row_of(rows, row);
    const std::size_t count = counts.empty() ? 1 : counts[row];
    if (cells_.empty() || cells_.back().bin != bin || cells_.back().type != next.type)
      cells_.push_back({bin, next.type, 0, before});
    cells_.back().count += count;
    before += count;
    for (std::size_t i = 0; i < count && has_details; ++i) kept.add(details_, next);
  }
  for (bin_count& cell : cells_)
    cell.log_factorial =
        cell.count > 1 ? detail::log_gamma(static_cast<double>(cell.count + 1)) : 0;
}

STIPPLE_INLINE std::span<const bin_count> bin_counts::cells_in(const interval& piece) const {
  const auto from = [&](double time) {
    return std::ranges::lower_bound(cells_, grid_.nearest_edge(time), {}, &bin_count::bin);
  };
  return {from(piece.start), from(piece.end)};
}

STIPPLE_INLINE event_columns bin_counts::placed(const std::function<double(double, double)>& place,
                                                bool keep_ties) const {
  detail::check_spreadable(total_);
  event_columns result = details_;
  result.times.clear();
  std::optional<std::int64_t> last;
  for (const bin_count& cell : cells_) {
    for (std::size_t i = 0; i < cell.count; ++i) {
      const bool follows = std::exchange(last, cell.bin) == cell.bin && keep_ties;
      result.times.push_back(follows ? result.times.back()
                                     : place(grid_.edge(cell.bin), grid_.edge(cell.bin + 1)));
    }
    if (typed_) result.types.resize(result.times.size(), static_cast<std::uint32_t>(cell.type));
  }
  return detail::in_order(std::move(result));
}

STIPPLE_INLINE event_columns bin_counts::spread(bool keep_ties) const {
  constexpr std::uint64_t stream = 3;
  random_engine random{seed_, stream};
  return placed(
      [&](double start, double end) {
        // An event on an edge would count as inside a window that ends or begins there.
        return std::max(
            std::min(start + (end - start) * random.uniform(), std::nextafter(end, start)),
            std::nextafter(start, end));
      },
      keep_ties);
}

STIPPLE_INLINE const event_columns& bin_counts::columns() const {
  std::call_once(is_spread_, [this] { spread_ = spread(false); });
  return spread_;
}

}  // namespace stipple
