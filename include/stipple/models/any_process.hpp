#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/models/any_hawkes.hpp>

namespace stipple {

namespace detail {

class any_state {
 public:
  template <class State>
    requires(!std::same_as<State, any_state>)
  explicit any_state(State state) : held_{std::make_unique<holder<State>>(std::move(state))} {}
  any_state(const any_state& other) : held_{other.held_->copy()} {}
  any_state(any_state&&) noexcept = default;
  any_state& operator=(any_state other) noexcept {
    held_.swap(other.held_);
    return *this;
  }
  ~any_state() = default;

  [[nodiscard]] double time() const { return held_->time(); }
  void advance(double time) { held_->advance(time); }
  void skip(double time) { held_->skip(time); }
  void restart(double time) { held_->restart(time); }
  void record(const event& next) { held_->record(next); }
  [[nodiscard]] bool scores(double time) const { return held_->scores(time); }
  double intensity(std::size_t type) { return held_->intensity(type); }
  double compensator(std::size_t type) { return held_->compensator(type); }
  double score(const event& next) { return held_->score(next); }
  rate_bound bound() { return held_->bound(); }
  [[nodiscard]] bool covers(const event& next) const { return held_->covers(next); }
  void draw_place(event& next, random_engine& random) { held_->draw_place(next, random); }

 private:
  struct interface {
    virtual ~interface() = default;
    [[nodiscard]] virtual std::unique_ptr<interface> copy() const = 0;
    [[nodiscard]] virtual double time() const = 0;
    virtual void advance(double) = 0;
    virtual void skip(double) = 0;
    virtual void restart(double) = 0;
    virtual void record(const event&) = 0;
    [[nodiscard]] virtual bool scores(double) const = 0;
    virtual double intensity(std::size_t) = 0;
    virtual double compensator(std::size_t) = 0;
    virtual double score(const event&) = 0;
    virtual rate_bound bound() = 0;
    [[nodiscard]] virtual bool covers(const event&) const = 0;
    virtual void draw_place(event&, random_engine&) = 0;
  };

  template <class State>
  struct holder final : interface {
    explicit holder(State given) : state{std::move(given)} {}
    [[nodiscard]] std::unique_ptr<interface> copy() const override {
      return std::make_unique<holder>(state);
    }
    [[nodiscard]] double time() const override { return state.time(); }
    void advance(double time) override { state.advance(time); }
    void skip(double time) override { state.skip(time); }
    void restart([[maybe_unused]] double time) override {
      if constexpr (restarting<State>) state.restart(time);
    }
    void record(const event& next) override { state.record(next); }
    [[nodiscard]] bool scores(double time) const override { return detail::scores(state, time); }
    double intensity(std::size_t type) override { return state.intensity(type); }
    double compensator(std::size_t type) override { return state.compensator(type); }
    double score(const event& next) override { return state.score(next); }
    rate_bound bound() override { return bound_of(state); }
    [[nodiscard]] bool covers(const event& next) const override {
      return detail::covers(state, next);
    }
    void draw_place(event& next, random_engine& random) override {
      detail::draw_place(state, next, random);
    }

    State state;
  };

  std::unique_ptr<interface> held_;
};

/// Every `hawkes` is kept as an `any_hawkes`, so that what works on it is compiled once.
template <class Process>
using kept_as = std::conditional_t<std::convertible_to<Process, any_hawkes>, any_hawkes, Process>;

}  // namespace detail

/// A model of any family, as `compare` and `load_model` give it. It can be scored, checked,
/// simulated by thinning and saved. To fit it, or for the faster simulators, take out the model
/// with `get_if`.
class any_process {
 public:
  template <class Process>
    requires(!std::same_as<Process, any_process>) &&
            requires(const Process& model) { model.start(walk_plan{}); } &&
            described_process<Process>
  any_process(Process model)
      : held_{std::make_shared<const holder<detail::kept_as<Process>>>(std::move(model))} {}

  /// The model inside, or null if it is of another type. Every Hawkes model is an `any_hawkes`.
  template <process Process>
  [[nodiscard]] const Process* get_if() const {
    const auto* found = dynamic_cast<const holder<Process>*>(held_.get());
    return found == nullptr ? nullptr : &found->model;
  }

  [[nodiscard]] std::size_t type_count() const { return type_names().size(); }
  [[nodiscard]] const std::vector<std::string>& type_names() const { return held_->type_names(); }
  [[nodiscard]] bool marked() const { return held_->marked(); }
  [[nodiscard]] bool located() const { return held_->located(); }
  [[nodiscard]] std::vector<model_parameter> parameters() const { return held_->parameters(); }
  [[nodiscard]] Eigen::VectorXd values() const { return held_->values(); }
  [[nodiscard]] any_process with_values(const Eigen::VectorXd& values) const {
    return held_->with_values(values);
  }
  [[nodiscard]] double value(std::string_view name) const {
    return values()[detail::entry_named(parameters(), name)];
  }
  [[nodiscard]] detail::any_state start(const walk_plan& plan) const { return held_->start(plan); }
  double draw_mark(random_engine& random) const { return held_->draw_mark(random); }

 private:
  friend struct detail::access;

  struct interface {
    virtual ~interface() = default;
    [[nodiscard]] virtual const std::vector<std::string>& type_names() const = 0;
    [[nodiscard]] virtual bool marked() const = 0;
    [[nodiscard]] virtual bool located() const = 0;
    [[nodiscard]] virtual std::vector<model_parameter> parameters() const = 0;
    [[nodiscard]] virtual Eigen::VectorXd values() const = 0;
    [[nodiscard]] virtual any_process with_values(const Eigen::VectorXd&) const = 0;
    [[nodiscard]] virtual detail::any_state start(const walk_plan&) const = 0;
    virtual double draw_mark(random_engine&) const = 0;
    [[nodiscard]] virtual std::optional<double> shortcut(const sequence&) const = 0;
  };

  template <class Process>
  struct holder final : interface {
    explicit holder(Process given) : model{std::move(given)}, names{model.type_names()} {}
    [[nodiscard]] const std::vector<std::string>& type_names() const override { return names; }
    [[nodiscard]] bool marked() const override { return detail::uses_marks(model); }
    [[nodiscard]] bool located() const override { return detail::uses_locations(model); }
    [[nodiscard]] std::vector<model_parameter> parameters() const override {
      return model.parameters();
    }
    [[nodiscard]] Eigen::VectorXd values() const override { return model.values(); }
    [[nodiscard]] any_process with_values(const Eigen::VectorXd& values) const override {
      return model.with_values(values);
    }
    [[nodiscard]] detail::any_state start(const walk_plan& plan) const override {
      return detail::any_state{model.start(plan)};
    }
    double draw_mark(random_engine& random) const override {
      return detail::draw_mark(model, random);
    }
    [[nodiscard]] std::optional<double> shortcut(const sequence& run) const override {
      return detail::likelihood_shortcut<Process>::evaluate(model, run, {});
    }

    Process model;
    std::vector<std::string> names;
  };

  std::shared_ptr<const interface> held_;
};

namespace detail {

template <std::same_as<any_process> Process>
struct likelihood_shortcut<Process> {
  static std::optional<double> evaluate(const Process& model, const sequence& run,
                                        std::span<double> /*gradient*/) {
    return access::inside(model).shortcut(run);
  }
};

}  // namespace detail

}  // namespace stipple
