#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/core/events.hpp>
#include <stipple/impl/process/condense.hpp>
#include <stipple/numeric/vector_math.hpp>
#include <stipple/support/parallel.hpp>

namespace stipple::detail {

/// How a model feels the events before a block.
struct reach {
  /// The age beyond which it feels none.
  double memory = infinity;
  std::optional<event_weigher> weigher{};
};

/// A data set cut into parts that threads can score apart: runs of short sequences, and blocks of
/// long ones. The cuts and the order of the sums do not depend on the number of threads.
class shards {
 public:
  /// Gives a sequence's log-likelihood, and adds its gradient unless there is no room for that.
  using scorer = std::function<double(const sequence&, std::span<double> gradient)>;

  /// Each part holds a gradient of its own, so many parameters mean few parts.
  shards(events data, std::size_t parameters) : data_{std::move(data)} {
    const std::size_t most = std::clamp<std::size_t>(4'000'000 / (parameters + 1), 1, 256);
    size_ = std::max({std::size_t{32'768}, 4 * parameters, data_.scored_count() / most});
    for (const sequence& run : data_.sequences()) {
      oldest_ = std::max(oldest_, run.window().end() - run.beginning());
      blocks_.push_back(blocks_of(run));
      has_blocks_ = has_blocks_ || !blocks_.back().empty();
    }
  }

  /// Without them, the length of a model's memory does not matter.
  [[nodiscard]] bool has_blocks() const { return has_blocks_; }
  [[nodiscard]] double oldest() const { return oldest_; }

  [[nodiscard]] std::size_t count(const reach& felt) const { return parts_for(felt).size(); }

  /// `before` stands for events before the first sequence, if there are any.
  [[nodiscard]] double sum(const scorer& score, const reach& felt, std::span<double> gradient,
                           std::size_t threads, const condensed_past* before = nullptr) const {
    if (!has_blocks_ && blocks_.size() == 1)
      return score(faded_past::after(before, data_.sequences()[0]), gradient);
    const std::vector<part> parts = parts_for(felt);
    const std::vector<condensed_past> pasts =
        pasts_of(parts, felt, !gradient.empty(), threads, before);
    std::vector<double> values(parts.size());
    std::vector<Eigen::VectorXd> slopes(parts.size());
    parallel_for(parts.size(), threads, [&](std::size_t k) {
      slopes[k] = filled(gradient.size(), 0);
      compensated_sum total;
      for (const sequence& run : parts[k].runs) {
        if (k == 0 && before != nullptr) {
          total.add(score(faded_past::after(before, run), as_span(slopes[k])));
        } else if (parts[k].history == history_form::condensed) {
          total.add(score(faded_past::after(&pasts[k], faded_past::left_out(run, 0)),
                          as_span(slopes[k])));
        } else {
          total.add(parts[k].history == history_form::faded
                        ? score(faded_past::left_out(run, felt.memory), as_span(slopes[k]))
                        : score(run, as_span(slopes[k])));
        }
      }
      values[k] = total.value();
    });
    compensated_sum total;
    for (const double value : values) total.add(value);
    // Over a baseline of 0, what has faded may be all that makes an event possible.
    if (!std::isfinite(total.value()) && std::ranges::any_of(parts, [](const part& each) {
          return each.history != history_form::whole;
        }))
      return sum(score, {}, gradient, threads, before);
    for (const Eigen::VectorXd& each : slopes)
      add_scaled(gradient.data(), 1, each.data(), gradient.size());
    return total.value();
  }

 private:
  enum class history_form { whole, faded, condensed };
  struct part {
    std::span<const sequence> runs;
    history_form history = history_form::whole;
  };

  /// By part. A block's is that of the block before it, joined to that one's own events.
  static std::vector<condensed_past> pasts_of(const std::vector<part>& parts, const reach& felt,
                                              bool slopes, std::size_t threads,
                                              const condensed_past* before) {
    std::vector<condensed_past> pasts(parts.size());
    if (!felt.weigher) return pasts;
    const auto is_condensed = [&](std::size_t k) {
      return parts[k].history == history_form::condensed;
    };
    const auto start = [&](std::size_t k) { return parts[k].runs[0].window().start(); };
    parallel_for(parts.size(), threads, [&](std::size_t k) {
      if (is_condensed(k))
        pasts[k] = condensed(parts[k].runs[0], is_condensed(k - 1) ? start(k - 1) : -infinity,
                             start(k), start(k), *felt.weigher, slopes);
    });
    if (before != nullptr) pasts[0] = *before;
    for (std::size_t k = 1; k < parts.size(); ++k) {
      if (is_condensed(k)) pasts[k] = joined(pasts[k - 1], pasts[k], start(k), *felt.weigher);
    }
    return pasts;
  }

  /// None for a short sequence. A cut lies strictly between two events, so no tie is parted.
  [[nodiscard]] std::vector<sequence> blocks_of(const sequence& run) const {
    std::vector<sequence> blocks;
    if (run.bins() != nullptr) return blocks;
    const auto [first, last] = run.indices_in({run.window().start(), run.window().end()});
    if (last - first < 2 * size_) return blocks;
    const auto add = [&](double from, double to) {
      std::vector<interval> pieces = run.window().pieces_within(from, to);
      if (!pieces.empty()) blocks.push_back(run.observed_in(window{std::move(pieces)}));
    };
    const std::size_t step = (last - first) / ((last - first) / size_);
    double from = -infinity;
    for (std::size_t i = first + step; i + step / 2 < last; ++i) {
      const double cut = std::midpoint(run.times()[i - 1], run.times()[i]);
      if (cut == run.times()[i - 1] || cut == run.times()[i]) continue;
      add(std::exchange(from, cut), cut);
      i += step - 1;
    }
    add(from, infinity);
    return blocks;
  }

  /// Blocks are used if the history that they must go through again is slight.
  [[nodiscard]] bool pays(const std::vector<sequence>& blocks, double memory) const {
    std::size_t again = 0;
    for (const sequence& block : blocks) {
      const auto [first, last] =
          block.indices_in({block.window().start() - memory, block.window().start()});
      again += last - first;
    }
    return memory < oldest_ && again < blocks.size() * size_ / 16;
  }

  [[nodiscard]] std::vector<part> parts_for(const reach& felt) const {
    std::vector<part> parts;
    std::size_t held = size_;
    for (std::size_t r = 0; r < blocks_.size(); ++r) {
      const sequence& run = data_.sequences()[r];
      if (const bool fades = pays(blocks_[r], felt.memory);
          fades || (felt.weigher && !blocks_[r].empty())) {
        const history_form later = fades ? history_form::faded : history_form::condensed;
        for (const sequence& block : blocks_[r])
          parts.push_back(
              {{&block, 1}, fades || &block != blocks_[r].data() ? later : history_form::whole});
        held = size_;
      } else if (held < size_) {
        parts.back().runs = {parts.back().runs.data(), parts.back().runs.size() + 1};
        held += run.size() + 16;
      } else {
        parts.push_back({{&run, 1}});
        held = run.size();
      }
    }
    return parts;
  }

  events data_;
  std::size_t size_;
  std::vector<std::vector<sequence>> blocks_;  // By sequence.
  bool has_blocks_ = false;
  double oldest_ = 0;
};

}  // namespace stipple::detail
