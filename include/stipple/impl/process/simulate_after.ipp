#pragma once

#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>
#include <stipple/process/simulate_after.hpp>

namespace stipple {

STIPPLE_INLINE genealogy simulate_after(const any_process& model, const sequence& history,
                                        double end, random_engine& random, bool with_parents,
                                        std::size_t max_events) {
  const window span{history.window().end(), end};
  const detail::column_set kept{model.type_count() > 1, model.marked(), model.located()};
  event_columns columns;
  std::vector<std::ptrdiff_t> parents;
  const auto by_clusters = [&](const auto* inside) {
    if (inside == nullptr) return false;
    detail::check_expected_count(*inside, {span.start(), end},
                                 detail::event_limit(*inside, max_events));
    cluster future{*inside, history, end, random, max_events};
    while (const std::optional<event> next = future.next(random)) {
      kept.add(columns, *next);
      parents.push_back(future.parent());
    }
    return true;
  };
  const auto* const dense = model.get_if<any_hawkes>();
  if (!with_parents) {
    model.erased().futures(history, end, max_events).draw(random, [&](const event& next) {
      kept.add(columns, next);
    });
  } else if (!(by_clusters(dense != nullptr && dense->linear() && dense->dispersion().is_none()
                               ? dense
                               : nullptr) ||
               by_clusters(model.get_if<sparse_hawkes>()) ||
               by_clusters(model.get_if<spatial_hawkes>()))) {
    detail::fail(
        "simulated events have parents only under a linear Hawkes model, without closed times, "
        "segments or dispersion");
  }
  return {sequence{std::move(columns), span}, std::move(parents)};
}

}  // namespace stipple
