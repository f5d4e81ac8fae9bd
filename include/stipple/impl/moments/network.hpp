#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/models/any_process.hpp>
#include <stipple/models/sparse_hawkes.hpp>
#include <stipple/models/spatial_hawkes.hpp>
#include <stipple/numeric/roots.hpp>

namespace stipple::detail {

/// Who triggers whom through which kernel, by the links that there are. Ratios are mean numbers of
/// offspring, so the marks are allowed for.
struct network {
  struct group {
    const delay_law* law;
    std::vector<network_link> links;
  };

  std::size_t types;
  /// It keeps the laws alive.
  std::shared_ptr<const triggering> source;
  /// By type.
  std::vector<double> mean_weights = source->mean_weights();
  std::vector<group> groups{};

  explicit network(std::shared_ptr<const triggering> model)
      : types{model->types()}, source{std::move(model)} {
    for (const auto& law : source->laws) groups.push_back({law.get(), {}});
    for (std::size_t pair = 0; pair < types * types && !groups.empty(); ++pair) {
      const auto [from, to] = member_of(sharing::pair, types, pair);
      if (source->ratios(from, to) > 0)
        groups[group_of(source->grouping, types, from, to)].links.push_back(
            {from, to, mean_weights[from] * source->ratios(from, to)});
    }
    std::erase_if(groups, [](const group& each) { return each.links.empty(); });
  }

  explicit network(const link_table& table) : types{table.types()}, source{table.unit} {
    mean_weights.resize(types, mean_weights[0]);
    if (table.links.empty()) return;
    groups.push_back({source->laws[0].get(), table.links});
    for (network_link& each : groups[0].links) each.ratio *= mean_weights[each.source];
  }

  [[nodiscard]] network reversed() const {
    network result = *this;
    for (group& each : result.groups) {
      for (network_link& link : each.links) std::swap(link.source, link.target);
    }
    return result;
  }

  /// The shortest and the longest median delay.
  [[nodiscard]] interval delay_range() const {
    interval range{infinity, 0};
    for (const group& each : groups) {
      const double median =
          positive_root([&](double age) { return each.law->cdf(age) - 0.5; }, 1, 1e100);
      range = {std::min(range.start, median), std::max(range.end, std::min(median, 1e100))};
    }
    return groups.empty() ? interval{1, 1} : range;
  }

  /// `purpose` is what needs the mean.
  void check_mean(std::string_view purpose) const {
    if (std::isnan(sum_of(mean_weights)))
      fail(purpose,
           ": the marks have no distribution; give them a Gutenberg-Richter law or observed marks");
    if (std::isinf(sum_of(mean_weights)))
      fail(purpose,
           ": the mean number of offspring is infinite under these marks; give them a maximum");
  }
};

/// A linear model in time, by its parts.
struct linear_model {
  any_process whole;
  any_baseline baseline;
  network links;
};

/// Places play no part. `purpose` says what the model must support.
inline linear_model linear_parts(const any_process& model, operation purpose) {
  model.check_supports(purpose);
  if (const auto* const sparse = model.get_if<sparse_hawkes>())
    return {model, sparse->baseline(), network{*sparse->link_table()}};
  const auto* const in_space = model.get_if<spatial_hawkes>();
  const any_hawkes& dense = in_space != nullptr ? in_space->in_time() : held_as<any_hawkes>(model);
  return {dense, dense.baseline(), network{dense.triggering()}};
}

}  // namespace stipple::detail
