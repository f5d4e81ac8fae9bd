#include "console.hpp"

#include <unistd.h>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <iostream>

#include <stipple/io/report.hpp>

#include "outputs.hpp"

namespace program {
namespace {

/// The last guard against a figure that has overflowed, or that a solver has lost.
void check_figures(const stipple::detail::json& result) {
  for (const std::string key : {"log_likelihood", "mean", "variance", "total_mean",
                                "total_variance", "expected", "untreated"}) {
    if (!result.contains(key)) continue;
    for (const auto& entry : result[key]) {
      const auto value = entry.get<double>();
      if (!std::isfinite(value) || (value < 0 && key != "log_likelihood"))
        stipple::detail::fail<stipple::limit_error>(
            "the result cannot be worked out in floating point: its ", key, " came to ", value);
    }
  }
}

}  // namespace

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
  check_figures(object);
  object["warnings"] = warnings_;
  write_output(given_->report, [&](std::ostream& out) {
    const std::filesystem::path source = given_->file.empty() ? given_->model : given_->file;
    stipple::write_report(out, {"stipple " + given_->command + ": " + source.filename().string(),
                                "$ " + given_->line + "\n\n" + text.str(), warnings_, figures});
  });
  std::cout << (given_->json ? stipple::detail::json_text(object) : "") << std::flush;
  if (!given_->json && given_->command != "simulate")
    (writes_to_standard_output(*given_) ? std::cerr : std::cout)
        << stipple::detail::printable(text.str(), U"\n") << std::flush;
  for (const std::string& warning : warnings_)
    std::cerr << "warning: " << stipple::detail::printable(warning) << '\n';
}

}  // namespace program
