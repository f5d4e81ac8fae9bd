#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/core/instant.hpp>
#include <stipple/inference/prior.hpp>

namespace stipple {

STIPPLE_INLINE prior prior::cdp(double precision, double first_shape, double second_shape) {
  prior result{kind::cdp, first_shape, second_shape};
  result.precision_ = detail::checked("the prior cdp: its precision", domain::positive, precision);
  return result;
}

STIPPLE_INLINE prior prior::parse(std::string text) {
  std::erase(text, ' ');
  const std::size_t open = text.find('(');
  const std::string name = text.substr(0, open);
  if (open != std::string::npos && text.ends_with(')')) {
    std::vector<double> numbers;
    for (std::size_t from = open + 1; from < text.size();) {
      const std::size_t to = std::min(text.find(',', from), text.size() - 1);
      numbers.push_back(
          detail::parse_number(text.substr(from, to - from)).value_or(detail::not_a_number));
      from = to + 1;
    }
    if (std::ranges::any_of(numbers, [](double number) { return std::isnan(number); }))
      numbers.clear();
    const auto* const found = std::ranges::find(names, name);
    if (name == "exponential" && numbers.size() == 1) return exponential(numbers[0]);
    if (name == "cdp" && numbers.size() == 3) return cdp(numbers[0], numbers[1], numbers[2]);
    if (found != names.end() && numbers.size() == 2)
      return {static_cast<kind>(found - names.begin()), numbers[0], numbers[1]};
  }
  detail::fail("'", text,
               "' is not a prior; write exponential(rate), cdp(precision,a,b), or one of ",
               detail::listed(names), " with two numbers, such as normal(0,0.5)");
}

STIPPLE_INLINE std::string prior::text() const {
  return detail::concat(family(), "(", precision_ > 0 ? detail::rounded(precision_) + "," : "",
                        detail::rounded(first_), ",", detail::rounded(second_), ")");
}

STIPPLE_INLINE std::vector<double> prior::arguments() const {
  return kind_ == kind::cdp ? std::vector{precision_, first_, second_}
                            : std::vector{first_, second_};
}

STIPPLE_INLINE double prior::lowest() const {
  if (kind_ == kind::uniform) return first_;
  return kind_ == kind::normal || kind_ == kind::cauchy ? -detail::infinity : 0.0;
}

STIPPLE_INLINE double prior::highest() const {
  if (kind_ == kind::uniform) return second_;
  return kind_ == kind::beta ? 1.0 : detail::infinity;
}

STIPPLE_INLINE double prior::log_density(double value, double& slope) const {
  if (value < lowest() || value > highest()) return -detail::infinity;
  if (kind_ == kind::uniform) return 0;
  if (kind_ == kind::gamma || kind_ == kind::beta) {
    const bool bounded = kind_ == kind::beta;
    slope += (first_ - 1) / value - (bounded ? (second_ - 1) / (1 - value) : second_);
    return (first_ - 1) * std::log(value) +
           (bounded ? (second_ - 1) * std::log1p(-value) : -second_ * value);
  }
  const double position = kind_ == kind::lognormal ? std::log(value) : value;
  const double score = (position - first_) / second_;
  if (kind_ == kind::cauchy) {
    slope -= 2 * score / second_ / (1 + score * score);
    return -std::log1p(score * score);
  }
  slope -= kind_ == kind::normal ? score / second_ : (score / second_ + 1) / value;
  return -score * score / 2 - (kind_ == kind::normal ? 0 : position);
}

STIPPLE_INLINE prior::prior(kind family, double first, double second)
    : kind_{family}, first_{first}, second_{second} {
  const std::string owner = "the prior " + text();
  detail::checked(owner + ": its first number",
                  family >= kind::gamma ? domain::positive : domain::real, first);
  detail::checked(owner + ": its second number",
                  family == kind::uniform ? domain::real : domain::positive, second);
  if (family == kind::uniform && first >= second) detail::fail(owner, " needs its lower end first");
}

}  // namespace stipple
