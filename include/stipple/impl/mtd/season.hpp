#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <stipple/core/parameter.hpp>
#include <stipple/numeric/piecewise_polynomial.hpp>
#include <stipple/numeric/roots.hpp>
#include <stipple/numeric/waves.hpp>

namespace stipple {

/// How a season m(t) stretches durations.
enum class season_form {
  /// A duration is divided by the season at its start.
  start,
  /// The clock runs at the pace 1 / m(t), so the season is followed through long durations.
  clock,
  /// A duration is divided by the season at its end, as Zheng, Kottas and Sanso have it. That is
  /// no density: it reproduces their estimates, and cannot be simulated or ranked.
  pseudo_likelihood
};

/// log m(t) is the sum over k of sine[k] sin(k x) + cosine[k] cos(k x), where x is 2 pi t / period.
struct season_values {
  double period = 0;                      ///< In model time.
  std::size_t harmonics = 2;              ///< The highest k.
  season_form form = season_form::start;  ///< How it stretches durations.
  std::vector<double> sines{};            ///< 0 by default.
  std::vector<double> cosines{};          ///< 0 by default.
};

namespace detail {

/// Turns stretches of time into lengths that are free of the season. In every form, a length is a
/// weighted sum of the pace 1 / m at some times. Coefficients are the sines and then the cosines.
struct season {
  double period;
  std::size_t harmonics;
  season_form form;

  template <class Visit>
  void for_each_node(double from, double to, Visit visit) const {
    if (form != season_form::clock) return visit(pace_time(from, to), to - from);
    const double waves = (to - from) / period * static_cast<double>(harmonics);
    if (waves < 5e-4) {
      const double offset = std::sqrt(0.15) * (to - from);
      visit((from + to) / 2, (to - from) * 4 / 9);
      for (const double time : {(from + to) / 2 - offset, (from + to) / 2 + offset})
        visit(time, (to - from) * 5 / 18);
      return;
    }
    const auto cover = [&](double start, double length, double times) {
      const double panels = std::ceil(8 * static_cast<double>(harmonics) * length / period);
      for (std::size_t panel = 0; panel < static_cast<std::size_t>(panels); ++panel) {
        const double offset = length * static_cast<double>(panel) / panels;
        gauss_rule::get().for_each_node(
            offset, offset + length / panels,
            [&](double time, double weight) { visit(start + time, times * weight); });
      }
    };
    const double cycles = std::floor((to - from) / period);
    if (cycles > 0) cover(0, period, cycles);
    cover(from, std::clamp(to - from - cycles * period, 0.0, period), 1);
  }

  /// Where the pace is read that turns a density of lengths into one of times.
  [[nodiscard]] double pace_time(double from, double to) const {
    return form == season_form::start ? from : to;
  }

  /// Calls visit(coefficient's place, wave).
  template <class Visit>
  void for_each_wave(double time, Visit visit) const {
    const double angle = angle_in_cycle(time, period);
    for_each_harmonic(std::sin(angle), std::cos(angle), harmonics,
                      [&](std::size_t k, double sine, double cosine) {
                        visit(k - 1, sine);
                        visit(harmonics + k - 1, cosine);
                      });
  }

  [[nodiscard]] double log_pace(double time, const double* coefficients) const {
    double sum = 0;
    for_each_wave(time, [&](std::size_t k, double wave) { sum -= coefficients[k] * wave; });
    return sum;
  }

  void add_log_pace_gradient(double time, double factor, double* gradient) const {
    for_each_wave(time, [&](std::size_t k, double wave) { gradient[k] -= factor * wave; });
  }

  [[nodiscard]] double length(double from, double to, const double* coefficients) const {
    double sum = 0;
    for_each_node(from, to, [&](double time, double weight) {
      sum += weight * std::exp(log_pace(time, coefficients));
    });
    return sum;
  }

  void add_length_gradient(double from, double to, const double* coefficients, double factor,
                           double* gradient) const {
    if (from == to) return;
    for_each_node(from, to, [&](double time, double weight) {
      add_log_pace_gradient(time, factor * weight * std::exp(log_pace(time, coefficients)),
                            gradient);
    });
  }

  /// The time that a length takes from `from` on.
  [[nodiscard]] double time_for(double wanted, double from, const double* coefficients) const {
    const double guess = wanted / std::exp(log_pace(from, coefficients));
    if (form == season_form::start || !(guess > 0 && guess < 1e290)) return guess;
    return positive_root(
        [&](double wait) { return length(from, from + wait, coefficients) - wanted; }, guess);
  }
};

}  // namespace detail

}  // namespace stipple
