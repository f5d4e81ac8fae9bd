#pragma once

#include <chrono>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/io/json_view.hpp>
#include <stipple/support/progress.hpp>

#include "arguments.hpp"

namespace program {

/// Gathers a command's result in both forms, and shows its progress meanwhile.
class console {
 public:
  stipple::detail::json object;
  std::ostringstream text;

  explicit console(const arguments& given) : as_json_{given.json} {}
  console(const console&) = delete;
  console& operator=(const console&) = delete;
  ~console() { clear_bar(); }

  void warn(const std::vector<std::string>& warnings, const std::string& prefix = "");
  /// Draws a bar on a terminal, once work has taken half a second.
  [[nodiscard]] stipple::progress_callback progress();
  void clear_bar();
  /// Prints the result, then the warnings.
  void finish();

 private:
  bool as_json_;
  std::vector<std::string> warnings_;
  std::chrono::steady_clock::time_point next_draw_ =
      std::chrono::steady_clock::now() + std::chrono::milliseconds{500};
  bool bar_shown_ = false;
};

}  // namespace program
