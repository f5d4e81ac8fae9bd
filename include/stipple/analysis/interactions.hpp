#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/analysis/stability.hpp>
#include <stipple/inference/posterior.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple {

/// What one type does to another. `direct.chance_negative` is the probability that it inhibits it.
struct interaction {
  std::string source;  ///< The name of the type that acts.
  std::string target;  ///< That of the type that is acted on.
  /// The branching ratio.
  marginal direct;
  /// The total offspring: through all generations.
  marginal total;
};

namespace detail {

std::vector<interaction> interactions(const posterior_report& sampled, const any_process& model);

}  // namespace detail

/// For each pair of types, by source and then target, of a Hawkes model that links them all. Throws
/// `argument_error` for any other.
template <described_process Process>
std::vector<interaction> interactions(const posterior<Process>& sampled) {
  return detail::interactions(sampled, sampled.model);
}

/// A table with a row for each pair.
std::ostream& operator<<(std::ostream& out, const std::vector<interaction>& pairs);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/analysis/interactions.ipp>
#endif
