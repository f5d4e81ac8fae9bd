#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <stipple/impl/spatial/edge_rules.hpp>
#include <stipple/impl/spatial/source_tree.hpp>

namespace stipple::detail {

/// The terms that a `source_tree` picked for some events in a row.
struct term_block {
  static constexpr std::size_t size = 512;

  std::vector<std::size_t> firsts{0};
  std::vector<picked_term> terms;
};

/// What many passes over one sequence share. A pass works out for itself any part that is empty.
struct sequence_plan {
  /// By event.
  std::vector<background_value> backgrounds;
  std::vector<term_block> blocks;
  std::optional<edge_rules> edges;

  [[nodiscard]] std::span<const picked_term> terms_of(std::size_t event) const {
    const auto& [firsts, terms] = blocks[event / term_block::size];
    const std::size_t own = event % term_block::size;
    return std::span{terms}.subspan(firsts[own], firsts[own + 1] - firsts[own]);
  }
};

}  // namespace stipple::detail
