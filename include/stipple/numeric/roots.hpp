#pragma once

#include <cmath>
#include <cstdint>
#include <functional>

#include <stipple/numeric/constants.hpp>
#include <stipple/support/error.hpp>

namespace stipple::detail {

/// Refers to a function of one number, and so allocates nothing.
class function_ref {
 public:
  template <class Function>
  function_ref(const Function& function)
      : function_{&function}, call_{[](const void* held, double x) -> double {
          return (*static_cast<const Function*>(held))(x);
        }} {}
  double operator()(double x) const { return call_(function_, x); }

 private:
  const void* function_;
  double (*call_)(const void*, double);
};

/// Where a rising function crosses zero between `low` (below zero) and `high` (not below).
double root_between(function_ref function, double low, double high);

/// The first x in (0, limit] where a rising function reaches zero, or infinity if it never does.
/// The bracket is found by scaling `guess`, so the root may lie at any order of magnitude.
double positive_root(function_ref function, double guess, double limit = 1e300);

}  // namespace stipple::detail

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/numeric/roots.ipp>
#endif
