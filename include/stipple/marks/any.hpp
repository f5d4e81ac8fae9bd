#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/impl/kernels/delay_law.hpp>
#include <stipple/marks/none.hpp>

namespace stipple {

/// A mark policy that is chosen at run time, with the values of its parameters.
class any_marks {
 public:
  template <class Marks = no_marks>
    requires(!std::same_as<Marks, any_marks>) && requires { Marks::parameters.size(); } &&
            mark_policy<Marks>
  any_marks(const Marks& policy = {}) : any_marks{policy, detail::values_in(policy)} {}

  /// The policy inside, or null if it is of another type.
  template <mark_policy Marks>
  [[nodiscard]] const Marks* get_if() const {
    const auto* found = dynamic_cast<const holder<Marks>*>(held_.get());
    return found == nullptr ? nullptr : &found->policy;
  }

  /// Empty for a policy that names none.
  [[nodiscard]] std::string_view family() const { return held_->family; }
  [[nodiscard]] std::span<const parameter> parameters() const { return held_->parameters; }
  [[nodiscard]] std::span<const double> values() const { return held_->values; }
  [[nodiscard]] any_marks with_values(std::span<const double> given) const {
    return held_->with_values(given);
  }
  [[nodiscard]] std::vector<setting> settings() const { return held_->settings(); }
  [[nodiscard]] any_marks with_settings(std::span<const double> given) const {
    return held_->with_settings(given);
  }
  [[nodiscard]] any_marks suited_to(const events& data) const { return held_->suited_to(data); }

  /// Writes an event's weight and, if there is room, its slopes by the parameters.
  void weigh(double mark, std::span<double> out) const { held_->weigh(mark, out); }
  /// The mean of a power of the weight.
  [[nodiscard]] double moment(int power) const { return held_->moment(power); }
  double draw(random_engine& random) const { return held_->draw(random); }

 private:
  template <class Marks>
  any_marks(const Marks& policy, const detail::values_of<Marks>& given)
      : held_{std::make_shared<const holder<Marks>>(policy, given)} {}

  struct interface {
    virtual ~interface() = default;
    [[nodiscard]] virtual any_marks with_values(std::span<const double>) const = 0;
    [[nodiscard]] virtual std::vector<setting> settings() const = 0;
    [[nodiscard]] virtual any_marks with_settings(std::span<const double>) const = 0;
    [[nodiscard]] virtual any_marks suited_to(const events&) const = 0;
    virtual void weigh(double, std::span<double>) const = 0;
    [[nodiscard]] virtual double moment(int) const = 0;
    virtual double draw(random_engine&) const = 0;

    std::string_view family;
    std::span<const parameter> parameters;
    std::span<const double> values;
  };

  template <class Marks>
  struct holder final : interface {
    holder(Marks given, const detail::values_of<Marks>& at) : policy{std::move(given)}, own{at} {
      family = detail::name_of_family<Marks>();
      parameters = Marks::parameters;
      values = own;
    }
    [[nodiscard]] any_marks with_values(std::span<const double> given) const override {
      const detail::values_of<Marks> changed = detail::values_from<Marks>(given);
      if constexpr (requires { policy.with_values(changed); }) {
        return {policy.with_values(changed), changed};
      } else {
        return {policy, changed};
      }
    }
    [[nodiscard]] std::vector<setting> settings() const override {
      return detail::settings_of(policy);
    }
    [[nodiscard]] any_marks with_settings(std::span<const double> given) const override {
      return {detail::with_settings(policy, given), own};
    }
    [[nodiscard]] any_marks suited_to(const events& data) const override {
      return detail::suited_to(policy, data);
    }
    void weigh(double mark, std::span<double> out) const override {
      if (out.size() == 1) {
        out[0] = policy.productivity(mark, own);
      } else {
        detail::write_out<detail::parameter_count<Marks>>(
            policy.productivity(mark, detail::variables(own)), out);
      }
    }
    [[nodiscard]] double moment(int power) const override {
      return policy.productivity_moment(power, own);
    }
    double draw(random_engine& random) const override { return policy.draw(random); }

    Marks policy;
    detail::values_of<Marks> own;
  };

  std::shared_ptr<const interface> held_;
};

}  // namespace stipple
