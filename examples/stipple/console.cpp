#include "console.hpp"

#include <unistd.h>
#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <iostream>

#include <stipple/io/report.hpp>

namespace program {

void console::warn(const std::vector<std::string>& warnings, const std::string& prefix) {
  for (const std::string& warning : warnings) warnings_.push_back(prefix + warning);
}

stipple::progress_callback console::progress() {
  if (isatty(STDERR_FILENO) == 0) return {};
  return [this](const stipple::progress& now) {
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
  object["warnings"] = warnings_;
  if (reporting()) {
    const std::filesystem::path source = given_->file.empty() ? given_->model : given_->file;
    stipple::write_report(given_->report,
                          {"stipple " + given_->command + ": " + source.filename().string(),
                           "$ " + given_->line + "\n\n" + text.str(), warnings_, figures});
  }
  // There, standard output is for the events.
  if (given_->command != "simulate")
    std::cout << (given_->json ? stipple::detail::json_text(object) : text.str()) << std::flush;
  for (const std::string& warning : warnings_) std::cerr << "warning: " << warning << '\n';
}

}  // namespace program
