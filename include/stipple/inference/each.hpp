#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/inference/sample.hpp>

namespace stipple {

/// The result for one sequence on its own, or why there is none.
template <class Result>
struct own_result {
  std::optional<Result> result{};  ///< Nothing if the sequence was refused.
  std::string refusal{};           ///< The message of its `data_error`; otherwise empty.
};

namespace detail {

/// Threads go to the sequences. One that cannot be used does not cost the others their results.
template <class Result, class Options, class Method>
std::vector<own_result<Result>> for_each_sequence(const events& data, Options options,
                                                  std::string_view stage, Method method) {
  const std::size_t threads = std::exchange(options.threads, 1);
  const progress_callback on_progress = std::exchange(options.on_progress, {});
  std::vector<own_result<Result>> results(data.sequences().size());
  parallel_for(
      results.size(), threads,
      [&](std::size_t index) {
        try {
          results[index].result = method(data.with({data.sequences()[index]}), options, index);
        } catch (const data_error& problem) {
          results[index].refusal = problem.what();
        }
      },
      on_progress, stage);
  return results;
}

}  // namespace detail

/// Fits each sequence alone, where `fit` gives all of them one model.
template <parametric_process Process>
std::vector<own_result<fit_result<Process>>> fit_each(const Process& model, const events& data,
                                                      const fit_options& options = {}) {
  return detail::for_each_sequence<fit_result<Process>>(
      data, options, "fitting each sequence",
      [&](const events& one, const fit_options& own, std::size_t /*index*/) {
        return fit(model, one, own);
      });
}

/// Samples each sequence alone, with a random stream of its own.
template <parametric_process Process>
std::vector<own_result<posterior<Process>>> sample_each(const Process& model, const events& data,
                                                        const sample_options& options,
                                                        random_engine& random) {
  const std::uint64_t seed = random();
  return detail::for_each_sequence<posterior<Process>>(
      data, options, "sampling each sequence",
      [&](const events& one, const sample_options& own, std::size_t index) {
        random_engine stream{seed, index};
        return sample(model, one, own, stream);
      });
}

}  // namespace stipple
