#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <stipple/baselines/any.hpp>
#include <stipple/baselines/constant.hpp>
#include <stipple/io/json_view.hpp>

namespace stipple::detail {

/// `values` stand in for the baseline's own, so that standard errors can take the same shape.
inline json baseline_json(const any_baseline& background, std::span<const double> values) {
  if (background.get_if<constant_baseline>() == nullptr)
    fail("a model file cannot hold a baseline of your own");
  return {{"family", "constant"}, {"rate", std::vector<double>(values.begin(), values.end())}};
}

inline any_baseline read_baseline(const json_view& part, std::size_t types) {
  (void)part["family"].one_of({"constant"});
  part.allow_only({"family", "rate"});
  return constant_baseline{part["rate"].numbers(domain::non_negative, types)};
}

}  // namespace stipple::detail
