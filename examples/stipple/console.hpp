#pragma once

#include <chrono>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/io/json_view.hpp>
#include <stipple/io/svg/chart.hpp>
#include <stipple/support/progress.hpp>

#include "arguments.hpp"

namespace program {

/// Gathers a command's result in both forms, and shows its progress meanwhile.
class console {
 public:
  stipple::detail::json object;
  std::ostringstream text;

  /// For the report. They are worth drawing only if `reporting`.
  std::vector<stipple::figure> figures;

  explicit console(const arguments& given) : given_{&given} {}
  console(const console&) = delete;
  console& operator=(const console&) = delete;
  ~console() { clear_bar(); }

  [[nodiscard]] bool reporting() const { return !given_->report.empty(); }
  void warn(const std::vector<std::string>& warnings, const std::string& prefix = "");
  /// Draws a bar on a terminal, once work has taken half a second.
  [[nodiscard]] stipple::progress_callback progress();
  void clear_bar();
  /// Writes any report, and prints the result and then the warnings.
  void finish();

 private:
  const arguments* given_;
  std::vector<std::string> warnings_;
  std::chrono::steady_clock::time_point next_draw_ =
      std::chrono::steady_clock::now() + std::chrono::milliseconds{500};
  bool bar_shown_ = false;
};

}  // namespace program
