#pragma once

#include <algorithm>
#include <vector>

#include <stipple/analysis/compare.hpp>
#include <stipple/analysis/segment.hpp>
#include <stipple/baselines/harmonic.hpp>

/// The five models that Zhou et al. compare, fitted to one data set and scored on another, best
/// first. Time runs from 0 to `length`, or round a cycle of that length.
inline std::vector<stipple::ranked_model> five_models(const stipple::events& training,
                                                      const stipple::events& testing, double length,
                                                      const stipple::segment_options& segments) {
  namespace st = stipple;
  // On a line, a period of twice the window lets the two ends differ.
  const st::harmonic_baseline smooth{
      {.period = segments.period.value_or(2 * length), .harmonics = 4}};
  const st::histogram_options stationary{.bins = segments.bins,
                                         .method = st::histogram_method::wiener_hopf};
  const st::histogram_options drifting{
      .bins = segments.bins,
      .smoothness = 0.01,
      .baseline = st::piecewise_baseline{
          {.edges = st::even_edges(0, length, 24), .period = segments.period}}};
  const std::vector<st::candidate> candidates{
      {"smooth Poisson", st::poisson<st::harmonic_baseline>::shaped_for(training, smooth)},
      {"exponential Hawkes", st::hawkes<>::shaped_for(training)},
      {"Wiener-Hopf", [&](const st::events& data) { return st::fit_histogram(data, stationary); }},
      {"EM, varying baseline",
       [&](const st::events& data) { return st::fit_histogram(data, drifting); }},
      {"segmented", [&](const st::events& data) { return st::segment(data, segments); }}};
  std::vector<st::ranked_model> ranking = st::compare(candidates, training);
  for (st::ranked_model& each : ranking)
    each.test_log_likelihood = st::log_likelihood(each.fit.model, testing);
  std::ranges::sort(ranking, {},
                    [](const st::ranked_model& each) { return -each.test_log_likelihood; });
  return ranking;
}
