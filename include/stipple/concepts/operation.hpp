#pragma once

namespace stipple {

/// What can be asked of a model. `any_process::why_not` says which of these it cannot do. A process
/// may have a member `why_not(operation)` of its own, which gives the reason or an empty text.
enum class operation { fit, sample, score, simulate, forecast, moments, intervene, parents };

}  // namespace stipple
