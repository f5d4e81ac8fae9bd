#pragma once

#include <cstddef>
#include <span>
#include <utility>

#include <Eigen/Core>

#include <stipple/impl/process/shards.hpp>
#include <stipple/impl/process/walk.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple {
namespace detail {

/// The gradient is added to `gradient`, unless that is empty.
template <process Process>
double walked_log_likelihood(const Process& model, const sequence& run,
                             std::span<double> gradient) {
  auto state = model.start(plan_for(run, !gradient.empty()));
  compensated_sum total;
  walk(state, run, [&](const event& scored) { total.add(state.score(scored)); });
  total.add(-total_compensator(state, model.type_count()));
  if constexpr (gathers_gradient<state_of<Process>>) {
    if (!gradient.empty()) state.add_gradient(gradient);
  }
  return total.value();
}

/// By the model's own pass if it has one, and otherwise by the walk.
template <class Process>
double sequence_log_likelihood(const Process& model, const sequence& run,
                               std::span<double> gradient) {
  if constexpr (requires {
                  { model.score_sequence(run, gradient) } -> std::same_as<double>;
                }) {
    return model.score_sequence(run, gradient);
  } else {
    if constexpr (requires { model.score_sequence(run, gradient); }) {
      if (const std::optional<double> value = model.score_sequence(run, gradient)) return *value;
    }
    return walked_log_likelihood(model, run, gradient);
  }
}

#define STIPPLE_SCORE_ELSEWHERE(MODEL) \
  STIPPLE_COMPILED_ELSEWHERE(          \
      double sequence_log_likelihood(const MODEL&, const sequence&, std::span<double>))
STIPPLE_FOR_EACH_FAMILY(STIPPLE_SCORE_ELSEWHERE)
#undef STIPPLE_SCORE_ELSEWHERE

template <process Process>
std::size_t gradient_size([[maybe_unused]] const Process& model) {
  if constexpr (described_process<Process>) {
    return model.values().size();
  } else {
    return 0;
  }
}

template <process Process>
reach reach_in(const Process& model, const shards& data) {
  if (!data.has_blocks()) return {};
  return {memory_length(model, data.oldest()), weigher_of(model)};
}

template <process Process>
double summed_log_likelihood(const Process& model, const shards& data, std::span<double> gradient,
                             std::size_t threads, const condensed_past* before = nullptr) {
  const auto score = [&model](const sequence& run, std::span<double> slopes) {
    return sequence_log_likelihood<scored_as<Process>>(model, run, slopes);
  };
  reach felt = reach_in(model, data);
  // Each block must then be told of those events, which only a condensed past does.
  if (before != nullptr) felt.memory = infinity;
  return data.sum(score, felt, gradient, threads, before);
}

}  // namespace detail

/// A log-likelihood with its slopes.
struct value_and_gradient {
  double value = 0;            ///< The log-likelihood.
  Eigen::VectorXd gradient{};  ///< In the order of the model's `parameters`.
};

/// The log-likelihood of a data set, as a function of the model. It is minus infinity if an event
/// falls where the intensity is zero; the gradient then has no meaning.
class likelihood {
 public:
  /// 0 threads means every core. The result does not depend on them.
  explicit likelihood(events data, std::size_t threads = 1)
      : data_{std::move(data)}, threads_{threads} {}

  /// The sum over all sequences. Throws `data_error` for events that do not suit the model.
  template <process Process>
  [[nodiscard]] double value(const Process& model) const {
    detail::check_suits(model, data_);
    return detail::summed_log_likelihood(model, {data_, detail::gradient_size(model)}, {},
                                         threads_);
  }

  /// The same, with its slopes by the parameters.
  template <parametric_process Process>
  [[nodiscard]] value_and_gradient with_gradient(const Process& model) const {
    detail::check_suits(model, data_);
    value_and_gradient result{.gradient = Eigen::VectorXd::Zero(model.parameters().size())};
    result.value = detail::summed_log_likelihood(model, {data_, detail::gradient_size(model)},
                                                 detail::as_span(result.gradient), threads_);
    return result;
  }

 private:
  events data_;
  std::size_t threads_;
};

/// `likelihood{data}.value(model)`, on one thread. Throws `data_error` for events that do not suit
/// the model.
template <process Process>
double log_likelihood(const Process& model, const events& data) {
  return likelihood{data}.value(model);
}

}  // namespace stipple
