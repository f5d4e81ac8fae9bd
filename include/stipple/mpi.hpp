#pragma once

// Fits, chains and paths over several machines. Only this header needs MPI. Its functions are
// collective: every rank of the communicator must call them.

#include <cmath>
#include <concepts>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

#include <stipple/analysis/forecast.hpp>
#include <stipple/inference/sample.hpp>
#include <stipple/mpi/fit.hpp>

namespace stipple {
namespace detail {

/// Every rank goes on with the first one's engine.
inline team team_for(MPI_Comm communicator, std::span<const sequence> data, double settings,
                     random_engine& random) {
  const ranks all{communicator};
  double digest = 0;
  for (const sequence& run : data)
    digest +=
        static_cast<double>(run.size()) + run.window().duration() + std::abs(sum_of(run.times()));
  all.check_alike(digest, "their events, but each must hold all of them");
  all.check_alike(settings, "their models or options");
  all.broadcast(std::span{&random, 1}, 0);
  return all.as_team();
}

}  // namespace detail

/// Fits, chains and paths over several machines. The functions are collective: every rank of the
/// communicator must call them. Before `MPI_Init`, they throw `argument_error`.
namespace mpi {

/// Runs some work on every rank, such as reading its files, and gives the result. If it throws on
/// any rank, all throw that rank's error, so that none is left waiting.
template <std::invocable Work>
std::invoke_result_t<Work> together(Work work, MPI_Comm communicator = MPI_COMM_WORLD) {
  if constexpr (std::is_void_v<std::invoke_result_t<Work>>) {
    detail::ranks{communicator}.together(work);
  } else {
    std::optional<std::invoke_result_t<Work>> result;
    detail::ranks{communicator}.together([&] { result.emplace(work()); });
    return *std::move(result);
  }
}

/// `stipple::sample`, with the chains shared out. Every rank holds all the events, and gets the
/// draws that one process would. Throws `argument_error` if the ranks' events or sizes differ.
template <parametric_process Process>
posterior<Process> sample(const Process& model, const events& data, const sample_options& options,
                          random_engine& random, MPI_Comm communicator = MPI_COMM_WORLD) {
  const auto size = static_cast<double>(options.chains * options.draws * model.values().size());
  return detail::typed_as(
      model, detail::sample_any(detail::team_for(communicator, data.sequences(), size, random),
                                model, data, options, random));
}

/// `stipple::forecast`, with the paths shared out in the same way. It also throws `argument_error`
/// for `keep_paths`.
inline forecast_result forecast(const any_process& model, const sequence& history,
                                const forecast_options& options, random_engine& random,
                                MPI_Comm communicator = MPI_COMM_WORLD) {
  const auto size = static_cast<double>(options.paths * model.type_count()) + options.horizon;
  const detail::team workers = detail::team_for(communicator, {&history, 1}, size, random);
  if (options.keep_paths) detail::fail("paths cannot be kept over several ranks");
  return detail::forecast_from(detail::source_of(uncertain_model::known(model), history,
                                                 detail::horizon_after(history, options.horizon)),
                               history, options, random, workers);
}

}  // namespace mpi
}  // namespace stipple
