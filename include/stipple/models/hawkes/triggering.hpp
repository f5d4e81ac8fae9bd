#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include <Eigen/Core>

#include <stipple/concepts/policies.hpp>
#include <stipple/kernels/exponential.hpp>
#include <stipple/links/any.hpp>
#include <stipple/marks/none.hpp>
#include <stipple/models/hawkes/delay_law.hpp>
#include <stipple/models/hawkes/kernel_table.hpp>
#include <stipple/numeric/spectral_radius.hpp>

namespace stipple::detail {

/// How events trigger others in one Hawkes model, whatever the types of its policies, and where
/// each parameter stands in the model's vector: baseline, branching by target, kernel, marks, link.
struct triggering {
  Eigen::MatrixXd ratios;
  sharing grouping;
  /// One for each group of pairs; none in a Poisson process.
  std::vector<std::unique_ptr<const delay_law>> laws;
  std::size_t kernel_size = 0;
  std::size_t marks_size = 0;
  bool marked = false;
  /// The mean of a power of the productivity.
  std::function<double(int power)> productivity_moment;
  any_link link;
  /// Whether the link leaves the drive as it is: the identity, or a ReLU without inhibition.
  bool unbent = true;
  /// Whether the kernel is exponential with one or two rates, and there are no marks.
  bool plain_exponential = false;
  /// Writes an event's weight and, if there is room, its slopes by the mark parameters.
  std::function<void(double mark, std::span<double> out)> productivity;

  std::size_t first_ratio = 0;
  std::size_t first_kernel = 0;
  std::vector<std::size_t> kernel_entries;  ///< By group and then kernel parameter.
  std::size_t first_mark = 0;

  template <kernel Kernel, mark_policy Marks>
  triggering(std::size_t baseline_size, Eigen::MatrixXd branching,
             const kernel_table<Kernel>& table, const Marks& marks,
             const values_of<Marks>& mark_values, any_link chosen_link, bool triggers)
      : ratios{std::move(branching)},
        grouping{table.grouping()},
        kernel_size{parameter_count<Kernel>},
        marks_size{parameter_count<Marks>},
        link{std::move(chosen_link)},
        unbent{!link.bends() && std::all_of(ratios.data(), ratios.data() + ratios.size(),
                                            [](double ratio) { return ratio >= 0; })},
        first_ratio{baseline_size},
        first_kernel{baseline_size + (triggers ? types() * types() : 0)},
        first_mark{first_kernel + table.values().size()} {
    for (std::size_t group = 0; triggers && group < group_count(grouping, types()); ++group) {
      const auto [source, target] = member_of(grouping, types(), group);
      laws.push_back(std::make_unique<kernel_law<Kernel>>(table.kernel(source, target),
                                                          table(source, target)));
      std::size_t first = first_kernel;
      for (const sharing how : table.shared_by()) {
        kernel_entries.push_back(first + group_of(how, types(), source, target));
        first += group_count(how, types());
      }
    }
    marked = !std::same_as<Marks, no_marks>;
    plain_exponential =
        std::same_as<Kernel, exponential_kernel> && grouping != sharing::pair && !marked;
    productivity_moment = [marks, mark_values](int power) {
      return marks.productivity_moment(power, mark_values);
    };
    productivity = [marks, mark_values](double mark, std::span<double> out) {
      if (out.size() == 1) {
        out[0] = marks.productivity(mark, mark_values);
      } else {
        write_out<parameter_count<Marks>>(marks.productivity(mark, variables(mark_values)), out);
      }
    };
  }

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
  [[nodiscard]] double radius_at_reference() const {
    Eigen::MatrixXd exciting = whole_ratios();
    for (double& ratio : std::span{exciting.data(), types() * types()})
      ratio = std::max(ratio, 0.0);
    return detail::spectral_radius(std::move(exciting));
  }
  [[nodiscard]] double spectral_radius() const {
    const double radius = radius_at_reference();
    return radius == 0 ? 0 : radius * productivity_moment(1);
  }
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
  [[nodiscard]] double weight(double mark) const {
    double value = 1;
    if (marks_size > 0) productivity(mark, {&value, 1});
    return value;
  }
};

/// A `hawkes` of any policies, or an `any_hawkes`.
template <class Process>
concept hawkes_process =
    parametric_process<Process> && requires(const Process& model) { access::triggering_of(model); };

}  // namespace stipple::detail
