#pragma once

// The adapter behind `any_process`: all that is compiled for each type of process.

#include <concepts>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

#include <stipple/concepts/setting_lists.hpp>
#include <stipple/concepts/settings.hpp>
#include <stipple/impl/process/any_state.hpp>
#include <stipple/impl/process/paths.hpp>
#include <stipple/process/likelihood.hpp>
#include <stipple/process/simulate.hpp>

namespace stipple {

class any_baseline;
class family;

namespace detail {

class delay_law;

struct erased_model {
  using pointer = std::shared_ptr<const erased_model>;

  virtual ~erased_model() = default;
  [[nodiscard]] virtual const void* target(const std::type_info& wanted) const = 0;
  [[nodiscard]] virtual std::string why_not(operation asked) const = 0;
  [[nodiscard]] virtual const std::vector<std::string>& type_names() const = 0;
  [[nodiscard]] virtual std::vector<model_parameter> parameters() const = 0;
  [[nodiscard]] virtual Eigen::VectorXd values() const = 0;
  [[nodiscard]] virtual pointer with_values(const Eigen::VectorXd& values) const = 0;
  [[nodiscard]] virtual pointer named(const std::vector<std::string>& names) const = 0;
  [[nodiscard]] virtual std::vector<setting> settings() const = 0;
  [[nodiscard]] virtual pointer with_settings(std::span<const double> values) const = 0;
  /// Nothing for a process whose settings are single numbers.
  [[nodiscard]] virtual std::optional<setting_lists> lists() const = 0;
  [[nodiscard]] virtual pointer with_lists(const std::vector<std::string>& types,
                                           const setting_lists& given) const = 0;
  [[nodiscard]] virtual pointer suited_to(const events& data) const = 0;
  /// Null for a model without one, which `with_baseline` leaves as it is.
  [[nodiscard]] virtual const any_baseline* baseline() const = 0;
  [[nodiscard]] virtual pointer with_baseline(const any_baseline& other) const = 0;

  [[nodiscard]] virtual any_state start(const walk_plan& plan) const = 0;
  [[nodiscard]] virtual double log_likelihood(const sequence& run,
                                              std::span<double> gradient) const = 0;
  [[nodiscard]] virtual double memory_length(double oldest) const = 0;
  [[nodiscard]] virtual std::optional<event_weigher> weigher() const = 0;
  virtual double draw_mark(random_engine& random, std::size_t type) const = 0;
  virtual sequence simulate(const window& span, random_engine& random,
                            const simulation_options& options) const = 0;
  [[nodiscard]] virtual future_sampler futures(const known_past& past, double end,
                                               std::size_t max_events) const = 0;
  [[nodiscard]] virtual double least_expected_count(const interval& span) const = 0;
  [[nodiscard]] virtual double spectral_radius(bool in_region) const = 0;
  /// Of the kernels through which the model excites, the one with the most mass; or null.
  [[nodiscard]] virtual const delay_law* heaviest_kernel() const = 0;

  bool marked = false;
  bool located = false;
  /// Whether its likelihood is conditional on its first events.
  bool conditional = false;
  /// Whether it has a likelihood for counts in bins.
  bool scores_bins = false;
  /// Of a process of the user's own: its name, and its `family_type`; each if it has one.
  std::string_view name;
  const family* own_family = nullptr;
  /// The state columns that events must have.
  std::vector<std::string> state_names;
};

template <class Process>
erased_model::pointer erase(const Process& model);

template <class Process>
class model_adapter final : public erased_model {
 public:
  explicit model_adapter(Process model) : model_{std::move(model)} {
    if constexpr (!keeps_names) names_ = model_.type_names();
    marked = uses_marks(model_);
    located = uses_locations(model_);
    conditional = conditioning<state_of<Process>>;
    if constexpr (requires { model_.scores_bins(); }) scores_bins = model_.scores_bins();
    name = name_of_family<Process>();
    if constexpr (requires { model_.state_names(); }) state_names = model_.state_names();
    if constexpr (requires { typename Process::family_type; }) {
      static const typename Process::family_type instance;
      own_family = &instance;
    }
  }

  [[nodiscard]] const void* target(const std::type_info& wanted) const override {
    if (wanted == typeid(kept_as<Process>)) return static_cast<const kept_as<Process>*>(&model_);
    return wanted == typeid(Process) ? &model_ : nullptr;
  }
  [[nodiscard]] std::string why_not(operation asked) const override {
    return detail::why_not(model_, asked);
  }
  [[nodiscard]] const std::vector<std::string>& type_names() const override {
    if constexpr (keeps_names) return model_.type_names();
    return names_;
  }
  [[nodiscard]] std::vector<model_parameter> parameters() const override {
    if constexpr (described_process<Process>) return model_.parameters();
    return {};
  }
  [[nodiscard]] Eigen::VectorXd values() const override {
    if constexpr (described_process<Process>) return model_.values();
    return {};
  }
  [[nodiscard]] pointer with_values([[maybe_unused]] const Eigen::VectorXd& values) const override {
    if constexpr (described_process<Process>) return erase(model_.with_values(values));
    return erase(model_);
  }
  [[nodiscard]] pointer named(
      [[maybe_unused]] const std::vector<std::string>& names) const override {
    if constexpr (requires { model_.named(names); }) return erase<Process>(model_.named(names));
    return erase(model_);
  }
  [[nodiscard]] std::vector<setting> settings() const override { return settings_of(model_); }
  [[nodiscard]] pointer with_settings(std::span<const double> values) const override {
    return erase(detail::with_settings(model_, values));
  }
  [[nodiscard]] std::optional<setting_lists> lists() const override {
    if constexpr (requires { model_.lists(); }) return model_.lists();
    return {};
  }
  [[nodiscard]] pointer with_lists([[maybe_unused]] const std::vector<std::string>& types,
                                   [[maybe_unused]] const setting_lists& given) const override {
    if constexpr (requires { model_.lists(); }) return erase(model_.with_lists(types, given));
    return erase(model_);
  }
  [[nodiscard]] pointer suited_to(const events& data) const override {
    return erase(detail::suited_to(model_, data));
  }
  [[nodiscard]] const any_baseline* baseline() const override {
    if constexpr (swaps_baseline) return &static_cast<const kept_as<Process>&>(model_).baseline();
    return nullptr;
  }
  [[nodiscard]] pointer with_baseline([[maybe_unused]] const any_baseline& other) const override {
    if constexpr (swaps_baseline) return erase(model_.with_baseline(other));
    return erase(model_);
  }

  [[nodiscard]] any_state start(const walk_plan& plan) const override {
    return any_state{model_.start(plan)};
  }
  [[nodiscard]] double log_likelihood(const sequence& run,
                                      std::span<double> gradient) const override {
    return sequence_log_likelihood(model_, run, gradient);
  }
  [[nodiscard]] double memory_length(double oldest) const override {
    return detail::memory_length(model_, oldest);
  }
  [[nodiscard]] std::optional<event_weigher> weigher() const override { return weigher_of(model_); }
  double draw_mark(random_engine& random, std::size_t type) const override {
    return detail::draw_mark(model_, random, type);
  }
  sequence simulate(const window& span, random_engine& random,
                    const simulation_options& options) const override {
    return stipple::simulate(model_, span, random, options);
  }
  [[nodiscard]] future_sampler futures(const known_past& past, double end,
                                       std::size_t max_events) const override {
    future_sampler result = futures_of<kept_as<Process>>(model_, past, end, max_events);
    result.marked = marked;
    return result;
  }
  [[nodiscard]] double least_expected_count(const interval& span) const override {
    return detail::least_expected_count<kept_as<Process>>(model_, span);
  }
  [[nodiscard]] double spectral_radius([[maybe_unused]] bool in_region) const override {
    if constexpr (requires { model_.spectral_radius_in_region(); }) {
      if (in_region) return model_.spectral_radius_in_region();
    }
    if constexpr (requires { model_.spectral_radius(); }) return model_.spectral_radius();
    return not_a_number;
  }
  [[nodiscard]] const delay_law* heaviest_kernel() const override {
    if constexpr (requires { model_.heaviest_kernel(); }) return model_.heaviest_kernel();
    return nullptr;
  }

 private:
  static constexpr bool swaps_baseline =
      requires(const Process& model, const any_baseline& other) { model.with_baseline(other); };
  static constexpr bool keeps_names =
      std::same_as<decltype(std::declval<const Process&>().type_names()),
                   const std::vector<std::string>&>;

  Process model_;
  std::vector<std::string> names_;
};

template <class Process>
erased_model::pointer erase(const Process& model) {
  return std::make_shared<const model_adapter<Process>>(model);
}

#define STIPPLE_ERASE_ELSEWHERE(MODEL) \
  STIPPLE_COMPILED_ELSEWHERE(erased_model::pointer erase(const MODEL&))
STIPPLE_FOR_EACH_FAMILY(STIPPLE_ERASE_ELSEWHERE)
#undef STIPPLE_ERASE_ELSEWHERE

}  // namespace detail
}  // namespace stipple

/// Compiles, in a unit of the engine, what the headers leave to it for a built-in model.
#define STIPPLE_COMPILE_MODEL(MODEL)                                                         \
  namespace stipple::detail {                                                                \
  template erased_model::pointer erase(const MODEL&);                                        \
  template double sequence_log_likelihood(const MODEL&, const sequence&, std::span<double>); \
  template sequence simulated(const MODEL&, const window&, random_engine&,                   \
                              const simulation_options&);                                    \
  }
