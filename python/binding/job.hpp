#pragma once

#include <atomic>
#include <istream>
#include <memory>
#include <mutex>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/summary.hpp>

#include "column_text.hpp"
#include "command_line.hpp"

namespace binding {

using table = std::vector<column>;

/// One command of the program. While a thread runs it, others may ask for its progress or stop it;
/// the result is theirs once it has ended. It never calls Python.
class job final : public program::host {
 public:
  job(std::vector<std::string> words, table events, bool with_figures)
      : words_{std::move(words)}, events_{std::move(events)}, with_figures_{with_figures} {}

  void run() { program::run(words_, *this); }
  void stop() { stopped_ = true; }

  [[nodiscard]] std::pair<std::string, double> last_progress() const {
    const std::scoped_lock lock{guard_};
    return progress_;
  }
  [[nodiscard]] std::string written() const { return output_.str(); }

  std::string json_text;
  std::string text;
  std::vector<std::string> warnings;
  std::vector<stipple::figure> figures;

 private:
  std::istream& input() override { return input_; }
  [[nodiscard]] std::string input_name() const override { return "the data"; }
  std::ostream& output() override { return output_; }
  [[nodiscard]] bool wants_figures() const override { return with_figures_; }

  stipple::progress_callback progress() override {
    return [this](const stipple::progress& now) {
      const std::scoped_lock lock{guard_};
      progress_ = {std::string{now.stage}, now.fraction};
      return !stopped_;
    };
  }
  void end_progress() override {}

  void warn(const std::string& warning) override {
    warnings.push_back(stipple::text::printable(warning));
  }
  void present(const program::arguments& /*given*/, const stipple::summary& result,
               const std::string& json) override {
    json_text = json;
    text = stipple::text::printable(result.text.str(), U"\n");
    figures = result.figures;
  }

  std::vector<std::string> words_;
  table events_;
  bool with_figures_;
  std::atomic<bool> stopped_ = false;
  column_text source_{events_, stopped_};
  std::istream input_{&source_};
  std::ostringstream output_;
  mutable std::mutex guard_;
  std::pair<std::string, double> progress_;
};

}  // namespace binding
