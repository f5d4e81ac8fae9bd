#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/numeric/constants.hpp>
#include <stipple/support/error.hpp>

namespace stipple {

/// The values that a parameter may take. All are finite.
enum class domain {
  real,           ///< Any.
  non_negative,   ///< From 0 up.
  positive,       ///< Above 0.
  unit_interval,  ///< From 0 to 1, both included.
  correlation,    ///< Strictly between -1 and 1.
  simplex         ///< From 0 to 1; a model's parameters of this kind with one target sum to 1.
};

/// How a parameter changes with the unit of time.
enum class dimension {
  per_time = -1,  ///< A rate.
  none = 0,       ///< A pure number.
  time = 1        ///< A length of time.
};

/// What a policy says about one of its parameters.
struct parameter {
  std::string_view name{};                ///< As in a fit's table. The text must outlive it.
  stipple::domain domain = domain::real;  ///< The values that it may take.
  /// The value when none is given. A fit starts from it, times a time scale if it has a dimension.
  double initial = 0;
  stipple::dimension dimension = dimension::none;  ///< How it changes with the unit of time.
  /// Limits of a fit's search, for a parameter whose domain is wider than is useful.
  double lowest = -detail::infinity;
  double highest = detail::infinity;  ///< The upper of those limits.
  /// Whether it is a width of a spatial kernel.
  bool is_width = false;

  /// A copy with these limits for a fit's search.
  [[nodiscard]] constexpr parameter searched_in(double low, double high) const {
    return {name, domain, initial, dimension, low, high, is_width};
  }
};

/// A parameter above 0.
constexpr parameter positive(std::string_view name, double initial = 1,
                             dimension unit = dimension::none) {
  return {name, domain::positive, initial, unit};
}
/// A parameter from 0 up.
constexpr parameter non_negative(std::string_view name, double initial = 0,
                                 dimension unit = dimension::none) {
  return {name, domain::non_negative, initial, unit};
}
/// A parameter of either sign.
constexpr parameter real(std::string_view name, double initial = 0,
                         dimension unit = dimension::none) {
  return {name, domain::real, initial, unit};
}
/// A length in space. A fit takes its start and its floor from the data.
constexpr parameter width(std::string_view name) {
  return {.name = name, .domain = domain::positive, .initial = 1, .is_width = true};
}

/// A parameter from 0 to 1.
constexpr parameter fraction(std::string_view name, double initial = 0.5) {
  return {name, domain::unit_interval, initial};
}

/// One entry of a model's parameter vector. Fitting, tables and files know a model by these alone.
struct model_parameter {
  parameter description{};  ///< Its kind: the name without an index, and the range.
  /// Which entry of its kind, such as "a->b"; empty if it is the only one.
  std::string index{};
  /// The one type whose intensity it affects, if there is just one.
  std::optional<std::size_t> target{};
  /// Whether a fit holds it at the model's value, unless it is freed.
  bool held = false;

  /// Such as "rate" or "branching[a->b]".
  [[nodiscard]] std::string name() const {
    return index.empty() ? std::string{description.name}
                         : detail::concat(description.name, "[", index, "]");
  }
};

namespace detail {

/// The rule that a value breaks, or nothing.
inline const char* broken_rule(domain range, double value) {
  if (!std::isfinite(value)) return "finite";
  if (range == domain::positive && value <= 0) return "positive";
  if (range == domain::non_negative && value < 0) return "zero or positive";
  if ((range == domain::unit_interval || range == domain::simplex) && (value < 0 || value > 1))
    return "between 0 and 1";
  if (range == domain::correlation && std::abs(value) >= 1) return "above -1 and below 1";
  return nullptr;
}

inline double lowest_in(domain range) {
  if (range == domain::correlation) return -1;
  return range == domain::real ? -infinity : 0.0;
}

inline double highest_in(domain range) {
  return range == domain::unit_interval || range == domain::correlation ? 1.0 : infinity;
}

inline double checked(std::string_view name, domain range, double value) {
  if (const char* rule = broken_rule(range, value)) fail(name, " must be ", rule, ", got ", value);
  return value;
}

template <std::size_t Size>
std::array<double, Size> checked(std::string_view owner,
                                 const std::array<parameter, Size>& parameters,
                                 const std::array<double, Size>& values) {
  for (std::size_t i = 0; i < Size; ++i) {
    checked(concat(owner, ": ", parameters[i].name), parameters[i].domain, values[i]);
  }
  return values;
}

/// The entries that a name stands for: one by its full name, or all of a kind without the index.
inline std::vector<std::size_t> entries_named(const std::vector<model_parameter>& parameters,
                                              std::string_view name) {
  const std::string_view kind = name.substr(0, name.find('['));
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (parameters[i].description.name != kind) continue;
    if (kind == name || parameters[i].name() == name) found.push_back(i);
  }
  if (!found.empty()) return found;
  std::vector<std::string> known;
  known.reserve(parameters.size());
  for (const model_parameter& each : parameters) known.push_back(each.name());
  fail("the model has no parameter '", name, "'; it has ", listed(known));
}

inline std::size_t entry_named(const std::vector<model_parameter>& parameters,
                               std::string_view name) {
  const std::vector<std::size_t> found = entries_named(parameters, name);
  if (found.size() > 1) {
    fail("'", name, "' stands for ", found.size(), " parameters; name one, such as ",
         parameters[found[0]].name());
  }
  return found[0];
}

template <class Entry>
const Entry& named_in(const std::vector<Entry>& entries, std::string_view name,
                      std::string_view owner) {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  if (found != entries.end()) return *found;
  std::vector<std::string> names(entries.size());
  std::ranges::transform(entries, names.begin(), &Entry::name);
  fail(owner, " has no parameter '", name, "'; it has ", listed(names));
}

inline void copy_values(std::string_view owner, std::span<const double> from,
                        std::span<double> to) {
  if (from.size() != to.size())
    fail(owner, ": got ", counted(from.size(), "value"), " for ", counted(to.size(), "parameter"));
  std::ranges::copy(from, to.begin());
}

/// The entries of each simplex, which stand together.
inline std::vector<std::vector<std::size_t>> simplexes_in(
    const std::vector<model_parameter>& parameters) {
  std::vector<std::vector<std::size_t>> found;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (parameters[i].description.domain != domain::simplex) continue;
    if (found.empty() || parameters[found.back()[0]].target != parameters[i].target)
      found.emplace_back();
    found.back().push_back(i);
  }
  return found;
}

inline void check_values(const std::vector<model_parameter>& parameters,
                         std::span<const double> values) {
  if (values.size() != parameters.size()) {
    fail("got ", counted(values.size(), "value"), " for ", counted(parameters.size(), "parameter"));
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const domain range = parameters[i].description.domain;
    if (broken_rule(range, values[i]) != nullptr) checked(parameters[i].name(), range, values[i]);
  }
  for (const std::vector<std::size_t>& entries : simplexes_in(parameters)) {
    double whole = 0;
    for (const std::size_t i : entries) whole += values[i];
    if (std::abs(whole - 1) > 1e-9)
      fail("the values of ", parameters[entries[0]].name(), " to ",
           parameters[entries.back()].name(), " must sum to 1, got ", whole);
  }
}

}  // namespace detail
}  // namespace stipple
