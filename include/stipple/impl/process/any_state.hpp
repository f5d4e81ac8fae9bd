#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <utility>

#include <stipple/impl/process/abilities.hpp>

namespace stipple::detail {

/// The state of any process, with all the optional members.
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

}  // namespace stipple::detail
