#pragma once

#include <stdexcept>
#include <string_view>

#include <boost/math/policies/error_handling.hpp>

#include <stipple/support/error.hpp>

namespace stipple::detail {

/// Makes a call into Boost.Math, and turns its exceptions into the library's. Boost's own hook for
/// that is one global function, which belongs to the program.
template <class Call>
auto with_own_errors(std::string_view purpose, Call call) {
  try {
    return call();
  } catch (const std::domain_error&) {
    fail(purpose, " is not defined at these values; a parameter may be extreme");
  } catch (const boost::math::evaluation_error&) {
    fail<limit_error>(purpose, " does not converge at these values; a parameter may be extreme");
  } catch (const boost::math::rounding_error&) {
    fail<limit_error>(purpose, " is out of range at these values; a parameter may be extreme");
  }
}

}  // namespace stipple::detail
