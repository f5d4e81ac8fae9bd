#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include <stipple/io/model_file.hpp>
#include <stipple/kernels/lomax.hpp>
#include <stipple/transitions/burr.hpp>
#include <stipple/transitions/copula.hpp>
#include <stipple/transitions/gamma.hpp>
#include <stipple/transitions/gaussian_copula.hpp>
#include <stipple/transitions/heavy_tail_copula.hpp>
#include <stipple/transitions/log_logistic.hpp>
#include <stipple/transitions/scaled_lomax.hpp>
#include <stipple/transitions/weibull.hpp>

namespace stipple::detail {

/// Calls make(law) with one of the `law_families`.
template <class Make>
mtd with_law(std::string_view family, Make make) {
  if (family == "exponential") return make(exponential_kernel{});
  if (family == "gamma") return make(gamma_kernel{});
  if (family == "lomax") return make(lomax_kernel{});
  if (family == "weibull") return make(weibull_law{});
  if (family != "burr")
    fail("'", family, "' is no law of durations; use one of ", listed(law_families()));
  return make(burr_law{});
}

/// A model to be fitted, by the names that its file has. At order 0 the family is that of a law.
inline mtd mtd_named(std::size_t order, std::string_view family, std::string_view marginal) {
  if (order == 0) return with_law(family, [](const auto& law) { return mtd::renewal(law); });
  if (family == "lomax") return mtd::of_order(order, lomax_transition{});
  if (family == "scaled_lomax") return mtd::of_order(order, scaled_lomax_transition{});
  if (family == "burr") return mtd::of_order(order, burr_transition{});
  if (family == "log_logistic") return mtd::of_order(order, log_logistic_transition{});
  if (family == "gamma") return mtd::of_order(order, gamma_transition{});
  if (family == "weibull") return mtd::of_order(order, weibull_transition{});
  if (!family.ends_with("_copula"))
    fail("'", family, "' is no transition; use one of ", listed(transition_families()));
  return with_law(marginal, [&](const auto& law) {
    return family == "gaussian_copula"
               ? mtd::of_order(order, copula_transition{gaussian_copula{}, law})
               : mtd::of_order(order, copula_transition{heavy_tail_copula{}, law});
  });
}

inline mtd with_immigration_named(const mtd& model, std::string_view family) {
  return with_law(family, [&](const auto& law) { return model.with_immigration(0.5, law); });
}

template <>
struct model_reader<mtd> {
  static mtd read(const json_view& file) {
    (void)file["model"].one_of({"mtd"});
    std::vector<std::string> keys{"format", "version", "model", "time", "seasonal", "initial"};
    if (file.has("renewal")) {
      keys.emplace_back("renewal");
    } else {
      keys.insert(keys.end(), {"weights", "transition", "immigration"});
    }
    file.allow_only(keys);
    std::vector<double> values;
    mtd shape =
        file.has("renewal") ? read_renewal(file["renewal"], values) : read_lags(file, values);
    if (file.has("immigration")) {
      const json_view part = file["immigration"];
      shape = with_immigration_named(
          shape, part.has("family") ? part["family"].one_of(law_families()) : "exponential");
      values.push_back(part["probability"].number(domain::unit_interval));
      read_numbers(part, access::mixture_of(shape)->immigration->parameters,
                   {"family", "probability"}, 0, values);
    }
    shape = file.made_by([&] {
      return shape.with_values(Eigen::Map<const Eigen::VectorXd>(
          values.data(), static_cast<Eigen::Index>(values.size())));
    });
    if (file.has("seasonal")) shape = read_season(file["seasonal"], shape);
    const bool stationary = file.has("initial") &&
                            file["initial"].one_of({"conditional", "stationary"}) == "stationary";
    return stationary ? shape.with_start(mtd_start::stationary) : shape;
  }

 private:
  /// With `lags`, each parameter has so many values, which may be written as one.
  static void read_numbers(const json_view& part, std::span<const parameter> parameters,
                           std::vector<std::string> keys, std::size_t lags,
                           std::vector<double>& values) {
    for (const parameter& about : parameters) keys.emplace_back(about.name);
    part.allow_only(keys);
    for (const parameter& about : parameters) {
      const json_view given = part[std::string{about.name}];
      const std::vector<double> numbers =
          lags > 0 && given.is_list()
              ? given.numbers(about.domain, lags)
              : std::vector(std::max<std::size_t>(lags, 1), given.number(about.domain));
      values.insert(values.end(), numbers.begin(), numbers.end());
    }
  }

  static mtd read_renewal(const json_view& part, std::vector<double>& values) {
    mtd shape = mtd_named(0, part["family"].one_of(law_families()), "");
    read_numbers(part, access::mixture_of(shape)->immigration->parameters, {"family"}, 0, values);
    return shape;
  }

  static mtd read_lags(const json_view& file, std::vector<double>& values) {
    values = file["weights"].numbers(domain::simplex);
    const json_view part = file["transition"];
    const std::string family = part["family"].one_of(transition_families());
    const bool tied = family.ends_with("_copula");
    const std::string marginal = tied ? part["marginal"]["family"].one_of(law_families()) : "";
    if (values.empty()) file["weights"].refuse("must not be empty");
    const mtd shape =
        file["weights"].made_by([&] { return mtd_named(values.size(), family, marginal); });
    const transition_law& law = *access::mixture_of(shape)->transition;
    const std::span<const parameter> own = std::span{law.parameters}.first(law.lag_parameters);
    const bool by_lag = std::ranges::any_of(own, [&](const parameter& about) {
      return part.has(std::string{about.name}) && part[std::string{about.name}].is_list();
    });
    read_numbers(
        part, own,
        tied ? std::vector<std::string>{"family", "marginal"} : std::vector<std::string>{"family"},
        by_lag ? shape.order() : 0, values);
    if (tied)
      read_numbers(part["marginal"], std::span{law.parameters}.subspan(own.size()), {"family"}, 0,
                   values);
    return by_lag ? shape.by_lag() : shape;
  }

  static mtd read_season(const json_view& part, const mtd& model) {
    part.allow_only({"period", "sin", "cos", "form"});
    season_values given{.period = part["period"].number(domain::positive),
                        .sines = part["sin"].numbers(domain::real)};
    given.harmonics = given.sines.size();
    given.cosines = part["cos"].numbers(domain::real, given.harmonics);
    if (part.has("form")) given.form = season_form_named(part["form"].one_of(season_forms()));
    return part.made_by([&] { return model.with_season(given); });
  }
};

}  // namespace stipple::detail
