#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/impl/moments/renewal.hpp>

namespace stipple::detail {

/// A history as weights on a few ages, which give the same sum of any function that is as smooth as
/// the kernels. Where a stretch of ages holds many events, they are shared out among its Gauss
/// nodes. The work that follows then does not grow with the history.
struct past_ages {
  std::vector<double> ages;
  /// By type: the place of an age, and the weight there.
  std::vector<std::vector<std::pair<std::size_t, double>>> weights;

  past_ages(const network& model, const std::vector<convolution>& kernels, const sequence& history)
      : weights(model.types) {
    const double now = history.window().end();
    const auto age_of = [&](std::size_t i) { return now - history.times()[i]; };
    for (std::size_t last = history.indices_in({-infinity, now}).second;
         last > 0 && !kernels.empty();) {
      const double youngest = age_of(last - 1);
      double width = youngest / 2;
      for (const convolution& kernel : kernels)
        width = std::min(width, kernel.resolution(youngest) / 2);
      std::size_t first = last - 1;
      while (first > 0 && age_of(first - 1) <= youngest + width) --first;
      const std::size_t first_age = ages.size();
      const bool many = last - first > gauss_rule::size && width > 0;
      if (many)
        gauss_rule::get().for_each_node(
            youngest, youngest + width,
            [&](double age, double /*weight*/) { ages.push_back(age); });
      for (std::size_t i = first; i < last; ++i) {
        const double weight =
            model.source->weight(history[i]) / model.mean_weights[history[i].type];
        if (many)
          add_shares(weights[history[i].type], first_age,
                     weight * gauss_rule::get().basis((age_of(i) - youngest) / width));
        if (many) continue;
        if (ages.size() == first_age || ages.back() != age_of(i)) ages.push_back(age_of(i));
        weights[history[i].type].emplace_back(ages.size() - 1, weight);
      }
      last = first;
    }
  }

 private:
  static void add_shares(std::vector<std::pair<std::size_t, double>>& own, std::size_t first_age,
                         const gauss_rule::column& shares) {
    const bool is_new = own.empty() || own.back().first < first_age;
    for (int k = 0; k < gauss_rule::size && is_new; ++k) own.emplace_back(first_age + k, 0);
    for (int k = 0; k < gauss_rule::size; ++k)
      own[own.size() - gauss_rule::size + k].second += shares[k];
  }
};

}  // namespace stipple::detail
