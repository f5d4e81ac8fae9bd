#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include <Eigen/Core>

#include <stipple/links/any.hpp>
#include <stipple/marks/any.hpp>
#include <stipple/models/kernel_table.hpp>

namespace stipple::detail {

/// How events trigger others in one Hawkes model, whatever the types of its policies, and where
/// each parameter stands in the model's vector: baseline, branching by target, kernel, marks, link.
struct triggering {
  Eigen::MatrixXd ratios;
  any_kernel_table kernels;
  any_marks marks;
  any_link link;
  sharing grouping;
  /// One for each group of pairs; none in a Poisson process.
  std::vector<std::unique_ptr<const delay_law>> laws;
  std::size_t kernel_size;
  std::size_t marks_size;
  bool marked;
  /// Whether the link leaves the sum as it is: the identity, or a ReLU without inhibition.
  bool additive;
  /// Whether the kernel is exponential with one or two rates, and there are no marks.
  bool plain_exponential;

  std::size_t first_ratio;
  std::size_t first_kernel = 0;
  std::vector<std::size_t> kernel_entries;  ///< By group and then kernel parameter.
  std::size_t first_mark = 0;

  triggering(std::size_t baseline_size, Eigen::MatrixXd branching, any_kernel_table table,
             any_marks chosen_marks, any_link chosen_link);

  [[nodiscard]] std::size_t types() const { return ratios.rows(); }
  [[nodiscard]] std::size_t size() const {
    return first_mark + marks_size + (link.scale() ? 1 : 0);
  }
  [[nodiscard]] const delay_law& law(std::size_t source, std::size_t target) const {
    return *laws[group_of(grouping, types(), source, target)];
  }
  /// The ratios with the offspring beyond a kernel's reach, where those have a finite total.
  [[nodiscard]] Eigen::MatrixXd whole_ratios() const {
    Eigen::MatrixXd whole = ratios;
    std::vector<double> masses(laws.size());
    for (std::size_t group = 0; group < laws.size(); ++group)
      masses[group] = laws[group]->counted_mass();
    for (std::size_t pair = 0; pair < types() * types() && !laws.empty(); ++pair)
      whole(pair) *= masses[group_of(grouping, types(), pair % types(), pair / types())];
    return whole;
  }
  /// As if every event had a productivity of 1.
  [[nodiscard]] double radius_at_reference() const;
  /// The age by which every kernel, and its slopes, have fallen by some thirty orders of magnitude.
  [[nodiscard]] double memory_length(double oldest) const {
    double length = 0;
    for (std::size_t group = 0; group < laws.size() && length < oldest; ++group) {
      const auto [terms, valid_from] = laws[group]->expand(oldest, false);
      length = std::max(length, 2 * valid_from);
      for (const auto& term : terms)
        length = std::max(length, (72 + 3 * static_cast<double>(term.stages)) / term.rate[0]);
    }
    return length;
  }
  [[nodiscard]] double weight(const event& source) const {
    double value = 1;
    if (marks_size > 0) marks.weigh(source.type, source.mark, {&value, 1});
    return value;
  }

  /// The mean weight of each type.
  [[nodiscard]] std::vector<double> mean_weights() const {
    std::vector<double> means(types(), marks.moment(1));
    for (std::size_t type = 1; type < marks.size(); ++type) means[type] = marks.moment(1, type);
    return means;
  }
};

inline void check_past(const running_past& past, const triggering& model) {
  const std::size_t types = model.types();
  if (model.marks.is_by_type()) fail("a running past does not go with marks by type");
  if (past.rates.size() != types)
    fail("the past has rates for ", counted(past.rates.size(), "type"), ", but the model has ",
         types);
}

/// Either may be null.
inline const delay_law* heavier(const delay_law* one, const delay_law* other) {
  return one == nullptr || (other != nullptr && other != one && other->mass() > one->mass()) ? other
                                                                                             : one;
}

}  // namespace stipple::detail
