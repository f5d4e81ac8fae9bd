#pragma once

#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/parameter.hpp>
#include <stipple/core/sequence.hpp>
#include <stipple/numeric/alignment.hpp>
#include <stipple/numeric/constants.hpp>
#include <stipple/support/random.hpp>

namespace stipple {

/// What a process is told when a walk along time begins.
struct walk_plan {
  double start = 0;  ///< The time of the new state.
  /// The walk goes no further than this.
  double end = detail::infinity;
  /// Whether the state has to gather the gradient of what it scores.
  bool gradient = false;
  /// Null if nothing happened before the start. It is valid only while the state is made.
  const running_past* past = nullptr;
  /// The same for events that the walk leaves out, in a block of a long sequence.
  const detail::condensed_past* condensed = nullptr;
};

/// The total intensity stays at or below `rate` until `until`, if no event comes first.
struct rate_bound {
  double rate = detail::infinity;   ///< Infinite if no bound is known.
  double until = detail::infinity;  ///< Infinite if the bound holds for ever.
};

/// What a process remembers at one moment. Time only moves forward; a copy can go its own way.
///
/// It needs:
/// - `time()`, the present;
/// - `advance(time)` over observed time, and `skip(time)` over unobserved time;
/// - `record(event)`, for an event at the present time;
/// - `intensity(type)`, and `compensator(type)`, its integral over the observed time so far;
/// - `score(event)`, the log intensity of an event at the present time.
///
/// Optional members are `bound()`, for thinning; `restart(time)`, for a process whose memory does
/// not survive a gap in the record; and `scores(time)`, which is false if the likelihood is
/// conditional on what happens up to that time. A process in space adds `covers(event)`, which is
/// false outside its region, and `draw_place(event, random)`. Its intensity is then the total over
/// the region, and its score that of the event's time and place.
template <class State>
concept process_state =
    std::copyable<State> && requires(State state, double time, std::size_t type, event next) {
      { state.time() } -> std::convertible_to<double>;
      // Observed time, which adds to the compensator, and unobserved time, which does not.
      state.advance(time);
      state.skip(time);
      // An event at the present time. It has no effect on others at the same time.
      state.record(next);
      { state.intensity(type) } -> std::convertible_to<double>;
      // The integral of the intensity over all the observed time so far.
      { state.compensator(type) } -> std::convertible_to<double>;
      // The log intensity of an event at the present time.
      { state.score(next) } -> std::convertible_to<double>;
    };

/// Intensity, likelihood, thinning, residuals and forecasts need no more of a model than this.
///
/// It needs:
/// - `type_count()`, the number of types, which are counted from 0;
/// - `type_names()`, by type;
/// - `start(plan)`, a `process_state` at the start of a `walk_plan`.
///
/// It may have:
/// - `score_sequence(run, gradient)`, a faster way to a sequence's log-likelihood than the walk. It
///   adds to the gradient unless that is empty, and may give nothing;
/// - `scores_bins()`, whether it has a likelihood for counts in bins;
/// - `memory_length(oldest)`, the age beyond which no event is felt;
/// - `marked()`, whether it uses marks, with `draw_mark(random)` or `draw_mark(random, type)`;
/// - `located()`, whether its events have places;
/// - `spectral_radius()`, the growth of one generation over the last;
/// - `why_not(operation)`, the reason why it cannot do something, or an empty text.
///
/// Events suit a model if it has all their types, and they have the marks, places and state columns
/// that it uses. If both name their types, the names must agree, in the same order.
template <class Process>
concept process = std::copyable<Process> && requires(const Process& model, walk_plan plan) {
  { model.type_count() } -> std::convertible_to<std::size_t>;
  { model.type_names() } -> std::convertible_to<std::vector<std::string>>;
  { model.start(plan) } -> process_state;
};

/// The `process_state` that a model's `start` gives.
template <process Process>
using state_of = decltype(std::declval<const Process&>().start(walk_plan{}));

/// A process that describes its parameters, and can take other values of them.
///
/// It needs:
/// - `parameters()`, a `model_parameter` for each;
/// - `values()`, in that order;
/// - `with_values(values)`, a copy with other ones.
///
/// Most built-in models also have `value(name)` and `with(name, value)`, by the names in a fit's
/// table; without its index, a name in `with` stands for all of its kind. They throw
/// `argument_error` for an unknown name, a wrong number of values, or a value out of its range.
template <class Process>
concept described_process =
    process<Process> && requires(const Process& model, const Eigen::VectorXd& values) {
      { model.parameters() } -> std::convertible_to<std::vector<model_parameter>>;
      { model.values() } -> std::convertible_to<Eigen::VectorXd>;
      { model.with_values(values) } -> std::same_as<Process>;
    };

namespace detail {

template <class State>
concept gathers_gradient =
    requires(State state, std::span<double> gradient) { state.add_gradient(gradient); };

}  // namespace detail

/// A process that can be fitted: its state adds the gradient of (scores less compensators) to a
/// vector, or else its pass over a whole sequence does. It says the second by a true
/// `gradient_by_pass`.
template <class Process>
concept parametric_process =
    described_process<Process> && (detail::gathers_gradient<state_of<Process>> ||
                                   requires { requires Process::gradient_by_pass; });

/// A process whose state draws the time of its next event in one step. It has one type.
template <class Process>
concept direct_process =
    process<Process> && requires(state_of<Process> state, random_engine& random) {
      { state.draw_time(random) } -> std::convertible_to<double>;
    };

/// A process made of background events and their descendants, which can be simulated as such. It
/// needs a `baseline()`, and an `offspring(horizon)` that draws the number of an event's children,
/// and each child.
template <class Process>
concept cluster_process =
    process<Process> && requires(const Process& model, event parent, random_engine& random) {
      { model.baseline().bound(0, 0.0) } -> std::same_as<rate_bound>;
      { model.offspring(1.0).draw_count(parent, random) } -> std::convertible_to<std::size_t>;
      { model.offspring(1.0).draw_child(parent, random) } -> std::same_as<event>;
    };

}  // namespace stipple
