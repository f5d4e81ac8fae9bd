#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace stipple::detail {

/// Sorts by dealing into buckets, which is linear for values that are spread evenly and mispredicts
/// few branches. It keeps its storage from one call to the next.
class bucket_order {
 public:
  /// The positions of the items by rising `time`, ties as they stand. Times are in [from, to].
  template <class Item>
  std::span<const std::uint32_t> of(const std::vector<Item>& items, double from, double to) {
    const std::size_t buckets = 4 * items.size();
    const double scale = static_cast<double>(buckets) / std::max(to - from, 1e-290);
    const auto bucket = [&](const Item& item) {
      return std::min<std::size_t>(static_cast<std::int64_t>((item.time - from) * scale), buckets);
    };
    starts_.assign(buckets + 2, 0);
    for (const Item& item : items) ++starts_[bucket(item) + 1];
    std::uint32_t fullest = 0;
    for (std::uint32_t sum = 0; std::uint32_t & start : starts_) {
      fullest = std::max(fullest, start);
      start = sum += start;
    }
    order_.resize(items.size());
    for (std::uint32_t i = 0; i < items.size(); ++i) order_[starts_[bucket(items[i])]++] = i;

    if (fullest > 64) {
      std::ranges::sort(order_, [&](std::uint32_t a, std::uint32_t b) {
        return items[a].time < items[b].time || (items[a].time == items[b].time && a < b);
      });
      return order_;
    }
    for (std::size_t i = 1; i < order_.size(); ++i) {
      for (std::size_t j = i; j > 0 && items[order_[j]].time < items[order_[j - 1]].time; --j)
        std::swap(order_[j], order_[j - 1]);
    }
    return order_;
  }

 private:
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> order_;
};

}  // namespace stipple::detail
