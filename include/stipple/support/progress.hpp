#pragma once

#include <functional>
#include <string_view>

#include <stipple/support/error.hpp>

namespace stipple {

/// How far some long work has come.
struct progress {
  std::string_view stage;  ///< What is being done, such as "simulating".
  double fraction = 0;     ///< Of this stage, from 0 to 1.
};

/// Called during long work, never from two threads at once. Return false to cancel.
using progress_callback = std::function<bool(const progress&)>;

namespace detail {

inline void report(const progress_callback& callback, std::string_view stage, double fraction) {
  if (callback && !callback({stage, fraction})) throw cancelled{};
}

}  // namespace detail
}  // namespace stipple
