#pragma once

namespace stipple {

/// What can be asked of a model. `any_process::why_not` says which of these it cannot do. A process
/// may have a member `why_not(operation)` of its own, which gives the reason or an empty text.
enum class operation {
  fit,        ///< Estimate its parameters.
  sample,     ///< Draw from their posterior.
  score,      ///< Give the log-likelihood of events.
  simulate,   ///< Draw a run from an empty past.
  forecast,   ///< Continue a history.
  moments,    ///< Give the means and covariances of counts, without simulation.
  intervene,  ///< Say what treating some types would prevent.
  parents     ///< Say which events triggered which.
};

}  // namespace stipple
