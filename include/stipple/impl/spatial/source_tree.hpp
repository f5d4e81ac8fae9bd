#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include <stipple/impl/spatial/layout.hpp>
#include <stipple/impl/spatial/place_tree.hpp>

namespace stipple::detail {

/// A function of a positive number, interpolated between eight points in each octave.
class octave_table {
 public:
  template <class Function>
  octave_table(Function function, const interval& range)
      : first_{std::bit_cast<std::uint64_t>(range.start) >> shift}, lowest_{point_at(0)} {
    while (values_.size() < 2 || point_at(values_.size() - 2) <= range.end)
      values_.push_back(function(point_at(values_.size())));
    highest_ = point_at(values_.size() - 2);
  }

  double operator()(double x) const {
    const auto bits = std::bit_cast<std::uint64_t>(std::min(std::max(x, lowest_), highest_));
    const double* const ends = &values_[(bits >> shift) - first_];
    return ends[0] + (ends[1] - ends[0]) *
                         static_cast<double>(static_cast<std::int64_t>(bits & (step - 1))) *
                         (1.0 / step);
  }

  /// The highest value from each point on.
  [[nodiscard]] octave_table ceiling() const {
    octave_table result = *this;
    for (std::size_t k = values_.size() - 1; k-- > 0;)
      result.values_[k] = std::max(values_[k], result.values_[k + 1]);
    return result;
  }

 private:
  static constexpr unsigned shift = 49;
  static constexpr std::uint64_t step = std::uint64_t{1} << shift;

  [[nodiscard]] double point_at(std::size_t index) const {
    return std::bit_cast<double>((first_ + index) << shift);
  }

  std::uint64_t first_;
  double lowest_;
  double highest_ = 0;
  std::vector<double> values_;
};

/// An earlier event whose term is multiplied, since it stands for a whole cell.
struct picked_term {
  std::uint32_t source;
  float log_factor;
};

/// Picks a few hundred earlier events that stand for all in the intensity at a target.
///
/// A cell is a stretch of time among the events in a box. It is halved, in time or in space, until
/// its terms are so alike or so slight that one member, drawn by its productivity, can stand for
/// it. The sum is then unbiased at any values of the parameters. At those of the model, its
/// standard deviation is at most `tolerance` times the intensity. The errors of different targets
/// are independent, and so mostly cancel in a likelihood. It refers to the model and the sequence.
class source_tree {
 public:
  struct cell {
    std::uint32_t group;
    std::uint32_t node;
    /// Its entries.
    std::uint32_t first;
    std::uint32_t last;
    /// Bounds on what it adds, and on the variance of that.
    double low = 0;
    double high = 0;
    double variance = 0;
    bool halves_in_time = false;
  };

  /// No cell may add more than `largest_share` of an intensity.
  source_tree(const space& model, const sequence& run, double last_time, double tolerance,
              double largest_share = infinity)
      : run_{&run},
        inside_{model.in_time.triggering()},
        tolerance_{tolerance},
        largest_share_{largest_share},
        least_square_{model.layout->has_addresses() ? 0.0 : -1.0},
        least_ratio_{std::max(inside_->ratios.mean() / 10, 1e-7)} {
    const double oldest = std::max(last_time - run.beginning(), 1e-200);
    for (const auto& law : inside_->laws) delays_.emplace_back(*law, oldest);
    const double usual_area = std::pow(model.widths(model.reference).x, 2);
    std::map<std::pair<std::size_t, double>, std::vector<std::uint32_t>> bands;
    for (std::uint32_t i = 0; i < run.size() && run.times()[i] < last_time; ++i) {
      const event source = run[i];
      const double weight = inside_->weight(source);
      const double band =
          std::abs(std::log(std::pow(model.widths(source.mark).x, 2) / usual_area)) / log_area_band;
      if (weight > 0)
        bands[{source.type,
               std::floor(std::max(band, std::abs(std::log(weight)) / log_weight_band))}]
            .push_back(i);
    }
    for (const auto& [key, members] : bands) groups_.emplace_back(model, run, members);
  }

  /// Appends the terms of a target, whose intensity has this much background. `stream` names its
  /// random numbers, and `cells` is room to work in.
  void pick(const event& target, std::size_t stream, double background, std::vector<cell>& cells,
            std::vector<picked_term>& out) const {
    cells.clear();
    search work{this, target, &cells, &out, background};
    for (std::uint32_t k = 0; k < groups_.size(); ++k) {
      const std::span<const entry> all{groups_[k].entries.data(), groups_[k].tree.order.size()};
      work.add({k, 0, 0,
                static_cast<std::uint32_t>(
                    std::ranges::lower_bound(all, target.time, {}, &entry::time) - all.begin())});
    }
    while (work.refine()) {
    }
    random_engine random{stream};
    for (const cell& each : cells) {
      const entry* const entries = groups_[each.group].entries.data();
      const double whole = entries[each.last].before - entries[each.first].before;
      const entry* const drawn =
          std::ranges::upper_bound(entries + each.first + 1, entries + each.last,
                                   entries[each.first].before + whole * random.uniform(), {},
                                   &entry::before) -
          1;
      out.push_back(
          {drawn->source, std::log(static_cast<float>(whole / (drawn[1].before - drawn->before)))});
    }
  }

 private:
  static constexpr std::size_t leaf_size = 3;
  // The events of a group differ by no more, in the logarithms of their kernel's area and of their
  // productivity.
  static constexpr double log_area_band = 0.5;
  static constexpr double log_weight_band = 2;

  /// A node lists its events in time order, and ends with one more entry.
  struct entry {
    double time;
    /// Of the node's earlier entries: their productivity, and how many the left child has.
    double before;
    std::uint32_t to_left;
    std::uint32_t source;
  };

  struct delay_tables {
    octave_table density;
    octave_table ceiling;
    /// Up to this age the density is within half of its peak.
    double plateau;

    delay_tables(const delay_law& law, double oldest)
        : density{[&](double age) { return std::min(law.density(age), 1e200); },
                  {1e-14 * oldest, oldest}},
          ceiling{density.ceiling()},
          plateau{oldest} {
      while (plateau > 1e-14 * oldest && ceiling(plateau) < ceiling(0) / 2) plateau /= 2;
    }
  };

  /// Events of one type with nearly the same mark.
  struct group {
    std::size_t type;
    place_tree tree;
    std::vector<std::uint32_t> starts;  // Of each node's entries.
    std::vector<entry> entries;
    /// The density in space by the squared distance, over the group's widths.
    octave_table low;
    octave_table high;

    group(const space& model, const sequence& run, const std::vector<std::uint32_t>& members)
        : type{run[members[0]].type},
          tree{places_in(run, members), leaf_size},
          low{in_space(model, run, members, false)},
          high{in_space(model, run, members, true)} {
      std::vector<std::uint32_t> positions(members.size());
      std::vector<double> weights(members.size());
      for (std::uint32_t i = 0; i < members.size(); ++i) {
        positions[tree.order[i]] = i;
        weights[i] = model.in_time.triggering()->weight(run[members[i]]);
      }
      std::size_t size = 0;
      for (const place_tree::node& each : tree.nodes) size += each.last - each.first + 1;
      if (size >> 32U > 0)
        fail<limit_error>("a power law in space is limited to 100 million events a sequence");
      entries.reserve(size);
      // Each node's part of this is in time order, until it is parted between its children.
      std::vector<std::uint32_t> in_time(members.size());
      std::iota(in_time.begin(), in_time.end(), 0);
      for (const place_tree::node& each : tree.nodes) {
        const std::span<std::uint32_t> own{&in_time[each.first], each.last - each.first};
        const auto goes_left = [&](std::uint32_t i) {
          return positions[i] < tree.nodes[each.left].last;
        };
        starts.push_back(static_cast<std::uint32_t>(entries.size()));
        entry next{};
        for (const std::uint32_t i : own) {
          entries.push_back({run.times()[members[i]], next.before, next.to_left, members[i]});
          next = {0, next.before + weights[i], next.to_left + (goes_left(i) ? 1 : 0), 0};
        }
        entries.push_back(next);
        if (each.left != 0) std::stable_partition(own.begin(), own.end(), goes_left);
      }
    }

    static std::vector<point> places_in(const sequence& run,
                                        const std::vector<std::uint32_t>& members) {
      std::vector<point> places(members.size());
      for (std::size_t i = 0; i < members.size(); ++i)
        places[i] = {run.xs()[members[i]], run.ys()[members[i]]};
      return places;
    }

    static octave_table in_space(const space& model, const sequence& run,
                                 const std::vector<std::uint32_t>& members, bool highest) {
      const auto [least, most] =
          std::ranges::minmax(members, {}, [&](std::uint32_t i) { return run[i].mark; });
      const double narrow = std::pow(model.widths(run[least].mark).x, 2);
      const double wide = std::pow(model.widths(run[most].mark).x, 2);
      return {[&](double square) {
                const auto at = [&](double area) {
                  return std::exp(model.steps->log_density(square / area)) / area;
                };
                return highest ? std::max({at(narrow), at(wide), at(std::sqrt(narrow * wide))})
                               : std::min(at(narrow), at(wide));
              },
              {1e-5 * narrow, 1e18 * narrow}};
    }
  };

  /// The cells of one target.
  struct search {
    const source_tree* owner;
    event target;
    std::vector<cell>* cells;
    std::vector<picked_term>* out;
    /// The background, and the events that stand for themselves.
    double known;

    [[nodiscard]] const delay_tables& delays_of(const group& own) const {
      return owner->delays_[group_of(owner->inside_->grouping, owner->inside_->types(), own.type,
                                     target.type)];
    }

    void add(cell part) {
      if (part.first == part.last) return;
      const group& own = owner->groups_[part.group];
      const entry* const entries = own.entries.data();
      const point place{target.x, target.y};
      const delay_tables& delays = delays_of(own);
      const double weight = entries[part.last].before - entries[part.first].before;
      const double ratio = owner->inside_->ratios(own.type, target.type);
      const double youngest = target.time - entries[part.last - 1].time;
      if (part.last - part.first == 1) {
        const std::uint32_t source = entries[part.first].source;
        const double square =
            squared_distance(place, {owner->run_->xs()[source], owner->run_->ys()[source]});
        if (square > owner->least_square_)
          known += ratio * weight * delays.density(youngest) * own.low(square);
        out->push_back({source, 0});
        return;
      }
      const box& bounds = own.tree.nodes[part.node].bounds;
      const double nearest = least_square(bounds, place);
      const double farthest = greatest_square(bounds, place);
      if (farthest <= owner->least_square_) return;
      const interval in_time{std::min(delays.density(youngest),
                                      delays.density(target.time - entries[part.first].time)),
                             delays.ceiling(youngest)};
      const interval in_space{nearest > owner->least_square_ ? own.low(farthest) : 0,
                              own.high(nearest)};
      part.low = ratio * weight * in_time.start * in_space.start;
      part.high = ratio * weight * in_time.end * in_space.end;
      // The gradient by a ratio needs its terms, however small the ratio is.
      const double error = std::max(ratio, owner->least_ratio_) * weight *
                           (in_time.end * in_space.end - in_time.start * in_space.start) / 2;
      part.variance = error * error;
      part.halves_in_time = in_time.end * in_space.start > in_space.end * in_time.start;
      cells->push_back(part);
    }

    void halve(const cell& whole) {
      const auto [index, node, first, last, low, high, variance, in_time] = whole;
      const group& own = owner->groups_[index];
      const entry* const entries = own.entries.data();
      if (last - first <= leaf_size) {
        for (std::uint32_t i = first; i < last; ++i) add({index, node, i, i + 1});
      } else if (in_time) {
        const double age =
            std::sqrt(std::max(target.time - entries[last - 1].time, delays_of(own).plateau) *
                      (target.time - entries[first].time));
        const auto middle = static_cast<std::uint32_t>(
            std::ranges::lower_bound(entries + first + 1, entries + last - 1, target.time - age, {},
                                     &entry::time) -
            entries);
        // Events of nearly one age are parted by their number.
        const std::uint32_t cut =
            age < target.time - entries[first].time ? middle : std::midpoint(first, last);
        add({index, node, first, cut});
        add({index, node, cut, last});
      } else {
        const std::uint32_t left = own.tree.nodes[node].left;
        const std::uint32_t right_start = own.starts[left + 1] - own.starts[node];
        add({index, left, own.starts[left] + entries[first].to_left,
             own.starts[left] + entries[last].to_left});
        add({index, left + 1, right_start + first - entries[first].to_left,
             right_start + last - entries[last].to_left});
      }
    }

    /// Halves the cells that are worse than the mean, unless all together are good enough.
    bool refine() {
      double variance = 0;
      double least = known;
      for (const cell& each : *cells) {
        variance += each.variance;
        least += each.low;
      }
      const std::size_t count = cells->size();
      const double allowed = owner->tolerance_ * least;
      const double worst =
          variance > allowed * allowed ? variance / static_cast<double>(count + 1) : infinity;
      const double highest = owner->largest_share_ * least;
      std::size_t kept = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const cell each = (*cells)[i];
        if (each.variance > worst || each.high > highest) {
          halve(each);
        } else {
          (*cells)[kept++] = each;
        }
      }
      cells->erase(cells->begin() + static_cast<std::ptrdiff_t>(kept),
                   cells->begin() + static_cast<std::ptrdiff_t>(count));
      return kept < count;
    }
  };

  const sequence* run_;
  std::shared_ptr<const triggering> inside_;
  double tolerance_;
  double largest_share_;
  double least_square_;  // Only events that lie farther away have an effect.
  double least_ratio_;
  std::vector<delay_tables> delays_;
  std::vector<group> groups_;
};

}  // namespace stipple::detail
