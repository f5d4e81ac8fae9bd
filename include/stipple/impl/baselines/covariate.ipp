#pragma once

#include <algorithm>
#include <cmath>

#include <stipple/baselines/covariate.hpp>

namespace stipple {

STIPPLE_INLINE covariate_baseline::covariate_baseline(
    any_baseline inner, covariate_table table, const std::vector<std::vector<double>>& effects,
    std::vector<double> references)
    : inner_{std::move(inner)}, values_(inner_.values().begin(), inner_.values().end()) {
  const std::size_t columns = table.names.size();
  if (columns == 0 || table.times.empty() || table.values.size() != columns)
    detail::fail("covariates need a name and a list of values each, and at least one time");
  for (std::size_t column = 0; column < columns; ++column) {
    const std::vector<double>& own = table.values[column];
    if (own.size() != table.times.size())
      detail::fail("the covariate '", table.names[column], "' has ",
                   detail::counted(own.size(), "value"), " for ",
                   detail::counted(table.times.size(), "time"));
    if (std::ranges::count(table.names, table.names[column]) > 1)
      detail::fail("two covariates are named '", table.names[column], "'");
    for (const double value : own) detail::checked("a covariate", domain::real, value);
  }
  const bool has_references = !references.empty();
  for (std::size_t column = 0; !has_references && column < columns; ++column) {
    const auto [lowest, highest] = std::ranges::minmax(table.values[column]);
    references.push_back(std::max(lowest, -highest) > highest - lowest ? table.values[column][0]
                                                                       : 0);
  }
  if (references.size() != columns) detail::fail("each covariate needs one reference");
  for (std::size_t type = 0; type < type_count(); ++type) {
    if (!effects.empty() && (effects.size() != type_count() || effects[type].size() != columns))
      detail::fail("the effects need a row for each type, with a value for each covariate");
    for (std::size_t column = 0; column < columns; ++column)
      values_.push_back(
          detail::checked("an effect", domain::real, effects.empty() ? 0 : effects[type][column]));
  }
  table.until = std::max(detail::checked("the end of the covariates", domain::real, table.until),
                         table.times.back());
  std::vector<double> edges = table.times;
  edges.push_back(std::nextafter(table.until, detail::infinity));
  layout_ = std::make_shared<const layout>(
      layout{std::move(table), std::move(references), {std::move(edges), {}}});
}

STIPPLE_INLINE std::vector<std::vector<double>> covariate_baseline::effects() const {
  std::vector<std::vector<double>> rows(type_count());
  for (std::size_t type = 0; type < rows.size(); ++type)
    rows[type].assign(values_.data() + first_effect(type), values_.data() + first_effect(type + 1));
  return rows;
}

STIPPLE_INLINE double covariate_baseline::multiplier_in(std::size_t type, std::size_t row) const {
  const double* effect = &values_[first_effect(type)];
  double exponent = 0;
  for (std::size_t column = 0; column < references().size(); ++column)
    exponent += *effect++ * (table().values[column][row] - references()[column]);
  return std::exp(exponent);
}

STIPPLE_INLINE void covariate_baseline::add_to_effects(std::size_t type, std::size_t row,
                                                       double factor,
                                                       std::span<double> gradient) const {
  double* slope = &gradient[first_effect(type)];
  for (std::size_t column = 0; column < references().size(); ++column)
    *slope++ += factor * (table().values[column][row] - references()[column]);
}

template <class Visit>
void covariate_baseline::for_each_row(double from, double to, Visit visit) const {
  while (from < to) {
    const detail::step_grid::place here = layout_->grid.at(from);
    visit(here.piece, from, std::min(here.until, to));
    from = here.until;
  }
}

STIPPLE_INLINE rate_bound covariate_baseline::bound(std::size_t type, double time) const {
  const detail::step_grid::place here = layout_->grid.at(time);
  const rate_bound own = inner_.bound(type, time);
  return {own.rate * multiplier_in(type, here.piece), std::min(own.until, here.until)};
}

STIPPLE_INLINE value_range covariate_baseline::range(std::size_t type, double from,
                                                     double to) const {
  const value_range own = inner_.range(type, from, to);
  return {own.lowest * multiplier(type, from), own.highest * multiplier(type, from)};
}

STIPPLE_INLINE double covariate_baseline::integral(std::size_t type, double from, double to) const {
  double total = 0;
  for_each_row(from, to, [&](std::size_t row, double start, double end) {
    total += multiplier_in(type, row) * inner_.integral(type, start, end);
  });
  return total;
}

STIPPLE_INLINE void covariate_baseline::add_rate_gradient(std::size_t type, double time,
                                                          double factor,
                                                          std::span<double> gradient) const {
  const std::size_t row = layout_->grid.at(time).piece;
  factor *= multiplier_in(type, row);
  inner_.add_rate_gradient(type, time, factor, gradient);
  add_to_effects(type, row, factor * inner_.rate(type, time), gradient);
}

STIPPLE_INLINE void covariate_baseline::add_integral_gradient(std::size_t type, double from,
                                                              double to, double factor,
                                                              std::span<double> gradient) const {
  for_each_row(from, to, [&](std::size_t row, double start, double end) {
    const double scaled = factor * multiplier_in(type, row);
    inner_.add_integral_gradient(type, start, end, scaled, gradient);
    add_to_effects(type, row, scaled * inner_.integral(type, start, end), gradient);
  });
}

STIPPLE_INLINE std::vector<model_parameter> covariate_baseline::parameters(
    const std::vector<std::string>& type_names) const {
  constexpr double largest_exponent = 30;
  std::vector<parameter> by_column;
  for (const std::vector<double>& column : table().values) {
    const auto [lowest, highest] = std::ranges::minmax(column);
    by_column.push_back(real("effect").searched_in(-largest_exponent / (highest - lowest),
                                                   largest_exponent / (highest - lowest)));
  }
  std::vector<model_parameter> all = inner_.parameters(type_names);
  for (std::size_t type = 0; type < type_count(); ++type) {
    for (std::size_t column = 0; column < by_column.size(); ++column)
      all.push_back({by_column[column],
                     (type_count() == 1 ? "" : type_names[type] + ":") + table().names[column],
                     type});
  }
  return all;
}

STIPPLE_INLINE covariate_baseline
covariate_baseline::with_values(std::span<const double> values) const {
  covariate_baseline result = *this;
  detail::copy_values("baseline", values, result.values_);
  result.inner_ = inner_.with_values(values.first(first_effect(0)));
  return result;
}

}  // namespace stipple
