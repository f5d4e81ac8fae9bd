#pragma once

#include <string>
#include <vector>

#include <stipple/analysis/compare.hpp>
#include <stipple/models/specification.hpp>

namespace stipple {

/// What a choice from the data has to tell the user, in words.
struct remarks {
  std::vector<std::string> notes{};     ///< What was found or assumed.
  std::vector<std::string> warnings{};  ///< What is doubtful.
};

/// For `default_candidates`.
struct candidate_options {
  /// Whether MTD models may join, if the specification is of a Hawkes model and the events allow
  /// them.
  bool durations = true;
  /// Whether, of the MTD models, only the specification's own transition is to be tried.
  bool own_transition = false;
  fit_options fit{};  ///< For the candidates' fits.
  /// As in the `model_choice` that gave the baseline.
  std::size_t searched = 0;
};

/// The models that are worth ranking beside a specification. In space: no kernel, and each spatial
/// one. Under a link: the three models of Deutsch and Ross. Otherwise: no kernel, each kernel, and
/// the main MTD models.
std::vector<candidate> default_candidates(const specification& wanted, const events& data,
                                          const candidate_options& options, remarks& said,
                                          const registry& known = built_in_registry());

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/choose/candidates.ipp>
#endif
