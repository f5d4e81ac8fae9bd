#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <stipple/impl/bins/starts.hpp>
#include <stipple/impl/families.hpp>
#include <stipple/impl/hawkes/by_target.hpp>
#include <stipple/impl/hawkes/further_starts.hpp>
#include <stipple/impl/hawkes/information.hpp>
#include <stipple/impl/hawkes/parents.hpp>
#include <stipple/impl/hawkes/priors.hpp>
#include <stipple/impl/hawkes/start_search.hpp>
#include <stipple/impl/hawkes/warnings.hpp>

namespace stipple::detail {

class hawkes_family final : public family {
 public:
  void prepare(fit_task& task) const override {
    const auto& model = held_as<any_hawkes>(task.model);
    const triggering& layout = *model.triggering();
    if (task.data.in_bins() || layout.laws.empty() ||
        model.baseline().get_if<constant_baseline>() == nullptr)
      return;
    task.likeness = likeness_of(task);
    // That also says that its integrals are exact, and its link the identity.
    if (!task.model.erased().scores_bins) return;
    const bool by_pair = layout.grouping == sharing::pair;
    // Below these, differences of the gradient cost no more.
    const std::size_t enough_types = layout.plain_exponential ? 12 : 2;
    if (by_pair ? !splits_by_target(model) ||
                      std::ranges::any_of(task.data.sequences(), &sequence::past)
                : layout.types() < enough_types)
      return;
    task.blocks = [=, data = task.data, threads = task.options.threads](
                      const Eigen::VectorXd& values, const std::vector<bool>& is_free) {
      const any_hawkes own = model.with_values(values);
      return among_free(by_pair ? information_of_pairs(own, data, threads)
                                : information_by_target(own, data, threads),
                        own, is_free);
    };
  }
  void check_size(const fit_task& task, std::size_t event_count) const override {
    check_baseline_size(held_as<any_hawkes>(task.model).baseline(), task, event_count);
  }
  [[nodiscard]] std::vector<Eigen::VectorXd> starts(const fit_task& task) const override {
    if (task.data.in_bins()) return bin_peak_search{held_as<any_hawkes>(task.model), task}.starts();
    const auto& model = held_as<any_hawkes>(task.model);
    std::vector<Eigen::VectorXd> found = peak_search{model, task}.starts();
    if (splits_by_target(model)) {
      for (Eigen::VectorXd& start : found)
        start = climbed_by_target(model.with_values(start), task);
    }
    return found;
  }
  [[nodiscard]] std::vector<Eigen::VectorXd> further_starts(fit_task& task,
                                                            const fit_report& best) const override {
    const any_hawkes fitted = held_as<any_hawkes>(task.model).with_values(estimated_values(best));
    // Along this ridge the branching grows without limit, while its effect in the record stays
    // slight.
    const bool runs_off = fitted.triggering()->radius_at_reference() >= 1 &&
                          share_within_record(fitted, task.summary) < 0.5;
    if (runs_off && limit_time_scales(task, *fitted.triggering())) return starts(task);
    if (task.data.in_bins()) return {};
    return starts_at_missed_scales(fitted, task);
  }

  [[nodiscard]] std::vector<std::string> warnings(const any_process& fitted,
                                                  const fit_task& task) const override {
    return hawkes_warnings(held_as<any_hawkes>(fitted), task);
  }
  [[nodiscard]] prior_model priors(const fit_task& task,
                                   const stipple::priors& given) const override {
    return hawkes_priors(*held_as<any_hawkes>(task.model).triggering(), task, given);
  }
  [[nodiscard]] std::vector<ancestry> parents(const any_process& any, const sequence& run,
                                              double least_probability) const override {
    const auto& model = held_as<any_hawkes>(any);
    return parents_in_time(
        any, hawkes_causes([&](double /*time*/) -> const any_hawkes& { return model; }), run,
        least_probability);
  }
};

STIPPLE_INLINE const family& built_in_family(const any_hawkes* /*model*/) {
  static const hawkes_family instance;
  return instance;
}

}  // namespace stipple::detail
