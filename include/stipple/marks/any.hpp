#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/impl/kernels/delay_law.hpp>
#include <stipple/marks/distribution.hpp>
#include <stipple/marks/none.hpp>

namespace stipple {

/// A mark policy that is chosen at run time, with the values of its parameters.
class any_marks {
 public:
  /// Holds a copy of any `stipple::mark_policy`, for all types; by default, `no_marks`.
  template <class Marks = no_marks>
    requires(!std::same_as<Marks, any_marks>) && requires { Marks::parameters.size(); } &&
            mark_policy<Marks>
  any_marks(const Marks& policy = {}) : any_marks{policy, detail::values_in(policy)} {}

  /// A policy for each type, all of one family. Throws `argument_error` if they are not, or there
  /// is none.
  static any_marks by_type(const std::vector<any_marks>& each) {
    if (each.empty()) detail::fail("marks by type need a policy for each type");
    if (each.size() == 1) return each[0];
    auto table = std::make_shared<type_table>(type_table{each, {}});
    for (const any_marks& own : each) {
      if (own.is_by_type() || own.family() != each[0].family() ||
          own.values().size() != each[0].values().size())
        detail::fail("marks by type must all be of one family");
      table->values.insert(table->values.end(), own.values().begin(), own.values().end());
    }
    any_marks result = each[0];
    result.table_ = std::move(table);
    return result;
  }

  /// Whether each type has a policy of its own.
  [[nodiscard]] bool is_by_type() const { return table_ != nullptr; }
  /// The number of policies.
  [[nodiscard]] std::size_t size() const { return table_ ? table_->each.size() : 1; }
  /// The policy that holds for a type.
  [[nodiscard]] const any_marks& of(std::size_t type) const {
    return table_ ? table_->each.at(type) : *this;
  }

  /// The policy inside, or null if it is of another type or there is one for each type.
  template <mark_policy Marks>
  [[nodiscard]] const Marks* get_if() const {
    const auto* found = dynamic_cast<const holder<Marks>*>(held_.get());
    return found == nullptr || table_ ? nullptr : &found->policy;
  }

  /// Empty for a policy that names none.
  [[nodiscard]] std::string_view family() const { return held_->family; }
  /// Of one policy.
  [[nodiscard]] std::span<const parameter> parameters() const { return held_->parameters; }
  /// By policy, and then parameter.
  [[nodiscard]] std::span<const double> values() const {
    return table_ ? table_->values : held_->values;
  }
  /// A copy with other `values`.
  [[nodiscard]] any_marks with_values(std::span<const double> given) const {
    if (!table_) return held_->with_values(given);
    std::vector<any_marks> each;
    for (const any_marks& own : table_->each)
      each.push_back(own.with_values(given.subspan(each.size() * parameters().size())));
    return by_type(each);
  }
  /// Those of the policy inside, or of the first type's; see `stipple::setting`.
  [[nodiscard]] std::vector<setting> settings() const { return held_->settings(); }
  /// That policy with other settings.
  [[nodiscard]] any_marks with_settings(std::span<const double> given) const {
    return held_->with_settings(given);
  }

  /// A policy of one type is suited to the marks of that type, if it has any.
  [[nodiscard]] any_marks suited_to(const events& data) const {
    if (!table_) return held_->suited_to(data);
    std::vector<any_marks> each;
    for (const any_marks& own : table_->each)
      each.push_back(own.suited_to(detail::marks_of_type(data, each.size())));
    return by_type(each);
  }

  /// Writes an event's weight and, if there is room, its slopes by the `values`.
  void weigh(std::size_t type, double mark, std::span<double> out) const {
    if (!table_ || out.size() == 1) return of(type).held_->weigh(mark, out);
    const std::size_t count = parameters().size();
    std::ranges::fill(out, 0.0);
    // The weight lands just before the type's own slopes.
    of(type).held_->weigh(mark, out.subspan(type * count, 1 + count));
    std::swap(out[0], out[type * count]);
  }
  /// The mean of a power of the weight.
  [[nodiscard]] double moment(int power, std::size_t type = 0) const {
    return of(type).held_->moment(power);
  }
  /// A random mark for an event of this type.
  double draw(random_engine& random, std::size_t type = 0) const {
    return of(type).held_->draw(random);
  }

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

  struct type_table {
    std::vector<any_marks> each;
    std::vector<double> values;
  };

  std::shared_ptr<const interface> held_;
  std::shared_ptr<const type_table> table_;
};

}  // namespace stipple
