#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/kernels/histogram.hpp>
#include <stipple/marks/exponential.hpp>
#include <stipple/models/hawkes.hpp>

namespace stipple {
namespace detail {

/// What a model file has to know of a kernel, besides its values.
struct kernel_description {
  std::string family;  ///< Empty for a kernel that names none.
  std::vector<parameter> parameters{};
  std::vector<sharing> shared_by{};
  std::optional<double> reach{};
  std::optional<double> tolerance{};
  /// Of a histogram: one for all pairs, or one for each by source and then target.
  std::vector<histogram_values> histograms{};
};

template <kernel Kernel>
kernel_description description_of(const kernel_table<Kernel>& table,
                                  [[maybe_unused]] std::size_t types) {
  kernel_description result{"",
                            {Kernel::parameters.begin(), Kernel::parameters.end()},
                            {table.shared_by().begin(), table.shared_by().end()}};
  if constexpr (requires { Kernel::family; }) result.family = Kernel::family;
  if constexpr (requires { table.kernel().reach(); }) result.reach = table.kernel().reach();
  if constexpr (requires { table.kernel().tolerance(); })
    result.tolerance = table.kernel().tolerance();
  if constexpr (std::same_as<Kernel, histogram_kernel>) {
    const std::size_t pairs = table.grouping() == sharing::shared ? 1 : types * types;
    for (std::size_t pair = 0; pair < pairs; ++pair)
      result.histograms.push_back(
          {table.kernel().edges(), table.kernel(pair / types, pair % types).weights()});
  }
  return result;
}

}  // namespace detail

/// A Hawkes model whose policies are chosen at run time. It goes wherever a `hawkes` does, and is
/// as fast. Its compensator is always the exact one.
class any_hawkes {
 public:
  template <class Baseline, class Kernel, class... Extras>
  any_hawkes(hawkes<Baseline, Kernel, Extras...> model)
      : baseline_{std::make_shared<const any_baseline>(model.baseline())},
        triggering_{detail::access::triggering_of(model)},
        held_{
            std::make_shared<const holder<hawkes<Baseline, Kernel, Extras...>>>(std::move(model))} {
  }

  [[nodiscard]] std::size_t type_count() const { return triggering_->types(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const { return held_->type_names(); }
  [[nodiscard]] const any_baseline& baseline() const { return *baseline_; }
  [[nodiscard]] const Eigen::MatrixXd& branching() const { return triggering_->ratios; }
  [[nodiscard]] bool marked() const { return triggering_->marked; }
  [[nodiscard]] const any_link& link() const { return triggering_->link; }
  [[nodiscard]] bool linear() const { return triggering_->unbent && !baseline_->closes(); }
  [[nodiscard]] double spectral_radius() const { return triggering_->spectral_radius(); }
  [[nodiscard]] std::string kernel_family() const { return held_->kernel().family; }

  [[nodiscard]] const std::vector<model_parameter>& parameters() const {
    return held_->parameters();
  }
  [[nodiscard]] Eigen::VectorXd values() const { return held_->values(); }
  [[nodiscard]] any_hawkes with_values(const Eigen::VectorXd& values) const {
    return held_->with_values(values);
  }
  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }
  [[nodiscard]] any_hawkes with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }

  [[nodiscard]] detail::hawkes_state<any_baseline, closed_form, false> start(
      const walk_plan& plan) const {
    return {baseline_, triggering_, {}, plan};
  }
  [[nodiscard]] detail::offspring_sampler offspring(double horizon) const {
    return {triggering_, horizon};
  }
  double draw_mark(random_engine& random) const { return held_->draw_mark(random); }

 private:
  friend struct detail::access;

  struct interface {
    virtual ~interface() = default;
    [[nodiscard]] virtual const std::vector<std::string>& type_names() const = 0;
    [[nodiscard]] virtual const std::vector<model_parameter>& parameters() const = 0;
    [[nodiscard]] virtual Eigen::VectorXd values() const = 0;
    [[nodiscard]] virtual any_hawkes with_values(const Eigen::VectorXd&) const = 0;
    virtual double draw_mark(random_engine&) const = 0;
    [[nodiscard]] virtual detail::kernel_description kernel() const = 0;
    /// Null for any other policy.
    [[nodiscard]] virtual const exponential_marks* marks() const = 0;
  };

  template <class Model>
  struct holder final : interface {
    explicit holder(Model given) : model{std::move(given)} {}
    [[nodiscard]] const std::vector<std::string>& type_names() const override {
      return model.type_names();
    }
    [[nodiscard]] const std::vector<model_parameter>& parameters() const override {
      return model.parameters();
    }
    [[nodiscard]] Eigen::VectorXd values() const override { return model.values(); }
    [[nodiscard]] any_hawkes with_values(const Eigen::VectorXd& values) const override {
      return model.with_values(values);
    }
    double draw_mark(random_engine& random) const override { return model.draw_mark(random); }
    [[nodiscard]] detail::kernel_description kernel() const override {
      return detail::description_of(model.kernels(), model.type_count());
    }
    [[nodiscard]] const exponential_marks* marks() const override {
      if constexpr (std::same_as<typename Model::marks_type, exponential_marks>) {
        return &model.marks();
      } else {
        return nullptr;
      }
    }
    Model model;
  };

  std::shared_ptr<const any_baseline> baseline_;
  std::shared_ptr<const detail::triggering> triggering_;
  std::shared_ptr<const interface> held_;
};

}  // namespace stipple
