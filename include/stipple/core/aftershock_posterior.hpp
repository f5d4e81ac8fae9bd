#pragma once

#include <vector>

namespace stipple {

/// The rate of events is mu + sum of k exp(alpha (M - minimum)) / (age + c)^p, in model time.
struct aftershock_draw {
  double mu = 0;
  double k = 0;
  /// The main shock has this in the place of k.
  double main_k = 0;
  double c = 1;
  double p = 1;
  double b_value = 1;
};

/// What a catalogue says of the ETAS model, for its forecasts.
struct aftershock_posterior {
  double main_time = 0;
  double main_magnitude = 0;
  double alpha = 0;
  /// Of the magnitudes, as in `gutenberg_richter_values`.
  double minimum = 0;
  double maximum = 0;
  double bin_width = 0;
  std::vector<aftershock_draw> draws{};
};

}  // namespace stipple
