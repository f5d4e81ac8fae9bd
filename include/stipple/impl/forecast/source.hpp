#pragma once

#include <functional>

#include <stipple/models/uncertain_model.hpp>

namespace stipple::detail {

/// The model of one part of the paths, among so many parts.
using model_draw = std::function<any_process(std::size_t part, std::size_t parts, random_engine&)>;

/// The models that the paths of a forecast follow.
struct model_source {
  any_process best;
  /// Empty if the best is known to be true.
  model_draw draw{};
  std::size_t most_draws = 0;
  /// The past as that model weighs it; or empty.
  std::function<known_past(const known_past& plain, std::size_t part, std::size_t parts)> reweigh{};
  /// For one path, in the place of the model's own default.
  std::size_t event_limit = 0;
};

/// For a span after a history. It refers to the model. Throws `data_error` if the model's
/// covariates are not known over the span.
[[nodiscard]] model_source source_of(const uncertain_model& model, const sequence& history,
                                     const interval& span);

struct path_plan {
  double end = 0;
  std::size_t paths = 0;
  std::size_t max_events = 0;
  std::size_t threads = 1;
  progress_callback on_progress{};
  /// In the place of a model's own futures.
  std::function<future_sampler(const any_process&, const known_past&)> futures{};
};

using path_task = std::function<void(std::size_t path, const future_sampler&, random_engine&)>;

/// Calls the task for each path. It gives the number of independent parts: paths that differ by a
/// multiple of it share their model.
std::size_t for_each_future(const model_source& source, const sequence& history,
                            const path_plan& plan, random_engine& random, const path_task& task);

}  // namespace stipple::detail

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/forecast/source.ipp>
#endif
