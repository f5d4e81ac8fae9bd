#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/policies.hpp>

namespace stipple {

/// A baseline that is chosen at run time.
class any_baseline {
 public:
  /// Holds a copy of any `stipple::baseline`.
  template <class Baseline>
    requires(!std::same_as<Baseline, any_baseline>) &&
            requires(const Baseline& given) { given.rate(0, 0.0); } && baseline<Baseline>
  any_baseline(Baseline policy)
      : held_{std::make_shared<const holder<Baseline>>(std::move(policy))} {}

  /// The policy inside, or null if it is of another type.
  template <baseline Baseline>
  [[nodiscard]] const Baseline* get_if() const {
    const auto* found = dynamic_cast<const holder<Baseline>*>(held_.get());
    return found == nullptr ? nullptr : &found->policy;
  }

  /// Empty for a baseline that names none.
  [[nodiscard]] std::string_view family() const { return held_->family; }
  /// @name Those of the baseline inside
  /// See `stipple::baseline`.
  ///@{
  [[nodiscard]] std::vector<setting> settings() const { return held_->settings(); }
  [[nodiscard]] any_baseline with_settings(std::span<const double> given) const {
    return held_->with_settings(given);
  }
  [[nodiscard]] std::size_t type_count() const { return held_->type_count(); }
  [[nodiscard]] double rate(std::size_t type, double time) const { return held_->rate(type, time); }
  [[nodiscard]] double integral(std::size_t type, double from, double to) const {
    return held_->integral(type, from, to);
  }
  [[nodiscard]] rate_bound bound(std::size_t type, double time) const {
    return held_->bound(type, time);
  }
  [[nodiscard]] bool stepwise() const { return held_->stepwise(); }
  [[nodiscard]] value_range range(std::size_t type, double from, double to) const {
    return held_->range(type, from, to);
  }
  [[nodiscard]] double rates_at(double time, std::span<double> rates) const {
    return held_->rates_at(time, rates);
  }
  [[nodiscard]] bool closes() const { return held_->closes(); }
  [[nodiscard]] stipple::opening opening(double time) const { return held_->opening(time); }
  [[nodiscard]] any_baseline suited_to(const events& data) const { return held_->suited_to(data); }
  void add_rate_gradient(std::size_t type, double time, double factor,
                         std::span<double> gradient) const {
    held_->add_rate_gradient(type, time, factor, gradient);
  }
  void add_integral_gradient(std::size_t type, double from, double to, double factor,
                             std::span<double> gradient) const {
    held_->add_integral_gradient(type, from, to, factor, gradient);
  }
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const {
    return held_->parameters(type_names);
  }
  [[nodiscard]] std::span<const double> values() const { return held_->values(); }
  [[nodiscard]] any_baseline with_values(std::span<const double> values) const {
    return held_->with_values(values);
  }
  ///@}

 private:
  struct interface {
    virtual ~interface() = default;
    [[nodiscard]] virtual std::size_t type_count() const = 0;
    [[nodiscard]] virtual double rate(std::size_t, double) const = 0;
    [[nodiscard]] virtual double integral(std::size_t, double, double) const = 0;
    [[nodiscard]] virtual rate_bound bound(std::size_t, double) const = 0;
    [[nodiscard]] virtual bool stepwise() const = 0;
    [[nodiscard]] virtual value_range range(std::size_t, double, double) const = 0;
    [[nodiscard]] virtual double rates_at(double, std::span<double>) const = 0;
    [[nodiscard]] virtual bool closes() const = 0;
    [[nodiscard]] virtual stipple::opening opening(double) const = 0;
    [[nodiscard]] virtual any_baseline suited_to(const events&) const = 0;
    virtual void add_rate_gradient(std::size_t, double, double, std::span<double>) const = 0;
    virtual void add_integral_gradient(std::size_t, double, double, double,
                                       std::span<double>) const = 0;
    [[nodiscard]] virtual std::vector<model_parameter> parameters(
        const std::vector<std::string>&) const = 0;
    [[nodiscard]] virtual std::span<const double> values() const = 0;
    [[nodiscard]] virtual any_baseline with_values(std::span<const double>) const = 0;
    [[nodiscard]] virtual std::vector<setting> settings() const = 0;
    [[nodiscard]] virtual any_baseline with_settings(std::span<const double>) const = 0;

    std::string_view family;
  };

  template <class Baseline>
  struct holder final : interface {
    explicit holder(Baseline given) : policy{std::move(given)} {
      family = detail::name_of_family<Baseline>();
    }
    [[nodiscard]] std::vector<setting> settings() const override {
      return detail::settings_of(policy);
    }
    [[nodiscard]] any_baseline with_settings(std::span<const double> given) const override {
      return detail::with_settings(policy, given);
    }
    [[nodiscard]] std::size_t type_count() const override { return policy.type_count(); }
    [[nodiscard]] double rate(std::size_t type, double time) const override {
      return policy.rate(type, time);
    }
    [[nodiscard]] double integral(std::size_t type, double from, double to) const override {
      return policy.integral(type, from, to);
    }
    [[nodiscard]] rate_bound bound(std::size_t type, double time) const override {
      return policy.bound(type, time);
    }
    [[nodiscard]] bool stepwise() const override { return detail::is_stepwise(policy); }
    [[nodiscard]] value_range range(std::size_t type, double from, double to) const override {
      return detail::range_of(policy, type, from, to);
    }
    [[nodiscard]] double rates_at(double time, std::span<double> rates) const override {
      return detail::rates_at(policy, time, rates);
    }
    [[nodiscard]] bool closes() const override { return detail::closes(policy); }
    [[nodiscard]] stipple::opening opening(double time) const override {
      return detail::opening_of(policy, time);
    }
    [[nodiscard]] any_baseline suited_to(const events& data) const override {
      return detail::suited_to(policy, data);
    }
    void add_rate_gradient(std::size_t type, double time, double factor,
                           std::span<double> gradient) const override {
      policy.add_rate_gradient(type, time, factor, gradient);
    }
    void add_integral_gradient(std::size_t type, double from, double to, double factor,
                               std::span<double> gradient) const override {
      policy.add_integral_gradient(type, from, to, factor, gradient);
    }
    [[nodiscard]] std::vector<model_parameter> parameters(
        const std::vector<std::string>& names) const override {
      return policy.parameters(names);
    }
    [[nodiscard]] std::span<const double> values() const override { return policy.values(); }
    [[nodiscard]] any_baseline with_values(std::span<const double> values) const override {
      return policy.with_values(values);
    }
    Baseline policy;
  };

  std::shared_ptr<const interface> held_;
};

namespace detail {

/// A baseline as one of a known type, or null.
template <baseline Wanted, baseline Given>
const Wanted* baseline_as([[maybe_unused]] const Given& given) {
  if constexpr (std::same_as<Given, Wanted>) {
    return &given;
  } else if constexpr (std::same_as<Given, any_baseline>) {
    return given.template get_if<Wanted>();
  } else {
    return nullptr;
  }
}

}  // namespace detail
}  // namespace stipple
