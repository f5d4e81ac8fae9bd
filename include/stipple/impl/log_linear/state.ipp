#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/log_linear/state.hpp>
#include <stipple/impl/log_linear/weights.hpp>

namespace stipple::detail::glm {

STIPPLE_INLINE memory::memory(const layout& shape, double start)
    : shape_{&shape},
      last_time_{start},
      last_type_{shape.commonest_type},
      counts_(scale_count * shape.types()),
      hat_means_(mean_spans.size() * gap_hats),
      waits_after_(shape.types()),
      state_ranks_(shape.state_names.size(), 0.5) {}

STIPPLE_INLINE void memory::record(const event& next) {
  // A count that has faded to this is dropped, before it can become denormal.
  constexpr double faded = 1e-30;
  constexpr double span_by_type = 8;
  const std::size_t types = shape_->types();
  const double gap = next.time - last_time_;
  for (std::size_t scale = 0; scale < scale_count; ++scale) {
    const std::span<double> counts{&counts_[scale * types], types};
    const double decay = std::exp(-std::min(gap / shape_->scales[scale], 100.0));
    for (double& count : counts) count = count * decay > faded ? count * decay : 0;
    counts[next.type] += 1;
  }
  if (count_ > 0) {
    // Rounding errors must not order the gaps that a grid makes equal.
    const double grid = shape_->grid;
    rank_before_ = last_rank_;
    last_rank_ = rank_by(shape_->gap_quantiles, grid > 0 ? grid * std::round(gap / grid) : gap);
    waits_after_[last_type_] += (2 * last_rank_ - 1 - waits_after_[last_type_]) / span_by_type;
    for (std::size_t span = 0; span < mean_spans.size(); ++span) {
      const std::span<double> means{&hat_means_[span * gap_hats], gap_hats};
      for (double& mean : means) mean = mean > faded ? mean * (1 - 1 / mean_spans[span]) : 0;
      add_hats(last_rank_, 1 / mean_spans[span], means);
    }
  }
  for (std::size_t k = 0; next.state != nullptr && k < state_ranks_.size(); ++k)
    state_ranks_[k] =
        rank_by({&shape_->state_quantiles[k * quantile_count], quantile_count}, next.state[k]);
  type_before_ = std::exchange(last_type_, next.type);
  last_time_ = next.time;
  ++count_;
}

STIPPLE_INLINE void memory::write_raw(double* features) const {
  // Well below this, a count's feature is linear in it.
  constexpr double small_count = 0.3;
  constexpr double events_of_youth = 12;
  const std::size_t types = shape_->types();
  std::fill_n(features, shape_->feature_count(), 0.0);
  const auto take = [&features](std::size_t size) {
    return std::span{std::exchange(features, features + size), size};
  };
  const std::span<double> counts = take(counts_.size());
  const std::span<double> by_last_rank = take(types);
  const std::span<double> by_rank_before = take(types);
  const std::span<double> type_before = take(types);
  take(types)[last_type_] = 3 * waits_after_[last_type_];
  take(types)[last_type_] =
      2 * std::exp(-std::min(static_cast<double>(count_) / events_of_youth, 100.0));
  const std::span<double> totals = take(scale_count);
  const std::span<double> last_hats = take(gap_hats);
  const std::span<double> hats_before = take(gap_hats);
  std::ranges::copy(hat_means_, take(hat_means_.size()).begin());
  for (const double rank : state_ranks_) add_hats(rank, 1, take(state_hats));

  for (std::size_t i = 0; i < counts.size(); ++i)
    counts[i] = counts_[i] > 0 ? std::log(1 + counts_[i] / small_count) / 2 : 0;
  for (std::size_t scale = 0; scale < scale_count; ++scale)
    totals[scale] = std::log(sum_of({&counts_[scale * types], types})) / 2;
  if (count_ > 1) {
    by_last_rank[last_type_] = 2 * last_rank_ - 1;
    type_before[type_before_] = 1;
    add_hats(last_rank_, 1, last_hats);
  }
  if (count_ > 2) {
    by_rank_before[last_type_] = 2 * rank_before_ - 1;
    add_hats(rank_before_, 1, hats_before);
  }
}

STIPPLE_INLINE void memory::write(double* features) const {
  const std::size_t size = shape_->feature_count();
  if (is_empty()) {
    std::fill_n(features, size, 0.0);
    return;
  }
  write_raw(features);
  const double* const centre = &shape_->centres[last_type_ * size];
  for (std::size_t i = 0; i < size; ++i)
    features[i] = std::min(features[i], shape_->caps[i]) - centre[i];
}

STIPPLE_INLINE state::state(std::shared_ptr<const weights> model, double start)
    : model_{std::move(model)},
      past_{*model_->shape, start},
      now_{start},
      features_(model_->shape->feature_count()),
      drives_(model_->shape->drives()),
      rates_(model_->shape->types()),
      compensators_(rates_.size()) {}

STIPPLE_INLINE double state::end_of(std::size_t bin) const {
  return past_.last_time() + model_->shape->end_of(bin);
}

STIPPLE_INLINE const std::vector<double>& state::rates_in(std::size_t bin) {
  if (bin == rated_bin_) return rates_;
  const std::size_t types = rates_.size();
  if (rated_bin_ == no_bin) {
    past_.write(features_.data());
    for (std::size_t k = 0; k < drives_.size(); ++k) {
      const double drive = dot(features_.data(), model_->values.data() + model_->shape->drive_at(k),
                               features_.size());
      drives_[k] = k < types ? std::exp(drive) : drive;
    }
  }
  double bend = 0;
  for (std::size_t k = types; k < drives_.size(); ++k)
    bend += drives_[k] * model_->cosines(bin, k - types + 1);
  const double shared = std::exp(bend);
  for (std::size_t type = 0; type < types; ++type)
    rates_[type] = shared * drives_[type] * model_->hazard(past_.last_type(), type)[bin];
  rated_bin_ = bin;
  return rates_;
}

STIPPLE_INLINE void state::advance(double time) {
  for (;; ++bin_) {
    const double until = std::min(time, end_of(bin_));
    if (until > now_) {
      add_scaled(compensators_.data(), until - now_, rates_in(bin_).data(), rates_.size());
      now_ = until;
    }
    if (!(until < time)) return;
  }
}

STIPPLE_INLINE void state::skip(double time) {
  while (end_of(bin_) < time) ++bin_;
  now_ = time;
}

STIPPLE_INLINE void state::restart(double time) {
  past_ = memory{*model_->shape, time};
  now_ = time;
  first_time_ = infinity;
  bin_ = 0;
  rated_bin_ = no_bin;
}

STIPPLE_INLINE void state::record(const event& next) {
  past_.record(next);
  first_time_ = std::min(first_time_, next.time);
  bin_ = 0;
  rated_bin_ = no_bin;
}

STIPPLE_INLINE double state::intensity(std::size_t type) { return rates_in(bin_)[type]; }

STIPPLE_INLINE double state::score(const event& next) { return std::log(intensity(next.type)); }

STIPPLE_INLINE rate_bound state::bound() {
  std::size_t ahead = bin_;
  while (end_of(ahead) <= now_) ++ahead;
  return {sum_of(rates_in(ahead)), end_of(ahead)};
}

}  // namespace stipple::detail::glm
