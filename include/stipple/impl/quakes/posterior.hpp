#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/impl/quakes/likelihood.hpp>
#include <stipple/impl/quakes/main_shock.hpp>
#include <stipple/numeric/adaptive_metropolis.hpp>

namespace stipple::detail {

/// The posterior of ETAS in time, for the forecasts of a fitted model.
///
/// During a sequence it scores the events from 30 days before the main shock on, under the generic
/// priors, and productivity grows with the magnitude as fast as events grow rare. Otherwise it
/// scores the whole record under wide priors, and productivity grows as was fitted but no faster.
class aftershock_sampler {
 public:
  /// `fitted` has an Omori kernel, tapered or not, and a Gutenberg-Richter law. `in_space` may be
  /// null.
  aftershock_sampler(const specification& wanted, const events& data, const any_hawkes& fitted,
                     const spatial_hawkes* in_space)
      : day_{day_in(wanted)},
        main_shock_{main_shock_of(wanted, data)},
        law_{std::get<gutenberg_richter>(held_as<exponential_marks>(fitted.marks()).distribution())
                 .values()},
        threshold_{law_, wanted.completeness == "auto" ? day_ : std::nullopt},
        run_{scored_part(data.sequences()[0])},
        largest_{main_shock_.value_or(largest_since(run_, -infinity).value_or(0))},
        span_{run_.window().end() - run_.beginning()},
        unit_{day_.value_or(span_)},
        mean_rate_{static_cast<double>(events{run_}.scored_count() + 1) /
                   run_.window().duration()} {
    weigh_magnitudes();
    alpha_ = std::min(b_value_ * std::numbers::ln10,
                      main_shock_ ? infinity : std::max(fitted.value("alpha"), 0.0));
    const auto weight_of = [&](const event& source) {
      // The main shock's children fall among its earlier ones, and so inside the region.
      const space* const inside = in_space == nullptr || source.time == run_[largest_].time
                                      ? nullptr
                                      : in_space->space().get();
      return std::exp(alpha_ * (source.mark - law_.minimum)) *
             (inside == nullptr ? 1
                                : inside->steps
                                      ->mass_in(inside->observed(), {source.x, source.y},
                                                inside->widths(source.mark), false)
                                      .value);
    };
    likelihood_.emplace(run_, largest_, law_, threshold_, weight_of,
                        unit_ * std::pow(10.0, log10_c_range().start));
    if (in_space != nullptr)
      background_mass_ = background_masses(*in_space->space(), false)[0].value;
    const double c = std::clamp(std::log10(fitted.value("scale") / unit_),
                                log10_c_range().start + 0.5, log10_c_range().end - 0.5);
    start_ = {std::log(main_shock_ ? 0.01 : 0.3),
              generic_a.mean,
              generic_a.mean,
              main_shock_ ? generic_log10_c.mean : c,
              1,
              b_value_};
  }

  /// Of the window's events, those that lie below the moving completeness.
  [[nodiscard]] std::size_t left_out() const { return left_out_; }

  [[nodiscard]] aftershock_posterior sample(random_engine& random,
                                            const progress_callback& on_progress) const {
    constexpr std::size_t stages = 10;
    constexpr std::size_t stage_length = 500;
    constexpr std::size_t kept = 500;
    constexpr std::size_t thinning = 8;
    Eigen::VectorXd point = Eigen::Map<const Eigen::VectorXd>{start_.data(), size};
    for (int attempt = 0; attempt < 100 && !is_stable(draw_at(point)); ++attempt) point[a] -= 0.2;
    double height = log_density(point);
    joint_proposals proposals{{{point, metric{size, 0.2}}}, 0};
    const auto move = [&](bool tunes) {
      const auto try_point = [&](const Eigen::VectorXd& next, double correction) {
        const double value = log_density(next);
        const bool accepted = accepts(value - height + correction, random);
        if (accepted) std::tie(point, height) = std::pair{next, value};
        return accepted;
      };
      const bool accepted = try_point(proposals.step_from(point, random), 0);
      if (tunes) proposals.tune_step(accepted);
      const Eigen::VectorXd next = proposals.draw(random);
      try_point(next, proposals.log_density(point) - proposals.log_density(next));
      return point;
    };
    for (std::size_t stage = 0; stage < stages; ++stage) {
      report(on_progress, "sampling for forecasts", static_cast<double>(stage) / (2 * stages));
      std::vector<Eigen::VectorXd> draws(stage + 1 < stages ? stage_length : 2 * stage_length);
      for (Eigen::VectorXd& each : draws) each = move(true);
      proposals.learn(std::move(draws));
    }
    aftershock_posterior result{run_[largest_].time, run_[largest_].mark, alpha_,
                                law_.minimum,        law_.maximum,        law_.bin_width};
    while (result.draws.size() < kept) {
      for (std::size_t k = 0; k < thinning; ++k) move(false);
      result.draws.push_back(draw_at(point));
      result.draws.back().mu /= background_mass_;
    }
    return result;
  }

 private:
  /// The variables: log(mu / the mean rate), and then as the priors have them, with time in
  /// `unit_`.
  enum variable : Eigen::Index { log_mu, a, main_a, log10_c, p, b, size };

  [[nodiscard]] interval log10_c_range() const { return day_ ? interval{-5, 0} : interval{-8, -1}; }

  /// The most recent events are enough, and all earlier ones still excite.
  [[nodiscard]] sequence scored_part(const sequence& run) const {
    constexpr double days_before = 30;
    constexpr std::size_t most_events = 10'000;
    const std::size_t count = run.indices_in({-infinity, run.window().end()}).second;
    double from = -infinity;
    if (main_shock_) from = run[*main_shock_].time - days_before * *day_;
    if (count > most_events) from = std::max(from, run[count - most_events].time);
    return run.scored_in(run.window().pieces_within(from, infinity));
  }

  /// The b-value that the magnitudes give by themselves, with its prior.
  void weigh_magnitudes() {
    moving_completeness threshold = threshold_;
    double count = 0;
    double excess = 0;
    for (std::size_t i = 0; i < run_.size() && run_[i].time <= run_.window().end(); ++i) {
      const event next = run_[i];
      if (run_.window().contains(next.time) && i != largest_) {
        const bool is_complete = threshold.is_complete(next);
        left_out_ += is_complete ? 0 : 1;
        count += is_complete ? 1 : 0;
        excess +=
            is_complete ? next.mark - threshold.threshold_at(next.time) + law_.bin_width / 2 : 0;
      }
      threshold.record(next);
    }
    b_value_ = positive_root(
        [&](double value) {
          return std::numbers::ln10 * excess - count / value +
                 (value - generic_b.mean) / std::pow(generic_b.deviation, 2);
        },
        1);
  }

  [[nodiscard]] aftershock_draw draw_at(const Eigen::VectorXd& point) const {
    const double to_model_time = std::pow(unit_, point[p] - 1);
    return {mean_rate_ * std::exp(point[log_mu]),
            std::pow(10.0, point[a]) * to_model_time,
            std::pow(10.0, point[main_a]) * to_model_time,
            unit_ * std::pow(10.0, point[log10_c]),
            point[p],
            point[b]};
  }

  /// An event must have fewer than one child within a year or, outside a sequence, the record.
  [[nodiscard]] bool is_stable(const aftershock_draw& at) const {
    constexpr double year = 365;
    const gutenberg_richter magnitudes{{at.b_value, law_.minimum, law_.maximum, law_.bin_width}};
    return at.k * magnitudes.exponential_moment(alpha_, law_.minimum) *
               omori_integral(main_shock_ ? year * unit_ : span_, at.c, at.p) <
           1;
  }

  [[nodiscard]] double log_density(const Eigen::VectorXd& point) const {
    constexpr interval p_range{0.3, 3};
    constexpr double least_b = 0.2;
    // A background must show itself: its prior is highest at this share of the mean rate.
    const double least_log_mu = std::log(1e-4);
    const auto is_in = [&](variable k, const interval& range) {
      return point[k] >= range.start && point[k] <= range.end;
    };
    if (!is_in(log_mu, {least_log_mu, 3}) || !is_in(log10_c, log10_c_range()) ||
        !is_in(p, p_range) || !is_in(b, {least_b, 5}))
      return -infinity;
    const aftershock_draw at = draw_at(point);
    if (!is_stable(at)) return -infinity;
    double prior = generic_b.log_density(point[b]);
    if (main_shock_) {
      prior += generic_a.log_density(point[a]) + generic_a.log_density(point[main_a]) +
               generic_p.log_density(point[p]) + generic_log10_c.log_density(point[log10_c]) -
               point[log_mu] / 2;
    } else {
      // As Jeffreys's prior has it for a rate, mu and k are even in their square roots.
      prior += (point[log_mu] + point[a] * std::numbers::ln10) / 2 +
               generic_value{point[a], generic_a.deviation}.log_density(point[main_a]) +
               generic_value{generic_p.mean, 3 * generic_p.deviation}.log_density(point[p]);
    }
    return prior + (*likelihood_)(at);
  }

  std::optional<double> day_;
  std::optional<std::size_t> main_shock_;
  gutenberg_richter_values law_;
  moving_completeness threshold_;
  sequence run_;
  std::size_t largest_;
  double span_;
  double unit_;
  double mean_rate_;
  double b_value_ = 1;
  double alpha_ = 0;
  double background_mass_ = 1;
  std::size_t left_out_ = 0;
  std::optional<aftershock_likelihood> likelihood_;
  std::array<double, size> start_{};
};

}  // namespace stipple::detail
