#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/baselines/step_grid.hpp>
#include <stipple/concepts/process.hpp>
#include <stipple/core/events.hpp>
#include <stipple/core/summary.hpp>

namespace stipple {

/// For a `piecewise_baseline`.
struct piecewise_values {
  /// Piece k is [edges[k], edges[k + 1]). Without a period, the outer pieces go on for ever.
  std::vector<double> edges{};
  /// By type and then level. They may be left out of a baseline that is to be fitted.
  std::vector<std::vector<double>> rates{};
  /// The pieces repeat; the edges then run from 0 to it.
  std::optional<double> period{};
  /// The level of each piece, from 0, so that pieces can share a rate. By default each piece has
  /// its own, or all have one if there is a covariate.
  std::vector<std::size_t> levels{};
  /// A known number for each piece. It multiplies a type's rate by exp(effect * covariate).
  std::vector<double> covariate{};
  std::vector<double> effects{};  ///< By type; 0 by default.
  /// With this, a period of hours, days or weeks goes by its clock, from Monday at midnight, and a
  /// year from New Year. Otherwise cycles are counted from time 0.
  std::optional<time_axis> axis{};
};

/// The edges of so many equal pieces. Throws `argument_error` unless there are from 1 to a million.
inline std::vector<double> even_edges(double start, double end, std::size_t pieces) {
  if (pieces == 0 || pieces > 1'000'000)
    detail::fail("the number of pieces must be from 1 to a million, got ", pieces);
  std::vector<double> edges(pieces + 1, end);
  for (std::size_t i = 0; i < pieces; ++i)
    edges[i] = start + (end - start) * static_cast<double>(i) / static_cast<double>(pieces);
  return edges;
}

/// A rate that is constant between edges: steps, a cycle, or the effect of a covariate.
class piecewise_baseline {
 public:
  /// Its name in files and specifications.
  static constexpr std::string_view family = "piecewise";

  /// Throws `argument_error` for edges that do not rise, lists whose lengths do not agree, or a
  /// value out of its range.
  explicit piecewise_baseline(piecewise_values given)
      : layout_{layout_of(given)}, types_{std::max<std::size_t>(given.rates.size(), 1)} {
    if (given.rates.empty()) given.rates.emplace_back(level_count(), 1.0);
    for (const std::vector<double>& row : given.rates) {
      if (row.size() != level_count()) {
        detail::fail("baseline: each type needs ", detail::counted(level_count(), "rate"), ", got ",
                     row.size());
      }
      for (const double rate : row)
        values_.push_back(detail::checked("baseline: a rate", domain::non_negative, rate));
    }
    const std::size_t effects = covariate().empty() ? 0 : types_;
    if (given.effects.empty()) given.effects.resize(effects);
    if (given.effects.size() != effects)
      detail::fail("baseline: effects need a covariate, and one value for each type");
    for (const double effect : given.effects)
      values_.push_back(detail::checked("baseline: an effect", domain::real, effect));
  }

  /// With the types of the data, and each level at its observed rate.
  [[nodiscard]] piecewise_baseline suited_to(const events& data) const {
    piecewise_baseline result = *this;
    result.types_ = data.type_count();
    result.values_.assign(result.types_ * (level_count() + (covariate().empty() ? 0 : 1)), 0.0);
    std::vector<double> exposures(level_count());
    for (const sequence& run : data.sequences()) {
      for (const interval& piece : run.window().pieces()) {
        layout_->grid.for_each_exposure(piece.start, piece.end, [&](std::size_t k, double length) {
          exposures[levels()[k]] += length;
        });
      }
    }
    detail::for_each_tally(data, [&](const detail::tally& each) {
      result.values_[entry(each.type, layout_->grid.at(each.time()).piece)] += each.count;
    });
    for (std::size_t type = 0; type < result.types_; ++type) {
      const std::span<double> rates{&result.values_[type * level_count()], level_count()};
      const double mean =
          std::reduce(rates.begin(), rates.end()) / std::max(data.duration(), 1e-300);
      for (std::size_t level = 0; level < rates.size(); ++level)
        rates[level] = exposures[level] > 0 ? rates[level] / exposures[level] : mean;
    }
    return result;
  }

  /// One more than there are pieces.
  [[nodiscard]] const std::vector<double>& edges() const { return layout_->grid.edges(); }
  /// Nothing unless the pieces repeat.
  [[nodiscard]] std::optional<double> period() const { return layout_->grid.period(); }
  /// Nothing unless the cycle goes by a clock.
  [[nodiscard]] std::optional<time_axis> axis() const { return layout_->grid.axis(); }
  /// By piece: which of a type's rates it has.
  [[nodiscard]] const std::vector<std::size_t>& levels() const { return layout_->levels; }
  /// By piece; empty without one.
  [[nodiscard]] const std::vector<double>& covariate() const { return layout_->covariate; }

  /// @name As a baseline
  /// See `stipple::baseline`.
  ///@{
  [[nodiscard]] std::size_t type_count() const { return types_; }
  [[nodiscard]] static constexpr bool stepwise() { return true; }

  [[nodiscard]] double rate(std::size_t type, double time) const { return bound(type, time).rate; }
  [[nodiscard]] rate_bound bound(std::size_t type, double time) const {
    const detail::step_grid::place here = layout_->grid.at(time);
    return {values_[entry(type, here.piece)] * multiplier(type, here.piece), here.until};
  }
  [[nodiscard]] double integral(std::size_t type, double from, double to) const {
    double total = 0;
    layout_->grid.for_each_exposure(from, to, [&](std::size_t piece, double length) {
      total += length * values_[entry(type, piece)] * multiplier(type, piece);
    });
    return total;
  }

  void add_rate_gradient(std::size_t type, double time, double factor,
                         std::span<double> gradient) const {
    add_gradient(type, layout_->grid.at(time).piece, factor, gradient);
  }
  void add_integral_gradient(std::size_t type, double from, double to, double factor,
                             std::span<double> gradient) const {
    layout_->grid.for_each_exposure(from, to, [&](std::size_t piece, double length) {
      add_gradient(type, piece, factor * length, gradient);
    });
  }

  /// "baseline" by type and then level; with a covariate, then "effect" by type.
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& type_names) const {
    std::vector<model_parameter> result;
    for (std::size_t type = 0; type < types_; ++type) {
      for (const std::string& level : layout_->level_names) {
        const std::string own = types_ == 1 ? "" : type_names[type];
        result.push_back({non_negative("baseline", 1, dimension::per_time),
                          detail::concat(own, own.empty() || level.empty() ? "" : ":", level),
                          type});
      }
    }
    for (std::size_t type = 0; type < types_ && !covariate().empty(); ++type)
      result.push_back({real("effect"), types_ == 1 ? "" : type_names[type], type});
    return result;
  }

  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] piecewise_baseline with_values(std::span<const double> values) const {
    piecewise_baseline result = *this;
    detail::copy_values("baseline", values, result.values_);
    return result;
  }
  ///@}

 private:
  struct layout {
    detail::step_grid grid;
    std::vector<std::size_t> levels;
    std::vector<double> covariate;
    /// By the edges of a level's first piece.
    std::vector<std::string> level_names{};
  };

  static std::shared_ptr<const layout> layout_of(const piecewise_values& given) {
    layout made{{given.edges, given.period, given.axis}, given.levels, given.covariate};
    const std::size_t pieces = made.grid.size();
    for (std::size_t k = 0; given.levels.empty() && k < pieces; ++k)
      made.levels.push_back(given.covariate.empty() ? k : 0);
    if (made.levels.size() != pieces ||
        (!made.covariate.empty() && made.covariate.size() != pieces))
      detail::fail("baseline: levels and covariate need a value for each of the ", pieces,
                   " pieces");
    for (const double value : made.covariate)
      detail::checked("baseline: the covariate", domain::real, value);
    made.level_names.resize(std::min(std::ranges::max(made.levels), pieces) + 1);
    for (std::size_t k = pieces; k-- > 0;) {
      if (made.levels[k] >= pieces) continue;
      made.level_names[made.levels[k]] = detail::concat(detail::rounded(given.edges[k], 9), "..",
                                                        detail::rounded(given.edges[k + 1], 9));
    }
    const auto unused = std::ranges::find(made.level_names, "");
    if (unused != made.level_names.end())
      detail::fail("baseline: no piece has level ", unused - made.level_names.begin());
    if (made.level_names.size() == 1) made.level_names[0].clear();
    return std::make_shared<const layout>(std::move(made));
  }

  [[nodiscard]] std::size_t level_count() const { return layout_->level_names.size(); }
  [[nodiscard]] std::size_t entry(std::size_t type, std::size_t piece) const {
    return type * level_count() + levels()[piece];
  }
  [[nodiscard]] double multiplier(std::size_t type, std::size_t piece) const {
    if (covariate().empty()) return 1;
    return std::exp(values_[types_ * level_count() + type] * covariate()[piece]);
  }

  void add_gradient(std::size_t type, std::size_t piece, double factor,
                    std::span<double> gradient) const {
    factor *= multiplier(type, piece);
    gradient[entry(type, piece)] += factor;
    if (covariate().empty()) return;
    gradient[types_ * level_count() + type] +=
        factor * values_[entry(type, piece)] * covariate()[piece];
  }

  std::shared_ptr<const layout> layout_;
  std::size_t types_;
  std::vector<double> values_;  // Rates by type and level, then effects.
};

}  // namespace stipple
