#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include <stipple/impl/kernels/delay_law.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// What can be summed over past events.
enum class quantity {
  density,        ///< Of strictly earlier events.
  density_after,  ///< The limit from the right, with the events of the present moment.
  integral,       ///< Of the density, up to the present.
  ceiling         ///< A bound on the density from now on.
};

/// How a kernel's expansion is carried through time.
///
/// An Erlang delay is a walk through exponential stages. For each term, a memory keeps the weight
/// of past events that is in each stage; the density, its integral and their derivatives are all
/// fixed linear forms in those weights.
class recurrence {
 public:
  /// The coefficients, one for each term, by which one stage adds to one output column.
  struct form {
    std::size_t stage = 0;
    std::size_t column = 0;
    aligned_vector coefficients{};
  };

  /// A slow term whose weight is large, as in a power law of 1 or less. Its integral is gathered
  /// step by step: as the whole less what is to come, it would be lost in rounding.
  struct heavy_term {
    std::size_t index = 0;
    double rate = 0;
    with_slopes weight{};
  };

  /// `columns` is 1 for values alone, or 1 more than the number of kernel parameters.
  recurrence(const delay_law& law, double oldest, std::size_t columns)
      : law_{&law}, whole_(columns) {
    expansion<with_slopes> given = law.expand(oldest, columns > 1);
    std::ranges::stable_sort(given.terms, {}, [](const auto& term) { return term.rate[0]; });
    terms_ = given.terms.size();
    valid_from_ = given.valid_from;
    for (const auto& term : given.terms) rates_.push_back(term.rate[0]);
    if (terms_ > 1) rates_.resize(padded_to(terms_), rates_.back());
    for (std::size_t k = 0; k < terms(); ++k) add_term(k, given.terms[k]);

    if (valid_from_ > 0 && std::isfinite(valid_from_)) law.cdf(valid_from_, whole_);
    std::vector<double> start(stages_ * terms());
    if (!start.empty()) occupancy(valid_from_, start);
    for (const form& part : integral_) {
      for (std::size_t k = 0; k < terms(); ++k) {
        whole_[part.column] -= part.coefficients[k] * start[part.stage * terms() + k];
      }
    }
  }

  [[nodiscard]] const delay_law& law() const { return *law_; }
  [[nodiscard]] std::size_t terms() const { return terms_; }
  /// Several terms are padded for packs, with the fastest rate and coefficients of 0.
  [[nodiscard]] std::size_t stride() const { return rates_.size(); }
  /// Rising.
  [[nodiscard]] std::span<const double> rates() const { return {rates_.data(), terms_}; }
  [[nodiscard]] std::size_t stages() const { return stages_; }
  /// Without the one that only derivatives need.
  [[nodiscard]] std::size_t own_stages() const { return own_stages_; }
  [[nodiscard]] std::size_t columns() const { return whole_.size(); }
  [[nodiscard]] double valid_from() const { return valid_from_; }
  /// The integral that an event will have reached in the end; the forms take off what is to come.
  [[nodiscard]] double whole(std::size_t column) const { return whole_[column]; }

  [[nodiscard]] const std::vector<heavy_term>& heavy_terms() const { return heavy_; }

  [[nodiscard]] const std::vector<form>& forms(quantity asked) const {
    if (asked == quantity::integral) return integral_;
    return asked == quantity::ceiling ? ceiling_ : density_;
  }

  /// The chance of being in each stage at this age, by stage and then term.
  void occupancy(double age, std::span<double> out) const {
    const std::size_t count = terms();
    for (std::size_t k = 0; k < count; ++k) out[k] = -rates_[k] * age;
    exp_in_place(out.first(count));
    for (std::size_t stage = 1; stage < stages_; ++stage) {
      const double factor = age / static_cast<double>(stage);
      for (std::size_t k = 0; k < count; ++k) {
        out[stage * count + k] = out[(stage - 1) * count + k] * rates_[k] * factor;
      }
    }
  }

  /// The same for the first `stages`, which are `stride` apart.
  void padded_occupancy(double age, double* out, std::size_t stages) const {
    if (terms_ == 1) {
      *out = rates_[0] * age < -lowest_exponent ? std::exp(-rates_[0] * age) : 0;
      for (std::size_t stage = 1; stage < stages; ++stage)
        out[stage] = out[stage - 1] * rates_[0] * (age / static_cast<double>(stage));
      return;
    }
    in_vectors([this, age, out, stages]<class Pack>() { occupancy_in<Pack>(age, out, stages); });
  }

  /// The highest chance, at any age, of having moved on by so many stages.
  [[nodiscard]] double peak_occupancy(std::size_t moves) const { return peaks_[moves]; }

  /// The age at which the density peaks; 0 until `find_peak` has been called.
  [[nodiscard]] double peak_age() const { return peak_age_; }
  void find_peak(double oldest) {
    const bool falls = valid_from_ == 0 && std::ranges::none_of(density_, [](const form& part) {
                         return part.column == 0 && part.stage > 0;
                       });
    if (!falls) peak_age_ = law_->peak_age(oldest);
  }

 private:
  /// Most terms of a power law are either hardly touched or long gone, and need no exponential.
  template <class Pack>
  STIPPLE_IN_PACKS void occupancy_in(double age, double* out, std::size_t stages) const {
    constexpr std::size_t width = Pack::width;
    const double* const rates = rates_.data();
    const std::size_t count = terms_;
    const std::size_t step = stride();
    std::size_t k = 0;
    for (; k < count && rates[k + width - 1] * age < small_exponent; k += width)
      exp_near_zero(Pack::at(rates + k) * -age).store(out + k);
    for (; k < count && !(rates[k] * age > -lowest_exponent); k += width)
      exp_of(Pack::at(rates + k) * -age).store(out + k);
    for (; k < step; k += width) Pack{0}.store(out + k);
    for (std::size_t stage = 1; stage < stages; ++stage, out += step) {
      const double factor = age / static_cast<double>(static_cast<int>(stage));
      for (k = 0; k < step; k += width)
        (Pack::at(out + k) * Pack::at(rates + k) * factor).store(out + step + k);
    }
  }

  void add_term(std::size_t k, const erlang_term<with_slopes>& term) {
    const auto add = [&](std::vector<form>& to, std::size_t stage, std::size_t column,
                         double value) {
      if (value == 0) return;
      stages_ = std::max(stages_, stage + 1);
      auto found = std::ranges::find_if(
          to, [&](const form& part) { return part.stage == stage && part.column == column; });
      if (found == to.end()) found = to.insert(found, {stage, column, aligned_vector(stride())});
      found->coefficients[k] += value;
    };
    const std::size_t last = term.stages - 1;
    own_stages_ = std::max(own_stages_, term.stages);
    const double rate = term.rate[0];
    const bool heavy = term.weight[0] > 10 && last == 0 && valid_from_ == 0 &&
                       std::all_of(term.rate.begin() + 1, term.rate.end(),
                                   [](double slope) { return slope == 0; });
    if (heavy) heavy_.push_back({k, rate, term.weight});
    for (std::size_t column = 0; column < columns(); ++column) {
      add(density_, last, column, term.weight[column] * rate);
      for (std::size_t stage = 0; stage <= last && !heavy; ++stage)
        add(integral_, stage, column, -term.weight[column]);
      if (column == 0) continue;
      // A derivative by the rate needs one stage more.
      const double by_rate = term.weight[0] * term.rate[column] * static_cast<double>(term.stages);
      add(density_, last, column, by_rate);
      add(density_, last + 1, column, -by_rate);
      add(integral_, last + 1, column, by_rate / rate);
    }
    while (peaks_.size() <= term.stages) {
      const auto moves = static_cast<double>(peaks_.size());
      peaks_.push_back(peaks_.back() * std::pow(moves / std::max(moves - 1, 1.0), moves - 1) /
                       std::numbers::e);
    }
    for (std::size_t stage = 0; stage <= last; ++stage) {
      add(ceiling_, stage, 0, std::max(term.weight[0], 0.0) * rate * peak_occupancy(last - stage));
    }
  }

  const delay_law* law_;
  std::size_t terms_ = 0;
  aligned_vector rates_;
  std::size_t stages_ = 1;
  std::size_t own_stages_ = 1;
  double valid_from_ = 0;
  double peak_age_ = 0;
  std::vector<double> peaks_{1.0};
  std::vector<double> whole_;
  std::vector<heavy_term> heavy_;
  std::vector<form> density_;
  std::vector<form> integral_;
  std::vector<form> ceiling_;
};

}  // namespace stipple::detail
