#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/impl/mtd/mixture.hpp>

namespace stipple::detail {

/// The durations of some sequences in one column, so that a lag is a shift. Each record starts with
/// enough copies of its first duration for every lag to find one.
class duration_table {
 public:
  /// A term of the likelihood other than the density of a duration that has all its lags.
  struct special_term {
    outcome asked;
    /// It is -1 for the survival up to where scoring began.
    double sign;
    /// Where the length is; and the row whose past applies, or nothing for a first duration.
    std::size_t row;
    std::optional<std::size_t> position;
  };

  /// 1 for a row that adds its density, and otherwise 0.
  std::vector<double> scored;
  std::vector<special_term> specials;
  /// The time of the first duration of 0, if there is one.
  std::optional<double> tie;
  std::size_t event_count = 0;
  /// Open durations of length 0. Each adds the logarithm of the sum of the weights: nothing but a
  /// gradient.
  double empty_ends = 0;
  /// The scored time.
  double exposure = 0;

  duration_table(const mixture& model, std::span<const sequence> runs)
      : model_{&model}, pace_waves_(model.parameters.size() - model.first_season) {
    for (const sequence& run : runs) {
      std::vector<double> beginnings = run.beginnings();
      beginnings.push_back(infinity);
      for (std::size_t k = 0; k + 1 < beginnings.size(); ++k) {
        const std::vector<interval> pieces =
            run.window().pieces_within(beginnings[k], std::nextafter(beginnings[k + 1], -infinity));
        for (const interval& piece : pieces) add_record(run, beginnings[k], piece);
      }
    }
    if (!model.season) logs_ = logs_of(lengths_);
  }

  [[nodiscard]] std::size_t size() const { return scored.size(); }

  /// The lengths at one season. Without a season they never change.
  struct seasoned {
    std::vector<double> lengths;
    std::vector<double> logs;
    /// What the season adds to the log-likelihood, as the Jacobian of the lengths.
    double log_pace = 0;
    std::vector<double> node_lengths;
  };

  void apply_season(std::span<const double> values, seasoned& out) const {
    if (!model_->season) return;
    const double* const coefficients = &values[model_->first_season];
    const std::size_t harmonics = model_->season->harmonics;
    out.node_lengths.assign(node_rows_.size(), 0.0);
    for_each_wave([&](std::size_t k, std::size_t first, std::size_t count, const double* sines,
                      const double* cosines) {
      add_scaled(&out.node_lengths[first], -coefficients[k], sines, count);
      add_scaled(&out.node_lengths[first], -coefficients[harmonics + k], cosines, count);
    });
    exp_in_place(out.node_lengths);
    out.lengths.assign(size(), 0.0);
    for (std::size_t node = 0; node < node_rows_.size(); ++node)
      out.lengths[node_rows_[node]] += out.node_lengths[node] *= node_weights_[node];
    out.logs = logs_of(out.lengths);
    out.log_pace = -dot(coefficients, pace_waves_.data(), pace_waves_.size());
  }

  [[nodiscard]] length_view view(const seasoned& applied) const {
    return model_->season ? length_view{applied.lengths, applied.logs}
                          : length_view{lengths_, logs_};
  }

  /// Adds the gradient by the season's coefficients, given that by each log length.
  void pull_back_season(const seasoned& applied, std::span<const double> by_log_length,
                        std::span<double> gradient) const {
    std::vector<double> shares = applied.node_lengths;
    for (std::size_t node = 0; node < shares.size(); ++node)
      shares[node] *= by_log_length[node_rows_[node]] / applied.lengths[node_rows_[node]];
    double* const by_season = &gradient[model_->first_season];
    for_each_wave([&](std::size_t k, std::size_t first, std::size_t count, const double* sines,
                      const double* cosines) {
      by_season[k] -= dot(&shares[first], sines, count);
      by_season[model_->season->harmonics + k] -= dot(&shares[first], cosines, count);
    });
    add_scaled(by_season, -1, pace_waves_.data(), pace_waves_.size());
  }

  /// What `mixture::log_term` takes as the past of a special term.
  [[nodiscard]] static std::span<const double> past_of(const special_term& term, length_view all) {
    return all.lengths.first(term.position.value_or(0));
  }

 private:
  static std::vector<double> logs_of(std::vector<double> values) {
    log_in_place(values);
    return values;
  }

  /// Calls visit(harmonic from 0, first node, count, sines, cosines), a block of nodes at a time.
  template <class Visit>
  void for_each_wave(Visit visit) const {
    std::array<double, 256> sines{};
    std::array<double, 256> cosines{};
    for (std::size_t first = 0; first < node_rows_.size(); first += sines.size()) {
      const std::size_t count = std::min(sines.size(), node_rows_.size() - first);
      const double* const sine = &node_sines_[first];
      const double* const cosine = &node_cosines_[first];
      sines.fill(0);
      cosines.fill(1);
      for (std::size_t k = 0; k < model_->season->harmonics; ++k) {
        for (std::size_t i = 0; i < count; ++i) {
          const double before =
              std::exchange(sines[i], sines[i] * cosine[i] + cosines[i] * sine[i]);
          cosines[i] = cosines[i] * cosine[i] - before * sine[i];
        }
        visit(k, first, count, sines.data(), cosines.data());
      }
    }
  }

  std::size_t add_row(double from, double to) {
    scored.push_back(0);
    if (!model_->season) {
      lengths_.push_back(to - from);
      return size() - 1;
    }
    model_->season->for_each_node(from, to, [&](double time, double weight) {
      const double angle = angle_in_cycle(time, model_->season->period);
      node_rows_.push_back(size() - 1);
      node_weights_.push_back(weight);
      node_sines_.push_back(std::sin(angle));
      node_cosines_.push_back(std::cos(angle));
    });
    return size() - 1;
  }

  void add_record(const sequence& run, double origin, const interval& piece) {
    auto [next, last] = run.indices_in({origin, piece.end});
    const std::span<const double> times = run.times();
    if (next < last && times[next] == origin) ++next;
    // Of a long history, only the last lags matter.
    const std::size_t unscored = std::max(run.indices_in(piece).first, next) - next;
    const std::size_t padding = std::max<std::size_t>(model_->order, 1);
    std::size_t count = unscored > padding ? unscored - padding : 0;
    next += count;
    if (count > 0) origin = times[next - 1];
    const double first_end = next < last ? times[next] : piece.end;
    for (std::size_t copy = 0; first_end > origin && copy < padding; ++copy)
      add_row(origin, first_end);

    std::optional<std::pair<double, special_term>> entry;
    for (; next <= last; origin = times[next++], ++count) {
      const outcome asked = next < last ? outcome::ended : outcome::open;
      const double end = next < last ? times[next] : piece.end;
      if (end == origin && asked == outcome::ended && !tie) tie = end;
      const bool wanted = end >= piece.start && model_->scores_after(count);
      const std::optional<std::size_t> position =
          count > 0 || model_->order == 0 ? std::optional{size()} : std::nullopt;
      if (wanted && origin < piece.start) entry = {origin, {outcome::open, -1, 0, position}};
      if (wanted) exposure += end - std::max(origin, piece.start);
      add_duration({origin, end}, wanted, {asked, 1, size(), position});
      if (next == last) break;
    }
    if (!entry) return;
    entry->second.row = add_row(entry->first, piece.start);
    specials.push_back(entry->second);
  }

  void add_duration(const interval& span, bool wanted, special_term term) {
    if (term.asked == outcome::open && span.start == span.end) {
      if (wanted && term.position) ++empty_ends;
      return;
    }
    add_row(span.start, span.end);
    if (!wanted) return;
    if (term.asked == outcome::ended && term.position) {
      scored.back() = 1;
    } else {
      specials.push_back(term);
    }
    if (term.asked == outcome::open) return;
    ++event_count;
    if (model_->season)
      model_->season->add_log_pace_gradient(model_->season->pace_time(span.start, span.end), -1,
                                            pace_waves_.data());
  }

  const mixture* model_;
  std::vector<double> lengths_;
  std::vector<double> logs_;
  std::vector<std::size_t> node_rows_;
  std::vector<double> node_weights_;
  std::vector<double> node_sines_;
  std::vector<double> node_cosines_;
  std::vector<double> pace_waves_;
};

}  // namespace stipple::detail
