#pragma once

#include <algorithm>
#include <cstddef>

#include <stipple/core/sequence.hpp>

namespace stipple::detail {

/// Takes a fast pass through a sequence, as `walk` does a state: the history one event at a time,
/// and the scored events in blocks.
template <class Pass>
void pass_in_blocks(Pass& pass, const sequence& run, std::size_t block) {
  std::size_t next = faded_past::first_felt(run);
  for (const interval& piece : run.window().pieces()) {
    const auto [first, last] = run.indices_in(piece);
    for (; next < first; ++next) pass.remember(next);
    pass.open(piece, first);
    for (; next < last; next = std::min(next + block, last))
      pass.score_block(next, std::min(block, last - next));
    pass.close(piece, last);
  }
}

}  // namespace stipple::detail
