#pragma once

#include <vector>

namespace stipple {

/// The rate of events is mu + sum of k exp(alpha (M - minimum)) / (age + c)^p, in model time.
struct aftershock_draw {
  double mu = 0;  ///< The background rate.
  double k = 0;   ///< The productivity of an event of the least magnitude.
  /// The main shock has this in the place of k.
  double main_k = 0;
  double c = 1;        ///< Omori's time offset.
  double p = 1;        ///< Omori's power.
  double b_value = 1;  ///< Of the Gutenberg-Richter law of the magnitudes.
};

/// What a catalogue says of the ETAS model, for its forecasts.
struct aftershock_posterior {
  double main_time = 0;       ///< Of the main shock, in model time.
  double main_magnitude = 0;  ///< That shock's magnitude.
  double alpha = 0;           ///< The growth of log productivity with magnitude, in every draw.
  /// Of the magnitudes, as in `gutenberg_richter_values`.
  double minimum = 0;
  double maximum = 0;                    ///< No magnitude is drawn above this.
  double bin_width = 0;                  ///< 0 for magnitudes that are not rounded.
  std::vector<aftershock_draw> draws{};  ///< From the posterior.
};

}  // namespace stipple
