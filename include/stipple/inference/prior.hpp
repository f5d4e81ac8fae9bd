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
#include <stipple/core/parameter.hpp>

namespace stipple {

/// The prior of one parameter, cut off at the parameter's own range: a normal prior around 0 on a
/// rate is half-normal. Arguments are as in Stan.
class prior {
 public:
  static prior normal(double mean, double deviation) { return {kind::normal, mean, deviation}; }
  /// Normal in the logarithm.
  static prior lognormal(double mean, double deviation) {
    return {kind::lognormal, mean, deviation};
  }
  static prior cauchy(double centre, double scale) { return {kind::cauchy, centre, scale}; }
  static prior uniform(double lowest, double highest) { return {kind::uniform, lowest, highest}; }
  static prior gamma(double shape, double rate) { return {kind::gamma, shape, rate}; }
  static prior exponential(double rate) { return gamma(1, rate); }
  static prior beta(double first_shape, double second_shape) {
    return {kind::beta, first_shape, second_shape};
  }

  /// For the weights of an MTD model, all together: the increments over equal steps of a Dirichlet
  /// process with this precision, around a Beta law. With `first_shape` 1 and `second_shape` above,
  /// near lags weigh more.
  static prior cdp(double precision, double first_shape, double second_shape) {
    prior result{kind::cdp, first_shape, second_shape};
    result.precision_ =
        detail::checked("the prior cdp: its precision", domain::positive, precision);
    return result;
  }

  /// From a text such as "normal(0, 0.5)".
  static prior parse(std::string text) {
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

  [[nodiscard]] std::string text() const {
    return detail::concat(family(), "(", precision_ > 0 ? detail::rounded(precision_) + "," : "",
                          detail::rounded(first_), ",", detail::rounded(second_), ")");
  }

  /// An exponential prior is a Gamma one.
  [[nodiscard]] std::string_view family() const {
    return kind_ == kind::cdp ? "cdp" : names.at(static_cast<std::size_t>(kind_));
  }
  [[nodiscard]] std::vector<double> arguments() const {
    return kind_ == kind::cdp ? std::vector{precision_, first_, second_}
                              : std::vector{first_, second_};
  }

  [[nodiscard]] double lowest() const {
    if (kind_ == kind::uniform) return first_;
    return kind_ == kind::normal || kind_ == kind::cauchy ? -detail::infinity : 0.0;
  }
  [[nodiscard]] double highest() const {
    if (kind_ == kind::uniform) return second_;
    return kind_ == kind::beta ? 1.0 : detail::infinity;
  }

  /// Up to a constant. Adds its derivative to `slope`.
  double log_density(double value, double& slope) const {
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

 private:
  enum class kind { normal, lognormal, cauchy, uniform, gamma, beta, cdp };
  static constexpr std::array<std::string_view, 6> names{"normal",  "lognormal", "cauchy",
                                                         "uniform", "gamma",     "beta"};

  prior(kind family, double first, double second) : kind_{family}, first_{first}, second_{second} {
    const std::string owner = "the prior " + text();
    detail::checked(owner + ": its first number",
                    family >= kind::gamma ? domain::positive : domain::real, first);
    detail::checked(owner + ": its second number",
                    family == kind::uniform ? domain::real : domain::positive, second);
    if (family == kind::uniform && first >= second)
      detail::fail(owner, " needs its lower end first");
  }

  kind kind_;
  double first_;
  double second_;
  double precision_ = 0;
};

/// By the names in a fit's table. A name without its index stands for all of its kind.
using priors = std::map<std::string, prior>;

}  // namespace stipple
