#pragma once

#include <stipple/io/summary.hpp>
#include <stipple/support/progress.hpp>

#include "arguments.hpp"

namespace program {

/// Gathers a command's result, and shows its progress meanwhile.
class console : public st::summary {
 public:
  explicit console(const arguments& given)
      : st::summary{!given.report.empty() || given.io->wants_figures()}, given_{&given} {}
  console(const console&) = delete;
  console& operator=(const console&) = delete;
  ~console() { clear_bar(); }

  [[nodiscard]] st::progress_callback progress() { return given_->io->progress(); }
  void clear_bar() { given_->io->end_progress(); }
  /// Writes any report, and hands over the result and then the warnings.
  void finish();

 private:
  const arguments* given_;
};

}  // namespace program
