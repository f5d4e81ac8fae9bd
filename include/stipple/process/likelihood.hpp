#pragma once

#include <span>
#include <utility>

#include <Eigen/Core>

#include <stipple/numeric/vector_math.hpp>
#include <stipple/process/walk.hpp>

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

template <process Process>
double summed_log_likelihood(const Process& model, const events& data, std::span<double> gradient) {
  compensated_sum total;
  for (const sequence& run : data.sequences()) {
    const auto quick = likelihood_shortcut<Process>::evaluate(model, run, gradient);
    total.add(quick ? *quick : walked_log_likelihood(model, run, gradient));
  }
  return total.value();
}

}  // namespace detail

struct value_and_gradient {
  double value = 0;
  Eigen::VectorXd gradient{};  ///< In the order of the model's `parameters`.
};

/// The log-likelihood of a data set, as a function of the model. It is minus infinity if an event
/// falls where the intensity is zero; the gradient then has no meaning.
class likelihood {
 public:
  explicit likelihood(events data) : data_{std::move(data)} {}

  template <process Process>
  [[nodiscard]] double value(const Process& model) const {
    detail::check_suits(model, data_);
    return detail::summed_log_likelihood(model, data_, {});
  }

  template <parametric_process Process>
  [[nodiscard]] value_and_gradient with_gradient(const Process& model) const {
    detail::check_suits(model, data_);
    value_and_gradient result{.gradient = Eigen::VectorXd::Zero(model.parameters().size())};
    result.value = detail::summed_log_likelihood(model, data_, detail::as_span(result.gradient));
    return result;
  }

 private:
  events data_;
};

template <process Process>
double log_likelihood(const Process& model, const events& data) {
  return likelihood{data}.value(model);
}

}  // namespace stipple
