#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/log_linear/effects.hpp>
#include <stipple/impl/log_linear/pass.hpp>
#include <stipple/impl/log_linear/shaping.hpp>
#include <stipple/models/log_linear.hpp>

namespace stipple {
namespace detail::glm {

/// With nothing but a hazard, which is 1 unless it is given.
inline Eigen::VectorXd plain_values(const layout& shape, const std::vector<double>& hazard = {}) {
  Eigen::VectorXd values = filled(shape.weight_count() + usual_penalties.size(), 0);
  std::ranges::copy(hazard, values.data());
  std::ranges::copy(usual_penalties, values.data() + shape.weight_count());
  return values;
}

template <class Error>
void check_size(std::size_t types, std::size_t states) {
  if (types > log_linear::most_types)
    fail<Error>("a log-linear process takes at most ", log_linear::most_types,
                " types, since it has weights for every pair, but there are ", types,
                "; merge the rare ones, or learn a sparse network (network)");
  if (states > log_linear::most_states)
    fail<Error>("a log-linear process takes at most ", log_linear::most_states,
                " state columns, got ", states);
}

inline void check_layout(const layout& shape) {
  const auto require = [](bool holds, std::string_view rule) {
    if (!holds) fail(rule);
  };
  const auto is_positive = [](double value) { return value > 0; };
  check_size<argument_error>(shape.types(), shape.state_names.size());
  check_names(shape.type_names, shape.types());
  require(shape.bins() <= most_bins && std::ranges::all_of(shape.knots, is_positive) &&
              std::ranges::adjacent_find(shape.knots, std::greater_equal{}) == shape.knots.end(),
          concat("the knots must be positive, rising, and fewer than ", most_bins));
  require(shape.grid >= 0, "the grid must be zero or positive");
  require(shape.scales.size() == scale_count && std::ranges::all_of(shape.scales, is_positive),
          concat("there must be ", scale_count, " positive scales"));
  bool rising = shape.gap_quantiles.size() == quantile_count &&
                std::ranges::is_sorted(shape.gap_quantiles) &&
                shape.state_quantiles.size() == quantile_count * shape.state_names.size();
  for (std::size_t first = 0; rising && first < shape.state_quantiles.size();
       first += quantile_count)
    rising =
        std::ranges::is_sorted(std::span{shape.state_quantiles}.subspan(first, quantile_count));
  require(rising, concat("the gaps and each state column must have ", quantile_count,
                         " quantiles, in order"));
  require(shape.caps.size() == shape.feature_count() &&
              shape.centres.size() == shape.types() * shape.feature_count(),
          concat("each of the ", shape.feature_count(),
                 " features must have a cap, and a centre for each type"));
}

}  // namespace detail::glm

STIPPLE_INLINE log_linear::log_linear(std::shared_ptr<const detail::glm::layout> shape,
                                      const Eigen::VectorXd& values)
    : weights_{std::make_shared<const detail::glm::weights>(std::move(shape), values)} {}

STIPPLE_INLINE log_linear::log_linear()
    : log_linear{std::make_shared<const detail::glm::layout>(), detail::glm::plain_values({})} {}

STIPPLE_INLINE log_linear log_linear::shaped_for(const events& data) {
  namespace glm = detail::glm;
  const auto shape = std::make_shared<glm::layout>();
  shape->type_names = data.type_names();
  glm::check_size<limit_error>(shape->types(), 0);
  for (const sequence& run : data.sequences()) {
    if (shape->state_names.empty()) shape->state_names = run.columns().state_names;
  }
  for (const sequence& run : data.sequences()) detail::check_states(shape->state_names, run);
  glm::check_size<limit_error>(0, shape->state_names.size());
  const std::vector<glm::wait> waits = glm::waits_in(data);
  glm::suit_to_gaps(*shape, data, waits);
  glm::suit_to_states(*shape, data, waits);
  glm::suit_to_features(*shape, data, waits);
  return {shape, glm::plain_values(*shape, glm::counted_hazard(*shape, waits))};
}

STIPPLE_INLINE const std::vector<std::string>& log_linear::type_names() const {
  return weights_->shape->type_names;
}
STIPPLE_INLINE const std::vector<std::string>& log_linear::state_names() const {
  return weights_->shape->state_names;
}
STIPPLE_INLINE const std::vector<double>& log_linear::knots() const {
  return weights_->shape->knots;
}
STIPPLE_INLINE double log_linear::grid() const { return weights_->shape->grid; }
STIPPLE_INLINE Eigen::VectorXd log_linear::values() const { return weights_->values; }

STIPPLE_INLINE std::vector<lagged_effect> log_linear::effects(const events& data) const {
  return detail::glm::effect_tally{*this, data}.effects();
}

STIPPLE_INLINE std::vector<model_parameter> log_linear::parameters() const {
  using detail::concat;
  const detail::glm::layout& shape = *weights_->shape;
  const std::vector<std::string>& names = shape.type_names;
  std::vector<model_parameter> all;
  all.reserve(weights_->values.size());
  for (std::size_t bin = 0; bin < shape.bins(); ++bin) all.push_back({real("hazard"), concat(bin)});
  for (std::size_t pair = 0; pair < names.size() * names.size(); ++pair) {
    for (std::size_t m = 0; m < shape.cosines(); ++m)
      all.push_back({real("pair"),
                     concat(names[pair / names.size()], "->", names[pair % names.size()], ":", m)});
  }
  for (std::size_t drive = 0; drive < shape.drives(); ++drive) {
    const bool is_level = drive < names.size();
    const std::string own = is_level ? names[drive] : concat(drive - names.size() + 1);
    for (std::size_t feature = 0; feature < shape.feature_count(); ++feature)
      all.push_back({real(is_level ? "level" : "shape"), concat(own, ":", feature)});
  }
  for (const char* const name : detail::glm::penalty_names)
    all.push_back({positive("penalty"), name});
  return all;
}

STIPPLE_INLINE log_linear log_linear::with_values(const Eigen::VectorXd& values) const {
  // The names cost far more than the test, and are needed only for a message.
  const bool valid = values.size() == weights_->values.size() && values.allFinite() &&
                     values.tail(detail::glm::penalty_names.size()).minCoeff() > 0;
  if (!valid) detail::check_values(parameters(), detail::as_span(values));
  log_linear result{weights_->shape, values};
  if (!result.weights_->hazards.allFinite()) detail::fail("the weights make a hazard infinite");
  return result;
}

STIPPLE_INLINE setting_lists log_linear::lists() const {
  const detail::glm::layout& shape = *weights_->shape;
  return {.numbers = {{"knots", shape.knots},
                      {"grid", {shape.grid}},
                      {"scales", shape.scales},
                      {"gap_quantiles", shape.gap_quantiles},
                      {"state_quantiles", shape.state_quantiles},
                      {"caps", shape.caps},
                      {"centres", shape.centres}},
          .names = {{"states", shape.state_names},
                    {"commonest_type", {shape.type_names[shape.commonest_type]}}}};
}

STIPPLE_INLINE log_linear log_linear::with_lists(const std::vector<std::string>& types,
                                                 const setting_lists& given) {
  const auto list = [](const auto& lists, const std::string& key) {
    if (!lists.contains(key)) detail::fail("the list '", key, "' is missing");
    return lists.at(key);
  };
  const auto single = [&](const auto& lists, const std::string& key) {
    if (list(lists, key).size() != 1) detail::fail("the list '", key, "' must have one entry");
    return lists.at(key)[0];
  };
  const std::size_t commonest =
      std::ranges::find(types, single(given.names, "commonest_type")) - types.begin();
  if (commonest == types.size()) detail::fail("the commonest type must be one of the types");
  const auto shape = std::make_shared<const detail::glm::layout>(detail::glm::layout{
      types, list(given.names, "states"), list(given.numbers, "knots"),
      single(given.numbers, "grid"), list(given.numbers, "scales"),
      list(given.numbers, "gap_quantiles"), list(given.numbers, "state_quantiles"),
      list(given.numbers, "caps"), list(given.numbers, "centres"), commonest});
  detail::glm::check_layout(*shape);
  return {shape, detail::glm::plain_values(*shape)};
}

STIPPLE_INLINE std::optional<double> log_linear::score_sequence(const sequence& run,
                                                                std::span<double> gradient) const {
  namespace glm = detail::glm;
  if (gradient.empty()) return {};
  const events data{run};
  const std::vector<glm::wait> waits = glm::waits_in(data);
  const std::vector<glm::wait_block> blocks = glm::blocks_of(*weights_->shape, data, waits);
  const glm::pass sums = glm::pass_over(glm::list_of(blocks), *weights_, data, 1);
  detail::add_scaled(gradient.data(), 1, sums.gradient().data(), weights_->shape->weight_count());
  return sums.value();
}

STIPPLE_INLINE std::string log_linear::why_not(operation asked) {
  return asked == operation::sample
             ? "a log-linear process is fitted under penalties, and is not sampled"
             : "";
}

}  // namespace stipple
