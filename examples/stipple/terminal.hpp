#pragma once

#include <chrono>
#include <iostream>
#include <string>

#include "host.hpp"

namespace program {

/// The standard streams. A bar is drawn on a terminal, once work has taken half a second.
class terminal final : public host {
 public:
  std::istream& input() override { return std::cin; }
  [[nodiscard]] std::string input_name() const override { return "standard input"; }
  std::ostream& output() override { return std::cout; }
  [[nodiscard]] bool wants_figures() const override { return false; }
  stipple::progress_callback progress() override;
  void end_progress() override;
  void warn(const std::string& warning) override;
  void present(const arguments& given, const stipple::summary& result,
               const std::string& json) override;

 private:
  std::chrono::steady_clock::time_point next_draw_ =
      std::chrono::steady_clock::now() + std::chrono::milliseconds{500};
  bool bar_shown_ = false;
};

}  // namespace program
