#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/impl/fit/fit_warnings.hpp>
#include <stipple/impl/log_linear/account.hpp>
#include <stipple/impl/log_linear/fitter.hpp>
#include <stipple/inference/family.hpp>

namespace stipple::detail::glm {

class log_linear_family final : public family {
 public:
  [[nodiscard]] std::optional<fit_report> fit(const fit_task& task) const override {
    const auto shape = held_as<log_linear>(task.model).weights().shape;
    const std::size_t size = shape->weight_count();
    for (std::size_t i = 0; i < size; ++i) {
      if (!task.is_free[i])
        fail("of a log-linear process only the penalties can be fixed, not ",
             task.parameters[i].name());
    }
    penalties strengths{};
    std::array<bool, penalty_names.size()> open{};
    for (std::size_t k = 0; k < open.size(); ++k) {
      strengths[k] = task.values[size + k];
      open[k] = task.is_free[size + k];
    }
    fitter engine{shape, task.data, task.options};
    const penalised_fit found = task.options.search
                                    ? engine.search(strengths, open)
                                    : engine.finish(task.values.head(size), strengths);

    fit_report result{.level = task.options.level,
                      .log_likelihood = found.log_likelihood,
                      .event_count = found.event_count,
                      .iterations = found.steps,
                      .converged = found.converged};
    for (std::size_t i = 0; i < size; ++i)
      result.estimates.push_back({.name = task.parameters[i].name(),
                                  .value = found.weights[i],
                                  .status = estimate_status::penalised});
    for (std::size_t k = 0; k < open.size(); ++k)
      result.estimates.push_back(
          {.name = task.parameters[size + k].name(),
           .value = found.strengths[k],
           .status = open[k] ? estimate_status::estimated : estimate_status::fixed});
    // AIC and BIC count the effective number of parameters.
    result.constraints = size - std::clamp<std::size_t>(std::llround(found.freedom), 1, size);
    result.record = span_of(task.data);
    add_warnings(result, task.summary);
    return result;
  }

  [[nodiscard]] std::vector<std::string> warnings(const any_process& /*fitted*/,
                                                  const fit_task& task) const override {
    constexpr std::size_t events_by_tie = 100;
    if (task.summary.ties * events_by_tie <= task.summary.scored) return {};
    return {
        "a log-linear process takes tied events as one after the other, and so many ties inflate "
        "its likelihood; say how the times were rounded (--resolution)"};
  }

  [[nodiscard]] model_account account(const any_process& model, const events& data,
                                      const std::optional<time_axis>& axis) const override {
    return account_writer{held_as<log_linear>(model), data, axis}.account();
  }
};

}  // namespace stipple::detail::glm
