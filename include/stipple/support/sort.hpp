#pragma once

#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

namespace stipple::detail {

/// A stable sort for a handful of items. std::stable_sort takes far longer to compile than this
/// takes to run.
template <class Item, class Score>
void sort_highest_first(std::vector<Item>& items, Score score) {
  for (std::size_t i = 1; i < items.size(); ++i) {
    for (std::size_t j = i;
         j > 0 && std::invoke(score, items[j]) > std::invoke(score, items[j - 1]); --j)
      std::swap(items[j], items[j - 1]);
  }
}

}  // namespace stipple::detail
