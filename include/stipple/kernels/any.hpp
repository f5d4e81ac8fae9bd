#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/impl/kernels/delay_law.hpp>

namespace stipple {

/// A kernel that is chosen at run time.
class any_kernel {
 public:
  /// Holds a copy of any `stipple::kernel`.
  template <class Kernel>
    requires(!std::same_as<Kernel, any_kernel>) && requires { Kernel::parameters.size(); } &&
            kernel<Kernel>
  any_kernel(Kernel policy) : held_{std::make_shared<const holder<Kernel>>(std::move(policy))} {}

  /// The policy inside, or null if it is of another type.
  template <kernel Kernel>
  [[nodiscard]] const Kernel* get_if() const {
    const auto* found = dynamic_cast<const holder<Kernel>*>(held_.get());
    return found == nullptr ? nullptr : &found->policy;
  }

  /// Empty for a kernel that names none.
  [[nodiscard]] std::string_view family() const { return held_->family; }
  /// @name Those of the kernel inside
  /// See `stipple::kernel`.
  ///@{
  [[nodiscard]] std::span<const parameter> parameters() const { return held_->parameters; }
  [[nodiscard]] const std::vector<double>& values() const { return held_->values; }
  [[nodiscard]] std::vector<setting> settings() const { return held_->settings(); }
  [[nodiscard]] any_kernel with_settings(std::span<const double> given) const {
    return held_->with_settings(given);
  }
  [[nodiscard]] any_kernel suited_to(const events& data) const { return held_->suited_to(data); }
  ///@}
  /// The kernel at other values of its parameters.
  [[nodiscard]] std::unique_ptr<const detail::delay_law> law(std::span<const double> given) const {
    return held_->law(given);
  }

 private:
  struct interface {
    virtual ~interface() = default;
    [[nodiscard]] virtual std::vector<setting> settings() const = 0;
    [[nodiscard]] virtual any_kernel with_settings(std::span<const double>) const = 0;
    [[nodiscard]] virtual any_kernel suited_to(const events&) const = 0;
    [[nodiscard]] virtual std::unique_ptr<const detail::delay_law> law(
        std::span<const double>) const = 0;

    std::string_view family;
    std::span<const parameter> parameters;
    std::vector<double> values;
  };

  template <class Kernel>
  struct holder final : interface {
    explicit holder(Kernel given) : policy{std::move(given)} {
      family = detail::name_of_family<Kernel>();
      parameters = Kernel::parameters;
      for (const double value : detail::values_in(policy)) values.push_back(value);
    }
    [[nodiscard]] std::vector<setting> settings() const override {
      return detail::settings_of(policy);
    }
    [[nodiscard]] any_kernel with_settings(std::span<const double> given) const override {
      return detail::with_settings(policy, given);
    }
    [[nodiscard]] any_kernel suited_to(const events& data) const override {
      return detail::suited_to(policy, data);
    }
    [[nodiscard]] std::unique_ptr<const detail::delay_law> law(
        std::span<const double> given) const override {
      return std::make_unique<detail::kernel_law<Kernel>>(policy,
                                                          detail::values_from<Kernel>(given));
    }

    Kernel policy;
  };

  std::shared_ptr<const interface> held_;
};

}  // namespace stipple
