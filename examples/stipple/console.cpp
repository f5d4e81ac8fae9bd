#include <unistd.h>
#include <algorithm>
#include <filesystem>
#include <iostream>
#include <string>

#include <stipple/io/report.hpp>

#include "console.hpp"
#include "outputs.hpp"

namespace program {

st::progress_callback console::progress() {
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

void console::clear_bar() {
  if (bar_shown_) std::cerr << "\r\033[K" << std::flush;
  bar_shown_ = false;
}

void console::finish() {
  clear_bar();
  const std::string as_json = json();
  write_output(given_->report, [&](std::ostream& out) {
    const std::filesystem::path source = given_->file.empty() ? given_->model : given_->file;
    st::write_report(
        out, {"stipple " + given_->command + ": " + source.filename().string(),
              "$ " + given_->line + "\n\n" + text.str(), warnings, figures, finding, tables});
  });
  std::cout << (given_->json ? as_json : "") << std::flush;
  if (!given_->json && given_->command != "simulate")
    (writes_to_standard_output(*given_) ? std::cerr : std::cout)
        << st::text::printable(text.str(), U"\n") << std::flush;
  for (const std::string& warning : warnings)
    std::cerr << "warning: " << st::text::printable(warning) << '\n';
}

}  // namespace program
