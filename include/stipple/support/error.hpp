#pragma once

#include <stdexcept>

#include <stipple/support/config.hpp>
#include <stipple/support/text.hpp>

namespace stipple {

/// The base of every exception that stipple throws.
class error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A parameter or an option breaks its rule.
class argument_error : public error {
 public:
  using error::error;
};

/// Events or a file cannot be used as they are.
class data_error : public error {
 public:
  using error::error;
};

/// Work has reached a stated limit, such as the number of simulated events.
class limit_error : public error {
 public:
  using error::error;
};

/// A progress callback returned false.
class cancelled : public error {
 public:
  /// The message is always the same.
  cancelled() : error{"cancelled by the progress callback"} {}
};

namespace detail {

template <class Error = argument_error, class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail(const Parts&... parts) {
  throw Error{printable(concat(parts...))};
}

}  // namespace detail
}  // namespace stipple
