#include "terminal.hpp"

#include <algorithm>
#include <cstddef>

#include <unistd.h>

#include <stipple/io/summary.hpp>

#include "outputs.hpp"

namespace program {

st::progress_callback terminal::progress() {
  if (isatty(STDERR_FILENO) == 0) return {};
  return [this](const st::progress& now) {
    if (std::chrono::steady_clock::now() < next_draw_) return true;
    next_draw_ = std::chrono::steady_clock::now() + std::chrono::milliseconds{100};
    const auto done = static_cast<std::size_t>(30 * std::clamp(now.fraction, 0.0, 1.0));
    std::cerr << "\r\033[K[" << std::string(done, '#') << std::string(30 - done, '.') << "] "
              << now.stage << std::flush;
    bar_shown_ = true;
    return true;
  };
}

void terminal::end_progress() {
  if (bar_shown_) std::cerr << "\r\033[K" << std::flush;
  bar_shown_ = false;
}

void terminal::warn(const std::string& warning) {
  std::cerr << "warning: " << st::text::printable(warning) << '\n';
}

void terminal::present(const arguments& given, const st::summary& result, const std::string& json) {
  std::cout << (given.json ? json : "") << std::flush;
  if (!given.json && given.command != "simulate")
    (writes_to_standard_output(given) ? std::cerr : std::cout)
        << st::text::printable(result.text.str(), U"\n") << std::flush;
}

}  // namespace program
