#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/baselines/any.hpp>
#include <stipple/baselines/constant.hpp>
#include <stipple/core/events.hpp>
#include <stipple/kernels/exponential.hpp>
#include <stipple/kernels/none.hpp>
#include <stipple/models/hawkes/branching.hpp>
#include <stipple/models/hawkes/exponential_pass.hpp>
#include <stipple/models/hawkes/extras.hpp>
#include <stipple/models/hawkes/offspring.hpp>
#include <stipple/models/hawkes/state.hpp>
#include <stipple/models/hawkes/two_rate_pass.hpp>

namespace stipple {

/// A Hawkes process. The intensity of each type is its baseline plus, for every earlier event,
///
///     branching(source, target) * productivity(mark) * kernel density(age).
///
/// `Extras` may hold a mark policy, a link and an integrator, in any order. A link is applied to
/// the whole sum, and allows negative branching. Models never change; `with` and `named` give new
/// ones.
template <baseline Baseline = constant_baseline,
          detail::explained_kernel Kernel = exponential_kernel, class... Extras>
  requires detail::hawkes_extras<Extras...>
class hawkes {
  static constexpr bool triggers = !std::same_as<Kernel, no_kernel>;

 public:
  using baseline_type = Baseline;
  using kernel_type = Kernel;
  using marks_type = detail::marks_among<Extras...>;
  using link_type = detail::link_among<Extras...>;
  using integrator_type = detail::integrator_among<Extras...>;
  using state_type =
      detail::hawkes_state<Baseline, integrator_type,
                           std::same_as<link_type, identity_link> && !detail::may_close<Baseline>>;

  hawkes(Baseline background, const stipple::branching& ratios, const kernel_table<Kernel>& kernels,
         const Extras&... extras)
      : baseline_{std::make_shared<const Baseline>(std::move(background))},
        kernels_{kernels.sized_for(type_count())},
        marks_{detail::pick<detail::is_marks, no_marks>(extras...)},
        mark_values_{detail::values_in(marks_)},
        integrator_{detail::pick<detail::is_integrator, closed_form>(extras...)},
        names_{detail::default_type_names(type_count())} {
    if (ratios.type_count() != type_count()) {
      detail::fail("the baseline has ", detail::counted(type_count(), "type"),
                   ", but the branching matrix has ", ratios.type_count());
    }
    if constexpr (!triggers) {
      if (!ratios.matrix().isZero(0)) detail::fail("without a kernel, branching must be 0");
    }
    connect(ratios.matrix(), detail::pick<detail::is_link, identity_link>(extras...));
    descriptions_ = describe();
    // The integral under a link relies on a kernel with one peak.
    if constexpr (requires { kernels_.kernel().edges(); }) {
      if (!link().is_identity()) detail::fail("a histogram kernel needs the identity link");
    }
    if (link().is_identity() && !triggering_->unbent && ratios.matrix().allFinite())
      detail::fail("branching must be zero or positive, got ", ratios.matrix().minCoeff(),
                   "; inhibition needs a link, such as relu_link");
    detail::check_values(parameters(), detail::as_span(values()));
  }

  /// A Poisson process.
  explicit hawkes(const Baseline& background, const Extras&... extras)
    requires(!triggers)
      : hawkes{background, no_branching(background.type_count()), no_kernel{}, extras...} {}

  /// A model to be fitted, with the types of a data set. Policies take from the data the settings
  /// that they were not given, such as an Omori kernel's reach.
  static hawkes shaped_for(const events& data, const Baseline& background,
                           const kernel_table<Kernel>& kernels, const Extras&... extras) {
    if (data.type_count() > detail::most_dense_types)
      detail::fail<limit_error>(
          "there are ", data.type_count(), " types, past the limit of ", detail::most_dense_types,
          " for a model that links every pair; learn a sparse network (fit_network, or the command "
          "network), or check that the column is no id");
    return hawkes{detail::suited_to(background, data), no_branching(data.type_count()),
                  kernels.suited_to(data), detail::suited_to(extras, data)...}
        .named(data.type_names());
  }

  static hawkes shaped_for(const events& data, const Baseline& background)
    requires(std::default_initializable<Extras> && ...)
  {
    return shaped_for(data, background, {}, Extras{}...);
  }

  static hawkes shaped_for(const events& data, const kernel_table<Kernel>& kernels = {})
    requires std::constructible_from<Baseline, constant_baseline> &&
             (std::default_initializable<Extras> && ...)
  {
    return shaped_for(data, constant_baseline{std::vector<double>(data.type_count(), 1.0)}, kernels,
                      Extras{}...);
  }

  [[nodiscard]] std::size_t type_count() const { return baseline_->type_count(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const { return names_; }
  [[nodiscard]] const Baseline& baseline() const { return *baseline_; }
  /// Rows are sources and columns are targets.
  [[nodiscard]] const Eigen::MatrixXd& branching() const { return triggering_->ratios; }
  [[nodiscard]] const kernel_table<Kernel>& kernels() const { return kernels_; }
  [[nodiscard]] const marks_type& marks() const { return marks_; }
  [[nodiscard]] static constexpr bool marked() { return !std::same_as<marks_type, no_marks>; }

  [[nodiscard]] const any_link& link() const { return triggering_->link; }
  /// Whether the intensity is the plain sum, as clusters and moments need: no link bends or clips
  /// it, and the baseline never closes.
  [[nodiscard]] bool linear() const { return triggering_->unbent && !detail::closes(*baseline_); }

  /// The growth of one generation over the last, marks allowed for and inhibition left out. From 1
  /// on, it may explode. It is NaN for marks without a distribution. It counts offspring at all
  /// delays, unless those have no finite total: see `spectral_radius_horizon`.
  [[nodiscard]] double spectral_radius() const { return triggering_->spectral_radius(); }

  [[nodiscard]] hawkes named(const std::vector<std::string>& names) const {
    detail::check_names(names, type_count());
    hawkes result = *this;
    result.names_ = names;
    result.descriptions_ = result.describe();
    return result;
  }

  [[nodiscard]] const std::vector<model_parameter>& parameters() const { return *descriptions_; }

  /// In the order of `parameters`.
  [[nodiscard]] Eigen::VectorXd values() const {
    Eigen::VectorXd result(triggering_->size());
    std::ranges::copy(baseline_->values(), result.data());
    if (triggers)
      std::copy_n(branching().data(), branching().size(), result.data() + triggering_->first_ratio);
    std::ranges::copy(kernels_.values(), result.data() + triggering_->first_kernel);
    std::ranges::copy(mark_values_, result.data() + triggering_->first_mark);
    if (const auto scale = link().scale()) result[result.size() - 1] = *scale;
    return result;
  }

  [[nodiscard]] hawkes with_values(const Eigen::VectorXd& values) const {
    const std::span<const double> given = detail::as_span(values);
    detail::check_values(parameters(), given);
    hawkes result = *this;
    result.baseline_ = std::make_shared<const Baseline>(
        baseline_->with_values(given.first(triggering_->first_ratio)));
    result.kernels_ = kernels_.with_values(given.subspan(triggering_->first_kernel));
    std::ranges::copy(given.subspan(triggering_->first_mark, mark_values_.size()),
                      result.mark_values_.begin());
    if constexpr (requires { marks_.with_values(mark_values_); })
      result.marks_ = marks_.with_values(result.mark_values_);
    Eigen::MatrixXd ratios = branching();
    if (triggers) std::copy_n(&given[triggering_->first_ratio], ratios.size(), ratios.data());
    result.connect(std::move(ratios), link().scale() ? softplus_link{{given.back()}} : link());
    return result;
  }

  /// The value of one parameter, such as "rate" or "branching[a->b]".
  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }

  /// Without an index, as in "branching", the name stands for all parameters of its kind.
  [[nodiscard]] hawkes with(std::string_view name, double value) const {
    return detail::with_named(*this, name, value);
  }

  [[nodiscard]] state_type start(const walk_plan& plan) const {
    return {baseline_, triggering_, integrator_, plan};
  }
  [[nodiscard]] detail::offspring_sampler offspring(double horizon) const {
    return {triggering_, horizon};
  }
  double draw_mark(random_engine& random) const { return marks_.draw(random); }

 private:
  friend struct detail::access;

  static stipple::branching no_branching(std::size_t types) {
    return stipple::branching{Eigen::MatrixXd::Zero(types, types).eval()};
  }

  void connect(Eigen::MatrixXd ratios, const any_link& chosen) {
    triggering_ = std::make_shared<const detail::triggering>(baseline_->values().size(),
                                                             std::move(ratios), kernels_, marks_,
                                                             mark_values_, chosen, triggers);
  }

  [[nodiscard]] std::shared_ptr<const std::vector<model_parameter>> describe() const {
    std::vector<model_parameter> all = baseline_->parameters(names_);
    // Where no event ever follows another closely, inhibition would grow without end.
    const parameter ratio = link().is_identity()
                                ? non_negative("branching")
                                : real("branching").searched_in(-100, detail::infinity);
    for (std::size_t pair = 0; triggers && pair < type_count() * type_count(); ++pair) {
      all.push_back({ratio, detail::group_name(sharing::pair, names_, pair), pair / type_count()});
    }
    for (model_parameter& each : kernels_.parameters(names_)) all.push_back(std::move(each));
    for (const parameter& each : marks_type::parameters) all.push_back({each});
    if (link().scale())
      all.push_back({.description = positive("link_scale", 1, dimension::per_time), .held = true});
    return std::make_shared<const std::vector<model_parameter>>(std::move(all));
  }

  std::shared_ptr<const Baseline> baseline_;
  kernel_table<Kernel> kernels_;
  marks_type marks_;
  detail::values_of<marks_type> mark_values_;
  integrator_type integrator_;
  std::vector<std::string> names_;
  std::shared_ptr<const detail::triggering> triggering_;
  std::shared_ptr<const std::vector<model_parameter>> descriptions_;
};

template <baseline Baseline, class Kernels, class... Extras>
hawkes(Baseline, branching, Kernels, Extras...)
    -> hawkes<Baseline, typename detail::kernel_in<Kernels>::type, Extras...>;
template <baseline Baseline>
hawkes(Baseline) -> hawkes<Baseline, no_kernel>;

template <baseline Baseline = constant_baseline>
using poisson = hawkes<Baseline, no_kernel>;

namespace detail {

template <hawkes_process Process>
  requires(state_of<Process>::exact)
struct likelihood_shortcut<Process> {
  static std::optional<double> evaluate(const Process& model, const sequence& run,
                                        std::span<double> gradient) {
    const auto inside = access::triggering_of(model);
    const auto* const constant = baseline_as<constant_baseline>(model.baseline());
    if (!inside->plain_exponential) return {};
    if (constant != nullptr && inside->unbent && inside->grouping == sharing::shared) {
      // The density of an exponential at 0 is its rate.
      return exponential_pass{constant->values(), inside->ratios, inside->law(0, 0).density(0)}
          .evaluate(run, gradient);
    }
    using background = std::remove_cvref_t<decltype(model.baseline())>;
    // The plainest model is in most programs, and is spared the time to compile this pass.
    if constexpr (!state_of<Process>::always_linear ||
                  !std::same_as<background, constant_baseline>) {
      if (constant != nullptr) return by_two_rates(*constant, *inside, run, gradient);
      if (inside->unbent || is_stepwise(model.baseline()))
        return by_two_rates(model.baseline(), *inside, run, gradient);
    }
    return {};
  }
};

}  // namespace detail
}  // namespace stipple
