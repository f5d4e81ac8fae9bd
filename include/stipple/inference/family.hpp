#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/ancestry.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/inference/account.hpp>
#include <stipple/inference/fit_result.hpp>
#include <stipple/inference/fit_task.hpp>
#include <stipple/inference/posterior.hpp>
#include <stipple/inference/sample_options.hpp>

namespace stipple {

/// The prior of a whole model.
struct prior_model {
  /// Wide priors that favour no unit of time.
  explicit prior_model(const fit_task& task);
  /// Puts the user's priors in the place of these. Throws `argument_error` for a prior that does
  /// not suit its parameter.
  void set(const priors& given, const std::vector<model_parameter>& parameters);

  /// By parameter; nothing for one that only the joint part covers.
  std::vector<std::optional<prior>> single;
  /// Adds its gradient, like a likelihood. It may be empty.
  model_objective joint{};
  /// The parameters at whose zero the likelihood and the joint part are safely positive.
  std::vector<std::size_t> effects{};
};

/// What the fitter and the sampler may ask of a kind of model, beyond its likelihood. Every member
/// has a default that suits any process. To give a process of your own better answers, derive from
/// this class, and name it in the process: `using family_type = my_family;`.
class family {
 public:
  /// A family is used through a pointer to this class.
  virtual ~family() = default;

  /// May refuse the events, narrow the parameters' limits, or put in a faster objective.
  virtual void prepare(fit_task& /*task*/) const {}
  /// Refuses a model with far more free parameters than so many events could settle.
  virtual void check_size(const fit_task& /*task*/, std::size_t /*event_count*/) const {}
  /// Values near every peak of the likelihood that could be the highest.
  [[nodiscard]] virtual std::vector<Eigen::VectorXd> starts(const fit_task& task) const {
    return {task.values};
  }
  /// Further starts that the best peak so far suggests; as a rule none. To rule that peak out, a
  /// family narrows the parameters' limits.
  [[nodiscard]] virtual std::vector<Eigen::VectorXd> further_starts(
      fit_task& /*task*/, const fit_report& /*best*/) const {
    return {};
  }

  /// Reasons to doubt a fit that only this family knows.
  [[nodiscard]] virtual std::vector<std::string> warnings(const any_process& /*fitted*/,
                                                          const fit_task& /*task*/) const {
    return {};
  }
  /// The default priors, with the given ones in their place.
  [[nodiscard]] virtual prior_model priors(const fit_task& task,
                                           const stipple::priors& given) const;
  /// Draws by a sampler of the family's own. Nothing means that the No-U-Turn sampler is to run.
  [[nodiscard]] virtual std::optional<posterior_report> sample(const fit_task& task,
                                                               const prior_model& beliefs,
                                                               const sample_options& options,
                                                               std::uint64_t seed) const;
  /// See `decluster`.
  [[nodiscard]] virtual std::vector<ancestry> parents(const any_process& model, const sequence& run,
                                                      double least_probability) const;
  /// A fit by a method of the family's own, such as a penalised one. Nothing means that the
  /// likelihood is to be climbed from the `starts`.
  [[nodiscard]] virtual std::optional<fit_report> fit(const fit_task& /*task*/) const { return {}; }
  /// What a model says of some events, where its parameters do not speak for themselves.
  [[nodiscard]] virtual model_account account(const any_process& /*model*/, const events& /*data*/,
                                              const std::optional<time_axis>& /*axis*/) const {
    return {};
  }
};

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/fit/task.ipp>
#include <stipple/impl/sample/prior_model.ipp>
#endif
