#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/baselines/open_hours.hpp>
#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/any_process.hpp>

namespace stipple {
namespace detail {

/// A state in which nothing happens while a calendar is closed.
class open_hours_state {
 public:
  open_hours_state(any_state inner, std::shared_ptr<const calendar_baseline> calendar, double from)
      : inner_{std::move(inner)},
        calendar_{std::move(calendar)},
        from_{from},
        now_{opening_at(inner_.time())} {}

  [[nodiscard]] double time() const { return inner_.time(); }
  void advance(double time) { move_to(time, true); }
  void skip(double time) { move_to(time, false); }
  void restart(double time) {
    inner_.restart(time);
    now_ = opening_at(time);
  }
  void record(const event& next) { inner_.record(next); }
  [[nodiscard]] bool scores(double time) const { return inner_.scores(time); }
  double intensity(std::size_t type) { return now_.open ? inner_.intensity(type) : 0; }
  double compensator(std::size_t type) { return inner_.compensator(type); }
  double score(const event& next) { return now_.open ? inner_.score(next) : -infinity; }
  rate_bound bound() {
    const rate_bound own = now_.open ? inner_.bound() : rate_bound{.rate = 0};
    return {own.rate, std::min(own.until, now_.until)};
  }
  [[nodiscard]] bool covers(const event& next) const { return inner_.covers(next); }
  void draw_place(event& next, random_engine& random) { inner_.draw_place(next, random); }

 private:
  [[nodiscard]] opening opening_at(double time) const {
    return time < from_ ? opening{true, from_} : calendar_->opening(time);
  }

  void move_to(double time, bool observed) {
    const auto step = [&](double to) {
      observed&& now_.open ? inner_.advance(to) : inner_.skip(to);
    };
    while (now_.until <= time) {
      const opening before = now_;
      step(before.until);
      now_ = opening_at(before.until);
      // As in a fit, no duration spans closed hours.
      if (now_.open && !before.open) inner_.restart(before.until);
    }
    step(time);
  }

  any_state inner_;
  std::shared_ptr<const calendar_baseline> calendar_;
  double from_;
  opening now_;
};

}  // namespace detail

/// What a model would be seen to do if, from some time on, nothing happened at some closed times.
/// They are spelled as a calendar's are: "Sat", "16:00-09:30" or "2020-12-25". Use it to simulate
/// or forecast a model that was fitted `outside_of` those times.
class in_open_hours {
 public:
  /// The closures hold from the time `from` on. Throws `argument_error` for one that cannot be
  /// read.
  in_open_hours(any_process model, const time_axis& axis, const std::vector<std::string>& closed,
                double from)
      : model_{std::move(model)},
        calendar_{
            std::make_shared<const calendar_baseline>(detail::closing_calendar(axis, closed))},
        from_{from} {}

  /// The model without the closures.
  [[nodiscard]] const any_process& model() const { return model_; }

  /// The same closures around another model.
  [[nodiscard]] in_open_hours with_model(any_process other) const {
    in_open_hours result = *this;
    result.model_ = std::move(other);
    return result;
  }

  /// Whether any time from `from` up to this one is closed.
  [[nodiscard]] bool closes_before(double end) const {
    for (opening now{true, from_}; now.until < end;) {
      now = calendar_->opening(now.until);
      if (!now.open) return true;
    }
    return false;
  }

  /// @name As a process and a described process
  /// See `stipple::process` and `stipple::described_process`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return model_.type_count(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const { return model_.type_names(); }
  [[nodiscard]] bool marked() const { return model_.marked(); }
  [[nodiscard]] bool located() const { return model_.located(); }
  [[nodiscard]] std::vector<model_parameter> parameters() const { return model_.parameters(); }
  [[nodiscard]] Eigen::VectorXd values() const { return model_.values(); }
  [[nodiscard]] in_open_hours with_values(const Eigen::VectorXd& values) const {
    return with_model(model_.with_values(values));
  }
  [[nodiscard]] double memory_length(double oldest) const { return model_.memory_length(oldest); }
  double draw_mark(random_engine& random, std::size_t type = 0) const {
    return model_.draw_mark(random, type);
  }
  /// A hook for the engine, which may change in any release.
  [[nodiscard]] std::optional<detail::future_sampler> futures_in_bins(
      const sequence& history, const window& span, std::size_t max_events) const {
    const auto* const inner = model_.get_if<any_hawkes>();
    if (inner == nullptr) return {};
    std::vector<interval> open{{span.start(), std::clamp(from_, span.start(), span.end())}};
    for (double from = open[0].end; history.bins() != nullptr && from < span.end();) {
      const opening now = calendar_->opening(from);
      if (now.open) open.push_back({from, std::min(now.until, span.end())});
      from = now.until;
    }
    return inner->futures_in_bins(history, window{std::move(open)}, max_events);
  }

  [[nodiscard]] detail::open_hours_state start(const walk_plan& plan) const {
    return {model_.start(plan), calendar_, from_};
  }
  ///@}

 private:
  any_process model_;
  std::shared_ptr<const calendar_baseline> calendar_;
  double from_;
};

}  // namespace stipple
