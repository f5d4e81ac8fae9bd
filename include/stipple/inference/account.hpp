#pragma once

#include <string>
#include <vector>

namespace stipple {

/// Positive values over positive lengths of time. It breaks off where a value is NaN.
struct named_curve {
  std::string name{};
  std::vector<double> times{};
  std::vector<double> values{};
};

/// Curves that are drawn together, on logarithmic axes.
struct curve_chart {
  std::string title{};
  std::string caption{};
  std::string time_title{};
  std::string value_title{};
  std::vector<named_curve> curves{};
};

/// What a family has to say of a model. The sentences lead a fit's summary, and the charts join its
/// default figures.
struct model_account {
  std::vector<std::string> sentences{};
  std::vector<curve_chart> charts{};
};

}  // namespace stipple
