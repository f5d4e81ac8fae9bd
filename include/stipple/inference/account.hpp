#pragma once

#include <string>
#include <vector>

namespace stipple {

/// Positive values over positive lengths of time. It breaks off where a value is NaN.
struct named_curve {
  std::string name{};            ///< For the legend.
  std::vector<double> times{};   ///< Along the horizontal axis.
  std::vector<double> values{};  ///< One for each time.
};

/// Curves that are drawn together, on logarithmic axes.
struct curve_chart {
  std::string title{};                ///< Plain text.
  std::string caption{};              ///< How to read it.
  std::string time_title{};           ///< Of the horizontal axis.
  std::string value_title{};          ///< Of the vertical axis.
  std::vector<named_curve> curves{};  ///< They share the axes.
};

/// What a family has to say of a model. The sentences lead a fit's summary, and the charts join its
/// default figures.
struct model_account {
  std::vector<std::string> sentences{};  ///< Plain text.
  std::vector<curve_chart> charts{};     ///< Each becomes a figure.
};

}  // namespace stipple
