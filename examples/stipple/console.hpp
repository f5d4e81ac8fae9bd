#pragma once

#include <chrono>

#include <stipple/io/summary.hpp>
#include <stipple/support/progress.hpp>

#include "arguments.hpp"

namespace program {

/// Gathers a command's result, and shows its progress meanwhile.
class console : public st::summary {
 public:
  explicit console(const arguments& given) : st::summary{!given.report.empty()}, given_{&given} {}
  console(const console&) = delete;
  console& operator=(const console&) = delete;
  ~console() { clear_bar(); }

  /// Draws a bar on a terminal, once work has taken half a second.
  [[nodiscard]] st::progress_callback progress();
  void clear_bar();
  /// Writes any report, and prints the result and then the warnings.
  void finish();

 private:
  const arguments* given_;
  std::chrono::steady_clock::time_point next_draw_ =
      std::chrono::steady_clock::now() + std::chrono::milliseconds{500};
  bool bar_shown_ = false;
};

}  // namespace program
