#pragma once

#include <istream>
#include <ostream>
#include <string>

#include <stipple/support/progress.hpp>

namespace stipple {
class summary;
}  // namespace stipple

namespace program {

struct arguments;

/// What runs a command: a terminal, or the Python package.
class host {
 public:
  host() = default;
  host(const host&) = delete;
  host& operator=(const host&) = delete;
  virtual ~host() = default;

  /// What the file name "-" stands for.
  virtual std::istream& input() = 0;
  [[nodiscard]] virtual std::string input_name() const = 0;
  virtual std::ostream& output() = 0;

  /// Whether plots are drawn though no report is asked for.
  [[nodiscard]] virtual bool wants_figures() const = 0;
  /// It may be empty.
  virtual stipple::progress_callback progress() = 0;
  virtual void end_progress() = 0;

  virtual void warn(const std::string& warning) = 0;
  /// Takes the result of a command, without its warnings.
  virtual void present(const arguments& given, const stipple::summary& result,
                       const std::string& json) = 0;
};

}  // namespace program
