#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include <stipple/core/sequence.hpp>
#include <stipple/numeric/constants.hpp>
#include <stipple/numeric/discrete.hpp>

namespace stipple::detail {

/// The marks that were seen, with a generalised Pareto tail in the place of the largest.
class mark_law {
 public:
  /// An excess over the threshold is expm1(shape * E) / slope, for a unit exponential E.
  struct tail {
    double shape;
    double slope;
  };

  explicit mark_law(std::vector<double> marks) : sorted_{std::move(marks)} {
    std::ranges::sort(sorted_);
    const auto count = static_cast<double>(sorted_.size());
    const auto wanted =
        static_cast<std::size_t>(std::ceil(std::min(count / 5, 3 * std::sqrt(count))));
    body_ = std::ranges::lower_bound(sorted_, sorted_[sorted_.size() - wanted]) - sorted_.begin();
    if (body_ == 0) body_ = std::ranges::upper_bound(sorted_, sorted_[0]) - sorted_.begin();
    if (body_ == sorted_.size()) return;
    threshold_ = std::midpoint(sorted_[body_ - 1], sorted_[body_]);
    find_step();
    weigh_tails();
  }

  [[nodiscard]] std::size_t size() const { return sorted_.size(); }
  [[nodiscard]] double operator[](std::size_t rank) const { return sorted_[rank]; }
  [[nodiscard]] bool is_in_tail(double mark) const { return mark > threshold_; }
  /// From 1 on, a mark has no finite mean.
  [[nodiscard]] double shape() const { return shape_; }

  /// From its posterior. A tail that seems to have a mean keeps one.
  [[nodiscard]] tail draw_tail(random_engine& random) const {
    constexpr double heaviest_with_mean = 0.95;
    tail drawn = tails_[choice_.draw(random)];
    drawn.shape *= std::exp(random.normal() / std::sqrt(static_cast<double>(size() - body_)));
    if (shape_ < 1) drawn.shape = std::min(drawn.shape, std::max(shape_, heaviest_with_mean));
    return drawn;
  }

  [[nodiscard]] double draw_large(const tail& own, random_engine& random) const {
    const double mark =
        std::min(threshold_ + std::expm1(own.shape * random.exponential()) / own.slope, 1e250);
    return step_ > 0
               ? sorted_[body_] + step_ * std::max(std::round((mark - sorted_[body_]) / step_), 0.0)
               : mark;
  }

 private:
  /// Marks that mostly repeat are on a grid, as magnitudes and quantities are.
  void find_step() {
    double least = infinity;
    std::size_t distinct = 1;
    for (std::size_t i = 1; i < size(); ++i) {
      if (sorted_[i] == sorted_[i - 1]) continue;
      least = std::min(least, sorted_[i] - sorted_[i - 1]);
      ++distinct;
    }
    if (2 * distinct < size()) step_ = least;
  }

  /// On the grid of slopes of Zhang and Stephens (2009), each with its likeliest shape, under a
  /// wide prior for that.
  void weigh_tails() {
    constexpr int points = 80;
    constexpr double prior_deviation = 0.5;
    const std::span<const double> large = std::span{sorted_}.subspan(body_);
    const auto count = static_cast<double>(large.size());
    const double quartile = large[large.size() / 4] - threshold_;
    std::vector<double> weights;
    for (int k = 0; k < points; ++k) {
      const double slope =
          (std::sqrt(points / (k + 0.5)) - 1) / (3 * quartile) - 1 / (large.back() - threshold_);
      double shape = 0;
      for (const double mark : large) shape += std::log1p(slope * (mark - threshold_)) / count;
      if (shape == 0) continue;
      tails_.push_back({shape, slope});
      weights.push_back(count * (std::log(slope / shape) - shape) -
                        shape * shape / (2 * prior_deviation * prior_deviation));
    }
    const double highest = std::ranges::max(weights);
    for (double& weight : weights) weight = std::exp(weight - highest);
    choice_ = alias_table{weights};
    for (std::size_t k = 0; k < weights.size(); ++k)
      shape_ += tails_[k].shape * weights[k] / choice_.total();
  }

  std::vector<double> sorted_;
  std::size_t body_ = 0;  // The marks below the threshold.
  double threshold_ = infinity;
  double step_ = 0;
  double shape_ = 0;
  std::vector<tail> tails_;
  alias_table choice_;
};

/// The laws of a history's marks: a type's own if it has enough, and otherwise that of all.
class mark_laws {
 public:
  mark_laws(const sequence& history, std::size_t types) : law_of_(types) {
    constexpr std::size_t enough = 30;
    const double now = history.window().end();
    const std::span<const double> marks =
        history.marks().empty() ? history.marks()
                                : history.marks().first(history.indices_in({now, now}).second);
    if (marks.empty()) return;
    laws_.emplace_back(std::vector<double>{marks.begin(), marks.end()});
    std::vector<std::vector<double>> by_type(types > 1 ? types : 0);
    for (std::size_t i = 0; types > 1 && i < marks.size(); ++i)
      by_type.at(history[i].type).push_back(marks[i]);
    for (std::size_t type = 0; type < by_type.size(); ++type) {
      if (by_type[type].size() < enough) continue;
      law_of_[type] = laws_.size();
      laws_.emplace_back(std::move(by_type[type]));
    }
  }

  [[nodiscard]] bool empty() const { return laws_.empty(); }
  [[nodiscard]] bool have_means() const {
    return std::ranges::all_of(law_of_,
                               [&](std::size_t index) { return laws_[index].shape() < 1; });
  }

  /// The marks of one path. They share its tail, and each one drawn makes its like likelier
  /// (Polya's urn): so their total has the doubt about the law in it.
  class path {
   public:
    path(const mark_laws& laws, random_engine random)
        : laws_{&laws}, random_{random}, urns_(laws.laws_.size()) {}

    double draw(std::size_t type) {
      const std::size_t index = laws_->law_of_[type];
      const mark_law& law = laws_->laws_[index];
      std::vector<double>& drawn = urns_[index].drawn;
      const auto place = static_cast<std::size_t>(random_.uniform() *
                                                  static_cast<double>(law.size() + drawn.size()));
      const double mark = place < law.size() ? law[place] : drawn[place - law.size()];
      drawn.push_back(mark);
      return with_tail(index, mark);
    }

    /// Of a mark that a model drew from those seen, of all types.
    double extend(double mark) { return with_tail(0, mark); }

   private:
    struct urn {
      std::vector<double> drawn;
      std::optional<mark_law::tail> tail;
    };

    double with_tail(std::size_t index, double mark) {
      const mark_law& law = laws_->laws_[index];
      if (!law.is_in_tail(mark)) return mark;
      std::optional<mark_law::tail>& tail = urns_[index].tail;
      if (!tail) tail = law.draw_tail(random_);
      return law.draw_large(*tail, random_);
    }

    const mark_laws* laws_;
    random_engine random_;
    std::vector<urn> urns_;
  };

 private:
  std::vector<mark_law> laws_;
  std::vector<std::size_t> law_of_;
};

}  // namespace stipple::detail
