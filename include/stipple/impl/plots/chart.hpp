#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/plots/axis.hpp>
#include <stipple/impl/read/cell_text.hpp>
#include <stipple/io/figure.hpp>

namespace stipple::detail {

/// Text that stays text in HTML and SVG.
inline std::string escaped(std::string_view given) {
  std::string text = printable(given, U"\n");
  for (const auto& [letter, entity] : {std::pair{"&", "&amp;"},
                                       {"<", "&lt;"},
                                       {">", "&gt;"},
                                       {"\"", "&quot;"},
                                       {"'", "&#39;"},
                                       {"\uFFFE", " "},
                                       {"\uFFFF", " "}})
    replace_all(text, letter, entity);
  return text;
}

inline std::string shortened(std::string_view text, std::size_t most) {
  if (text.size() <= most) return std::string{text};
  while (most > 0 && (text[most] & 0xC0) == 0x80) --most;
  return concat(text.substr(0, most), "\u2026");
}

/// The colours of Okabe and Ito, which the colour-blind can tell apart.
inline std::string_view colour_of(std::size_t series) {
  constexpr std::array<std::string_view, 6> colours{"#0072b2", "#d55e00", "#009e73",
                                                    "#cc79a7", "#e69f00", "#56b4e9"};
  return colours.at(series % colours.size());
}
inline constexpr std::string_view grey = "#c4c4c4";
inline constexpr std::string_view ink = "#222";

struct chart_shape {
  double width = 760;
  double height = 300;
  double left = 70;
  double bottom = 46;
};

/// Draws in the units of two axes.
class chart {
 public:
  chart(chart_axis x, chart_axis y, chart_shape shape = {})
      : x_{std::move(x)}, y_{std::move(y)}, shape_{shape} {}

  /// It breaks off where a value is not finite.
  void line(const std::vector<double>& xs, const std::vector<double>& ys, std::string_view colour,
            double width = 1.5) {
    layers_.push_back({"line", xs, ys, std::string{colour}, width});
    body_ += concat("<path fill='none' stroke='", colour, "' stroke-width='", width, "' d='",
                    path(xs, ys), "'/>");
  }

  void band(std::vector<double> xs, std::vector<double> lower, const std::vector<double>& upper,
            std::string_view colour, double opacity = 0.25) {
    const std::vector<double> back(xs.rbegin(), xs.rend());
    xs.insert(xs.end(), back.begin(), back.end());
    lower.insert(lower.end(), upper.rbegin(), upper.rend());
    layers_.push_back({"area", xs, lower, std::string{colour}, 0, opacity});
    body_ +=
        concat("<path fill='", colour, "' opacity='", opacity, "' d='", path(xs, lower), "z'/>");
  }

  void block(const interval& xs, const interval& ys, std::string_view colour, double opacity = 1) {
    if (std::isnan(xs.start + xs.end + ys.start + ys.end)) return;
    layers_.push_back({"area",
                       {xs.start, xs.end, xs.end, xs.start},
                       {ys.start, ys.start, ys.end, ys.end},
                       std::string{colour},
                       0,
                       opacity});
    body_ += concat("<path fill='", colour,
                    opacity < 1 ? concat("' opacity='", decimals(opacity, 2)) : "", "' d='M",
                    at(xs.start, ys.start), "H", decimals(across(xs.end), 1), "V",
                    decimals(down(ys.end), 1), "H", decimals(across(xs.start), 1), "z'/>");
  }

  void dots(const std::vector<double>& xs, const std::vector<double>& ys, std::string_view colour,
            double size = 4) {
    layers_.push_back({"dots", xs, ys, std::string{colour}, size});
    std::string marks;
    for (std::size_t i = 0; i < xs.size(); ++i)
      marks += std::isfinite(xs[i] + ys[i]) ? concat("M", at(xs[i], ys[i]), "h0") : "";
    body_ += concat("<path stroke-linecap='round' stroke='", colour, "' stroke-width='", size,
                    "' d='", marks, "'/>");
  }

  void upright(double x, std::string_view colour) {
    line({x, x}, {y_.range.start, y_.range.end}, colour, 1);
  }

  void label(double x, double y, std::string_view text, std::string_view colour = ink) {
    layers_.push_back({"label", {x}, {y}, std::string{colour}, 0, 1, printable(text)});
    body_ +=
        concat("<g fill='", colour, "'>", text_at(across(x), down(y) + 4, "middle", text), "</g>");
  }

  void key(std::string_view name, std::string_view colour, double opacity = 1) {
    const std::string text = shortened(name, 34);
    layers_.push_back({"key", {}, {}, std::string{colour}, 0, opacity, printable(text)});
    const double length = 28 + 6.5 * static_cast<double>(text.size());
    if (key_x_ > 0 && shape_.left + key_x_ + length > shape_.width) key_x_ = 0;
    if (key_x_ == 0) key_rows_ += 1;
    const double y = 18 * key_rows_ - 4;
    keys_ += concat("<rect x='", shape_.left + key_x_, "' y='", y - 10,
                    "' width='11' height='11' fill='", colour, "' opacity='", opacity, "'/>",
                    text_at(shape_.left + key_x_ + 15, y, "start", text));
    key_x_ += length;
  }

  [[nodiscard]] figure finish(std::string title, std::string caption) const {
    const double top = 18 * key_rows_ + 10;
    const double height = top + plot_height() + shape_.bottom;
    std::string svg = concat(
        "<svg xmlns='http://www.w3.org/2000/svg' role='img' width='", shape_.width, "' height='",
        height, "' viewBox='0 0 ", shape_.width, " ", height,
        "' font-family='sans-serif' font-size='12' fill='", ink, "'><title>", escaped(title),
        "</title><rect width='100%' height='100%' fill='#fff'/>", keys_, "<g transform='translate(",
        shape_.left, " ", top, ")'>", axes(), "<svg width='", plot_width(), "' height='",
        plot_height(), "'>", body_, "</svg><rect fill='none' stroke='#888' width='", plot_width(),
        "' height='", plot_height(), "'/></g></svg>\n");
    return {std::move(title),
            std::move(caption),
            std::move(svg),
            {described(x_, dates()), described(y_, {}), plot_width(), plot_height(), layers_}};
  }

  static constexpr double right = 34;

 private:
  [[nodiscard]] double plot_width() const { return shape_.width - shape_.left - right; }
  [[nodiscard]] double plot_height() const { return shape_.height - shape_.bottom; }
  [[nodiscard]] double across(double x) const { return plot_width() * x_.share_of(x); }
  [[nodiscard]] double down(double y) const { return plot_height() * (1 - y_.share_of(y)); }
  [[nodiscard]] std::string at(double x, double y) const {
    return concat(decimals(across(x), 1), " ", decimals(down(y), 1));
  }

  [[nodiscard]] std::string path(const std::vector<double>& xs,
                                 const std::vector<double>& ys) const {
    std::string text;
    bool drawing = false;
    for (std::size_t i = 0; i < xs.size(); ++i) {
      const bool drawn = std::exchange(drawing, std::isfinite(xs[i] + ys[i]));
      if (drawing) text += concat(drawn ? "L" : "M", at(xs[i], ys[i]));
    }
    return text;
  }

  static std::string text_at(double x, double y, std::string_view anchor, std::string_view text,
                             int turn = 0) {
    return concat("<text text-anchor='", anchor, "' transform='translate(", decimals(x, 1), " ",
                  decimals(y, 1), ")", turn != 0 ? concat("rotate(", turn, ")") : "", "'>",
                  escaped(text), "</text>");
  }

  [[nodiscard]] std::vector<tick> dates() const {
    return x_.calendar ? date_ticks(x_.range, *x_.calendar, plot_width() / 85)
                       : std::vector<tick>{};
  }

  static drawing::axis described(const chart_axis& axis, const std::vector<tick>& dates) {
    drawing::axis result{dates.empty() ? printable(axis.title) : "date", axis.range.start,
                         axis.range.end, axis.logarithmic};
    for (const auto& [value, name] : dates.empty() ? axis.marks : dates)
      result.ticks.emplace_back(value, printable(name));
    return result;
  }

  [[nodiscard]] std::string axes() const {
    const std::vector<tick> dates = this->dates();
    std::string grid;
    std::string text;
    // Names get the room of a tall margin, and lean.
    const bool leaning = shape_.bottom > chart_shape{}.bottom;
    for (const auto& [value, name] : dates.empty() ? ticks_of(x_, plot_width() / 52) : dates) {
      if (x_.marks.empty()) grid += concat("M", at(value, y_.range.start), "V0");
      text += text_at(across(value) + (leaning ? 4 : 0), plot_height() + (leaning ? 10 : 16),
                      leaning ? "end" : "middle", name, leaning ? -55 : 0);
    }
    for (const auto& [value, name] : ticks_of(y_, plot_height() / 28)) {
      if (y_.marks.empty()) grid += concat("M", at(x_.range.start, value), "h", plot_width());
      text += text_at(-6, down(value) + 4, "end", name);
    }
    return concat(
        "<path stroke='#eee' d='", grid, "'/>", text,
        text_at(plot_width() / 2, shape_.height - 8, "middle", dates.empty() ? x_.title : "date"),
        text_at(14 - shape_.left, plot_height() / 2, "middle", y_.title, -90));
  }

  chart_axis x_;
  chart_axis y_;
  chart_shape shape_;
  std::string body_;
  std::vector<drawing::layer> layers_;
  std::string keys_;
  double key_x_ = 0;
  double key_rows_ = 0;
};

inline constexpr chart_shape half_width{.width = 380, .height = 280};

inline std::string unit_of(const std::optional<time_axis>& axis) {
  return std::string{axis ? name_of(axis->unit) : "unit of time"};
}
inline std::string in_unit(std::string_view what, const std::optional<time_axis>& axis) {
  return axis ? concat(what, " (", name_of(axis->unit), ")") : std::string{what};
}

}  // namespace stipple::detail
