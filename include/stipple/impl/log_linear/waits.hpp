#pragma once

// The scored time of a data set as a list of waits, each of which follows one event.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <stipple/impl/log_linear/state.hpp>
#include <stipple/impl/log_linear/weights.hpp>
#include <stipple/impl/process/walk.hpp>

namespace stipple::detail::glm {

struct wait {
  static constexpr std::uint32_t no_event = -1;

  /// The observed part, counted from the last event.
  double from = 0;
  double to = 0;
  std::uint32_t run = 0;
  /// The first and the last event of its past, by their places in the run.
  std::uint32_t first = 0;
  std::uint32_t last = 0;
  /// The type of the event that ends it.
  std::uint32_t next = no_event;

  [[nodiscard]] bool has_event() const { return next != no_event; }
};

/// Goes through `walk` as a `state` would, and notes the waits.
class wait_walker {
 public:
  wait_walker(std::vector<wait>& waits, std::size_t run)
      : waits_{&waits}, open_{.run = static_cast<std::uint32_t>(run)} {}

  void skip(double time) { now_ = time; }
  void advance(double time) {
    open_.from = now_ - last_time_;
    open_.to = time - last_time_;
    waits_->push_back(open_);
    now_ = time;
  }
  void restart(double /*time*/) {
    open_.first = seen_;
    first_time_ = infinity;
  }
  void record(const event& next) {
    open_.last = seen_++;
    last_time_ = next.time;
    first_time_ = std::min(first_time_, next.time);
  }
  [[nodiscard]] bool scores(double time) const { return time > first_time_; }

 private:
  std::vector<wait>* waits_;
  wait open_;
  std::uint32_t seen_ = 0;
  double now_ = 0;
  double last_time_ = 0;
  double first_time_ = infinity;
};

inline std::vector<wait> waits_in(const events& data) {
  std::vector<wait> waits;
  waits.reserve(data.scored_count() + data.sequences().size());
  for (std::size_t run = 0; run < data.sequences().size(); ++run) {
    wait_walker walker{waits, run};
    walk(walker, data.sequences()[run],
         [&](const event& scored) { waits.back().next = static_cast<std::uint32_t>(scored.type); });
  }

  std::erase_if(waits,
                [](const wait& each) { return !each.has_event() && !(each.to > each.from); });
  return waits;
}

/// Gives the past of each wait in turn. A copy goes on from the same place.
class replay {
 public:
  /// It refers to both.
  replay(const layout& shape, const events& data) : shape_{&shape}, data_{&data}, past_{shape, 0} {}

  const memory& past_of(const wait& each) {
    if (past_.is_empty() || each.run != run_ || each.first != first_) {
      past_ = memory{*shape_, data_->sequences()[each.run].times()[each.first]};
      run_ = each.run;
      next_ = first_ = each.first;
    }
    while (next_ <= each.last) past_.record(data_->sequences()[run_][next_++]);
    return past_;
  }

 private:
  const layout* shape_;
  const events* data_;
  memory past_;
  std::size_t run_ = 0;
  std::size_t first_ = 0;
  std::size_t next_ = 0;
};

inline std::size_t last_type_of(const wait& each, const events& data) {
  const auto types = data.sequences()[each.run].types();
  return types.empty() ? 0 : types[each.last];
}

/// Calls visit(bin, time) for each bin that a wait has reached.
template <class Visit>
void for_each_bin(const layout& shape, const wait& each, Visit visit) {
  const std::size_t last = shape.bin_of(each.to);
  for (std::size_t bin = each.from > 0 ? shape.bin_of(each.from) : 0; bin <= last; ++bin)
    visit(bin, std::min(each.to, shape.end_of(bin)) - std::max(each.from, shape.start_of(bin)));
}

/// Successive waits, which a pass takes together.
struct wait_block {
  std::span<const wait> waits;
  replay start;
  /// By feature and wait. Empty if they are worked out for each pass.
  Eigen::MatrixXd kept{};

  const Eigen::MatrixXd& features(std::size_t count, Eigen::MatrixXd& room) const {
    if (kept.size() > 0) return kept;
    room.resize(static_cast<Eigen::Index>(count), static_cast<Eigen::Index>(waits.size()));
    replay source = start;
    for (std::size_t i = 0; i < waits.size(); ++i) source.past_of(waits[i]).write(&room(0, i));
    return room;
  }
};

/// The blocks refer to all three.
inline std::vector<wait_block> blocks_of(const layout& shape, const events& data,
                                         std::span<const wait> waits) {
  // Few events still need enough blocks for some to be held out.
  constexpr std::size_t fewest_blocks = 40;
  constexpr std::size_t largest_block = 256;
  const std::size_t size = std::clamp<std::size_t>(waits.size() / fewest_blocks, 1, largest_block);
  std::vector<wait_block> blocks;
  replay source{shape, data};
  for (std::size_t first = 0; first < waits.size(); first += size) {
    source.past_of(waits[first]);
    blocks.push_back({waits.subspan(first, std::min(size, waits.size() - first)), source});
  }
  return blocks;
}

}  // namespace stipple::detail::glm
