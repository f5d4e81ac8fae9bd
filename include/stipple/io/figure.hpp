#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace stipple {

/// A plot in the units of its axes, for another library to draw.
struct drawing {
  /// One of the two.
  struct axis {
    std::string title{};       ///< Plain text.
    double start = 0;          ///< At the left or the bottom.
    double end = 1;            ///< At the other side.
    bool logarithmic = false;  ///< If not, it is linear.
    /// Places with their dates or names; empty where round numbers will do.
    std::vector<std::pair<double, std::string>> ticks{};
  };

  /// Something drawn, over those before it.
  struct layer {
    std::string_view shape{};  ///< "line", "area", "dots", "label", or "key" for the legend.
    std::vector<double> xs{};  ///< A line breaks off where one is not finite.
    std::vector<double> ys{};  ///< One for each x.
    std::string colour{};      ///< Such as "#0072b2".
    double size = 0;           ///< Of a line or a dot, in pixels.
    double opacity = 1;        ///< From 0 to 1.
    std::string text{};        ///< Of a label or a key.
  };

  axis x{};                     ///< Across.
  axis y{};                     ///< Upward.
  double width = 0;             ///< Within the axes, in pixels.
  double height = 0;            ///< The same.
  std::vector<layer> layers{};  ///< From the back.
};

/// One plot.
struct figure {
  std::string title{};         ///< Plain text.
  std::string caption{};       ///< Plain text that says how to read it.
  std::string svg{};           ///< A whole SVG document.
  stipple::drawing drawing{};  ///< The same plot, as numbers.
};

}  // namespace stipple
