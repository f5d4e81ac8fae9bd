#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/concepts/policies.hpp>
#include <stipple/models/hawkes/sharing.hpp>

namespace stipple {

/// The values of one kernel family for every pair of types.
template <detail::explained_kernel Kernel>
class kernel_table {
 public:
  static constexpr std::size_t size = detail::parameter_count<Kernel>;

  /// Every pair starts with this kernel's values; `how` says which of them a fit keeps equal.
  kernel_table(Kernel kernel = {}, sharing how = sharing::shared) : kernel_{std::move(kernel)} {
    how_.fill(how);
    const auto given = detail::values_in(kernel_);
    for (std::size_t p = 0; p < size; ++p) values_[p] = {given[p]};
  }

  /// Each parameter, in the order of `Kernel::parameters`, is shared in its own way.
  kernel_table(Kernel kernel, const std::array<sharing, size>& how)
      : kernel_table{std::move(kernel)} {
    how_ = how;
  }

  kernel_table(const Kernel& self, const Kernel& cross) : kernel_table{self, sharing::self_cross} {
    const auto given = values_like(cross);
    for (std::size_t p = 0; p < size; ++p) values_[p].push_back(given[p]);
    if (size == 0) shapes_ = {self, cross};
  }

  /// One kernel for each pair; rows are sources.
  explicit kernel_table(const std::vector<std::vector<Kernel>>& rows)
      : kernel_table{first_of_square(rows), sharing::pair} {
    types_ = rows.size();
    for (auto& values : values_) values.clear();
    for (std::size_t target = 0; target < types_; ++target) {
      for (const auto& row : rows) {
        if (size == 0) shapes_.push_back(row[target]);
        const auto given = values_like(row[target]);
        for (std::size_t p = 0; p < size; ++p) values_[p].push_back(given[p]);
      }
    }
  }

  /// The policy, for its settings; the values of its parameters are in the table.
  [[nodiscard]] const Kernel& kernel() const { return kernel_; }
  /// Only a kernel without parameters, such as a histogram, has settings that differ by pair.
  [[nodiscard]] const Kernel& kernel(std::size_t source, std::size_t target) const {
    return shapes_.size() < 2 ? kernel_
                              : shapes_.at(detail::group_of(grouping(), types_, source, target));
  }
  /// The finest way in which anything is shared.
  [[nodiscard]] sharing grouping() const {
    if (shapes_.size() > 1) return shapes_.size() == 2 ? sharing::self_cross : sharing::pair;
    sharing finest = sharing::shared;
    for (const sharing how : how_) finest = std::max(finest, how);
    return finest;
  }
  [[nodiscard]] const std::array<sharing, size>& shared_by() const { return how_; }

  /// The parameters of the kernel from `source` to `target`.
  [[nodiscard]] std::array<double, size> operator()(std::size_t source = 0,
                                                    std::size_t target = 0) const {
    std::array<double, size> result{};
    for (std::size_t p = 0; p < size; ++p) {
      const std::size_t group = detail::group_of(how_[p], types_, source, target);
      result[p] = values_[p].size() == 1 ? values_[p][0] : values_[p].at(group);
    }
    return result;
  }

  [[nodiscard]] kernel_table suited_to(const events& data) const {
    kernel_table result = *this;
    result.kernel_ = detail::suited_to(kernel_, data);
    return result;
  }

  /// The table with a value of its own for every group of pairs among so many types.
  [[nodiscard]] kernel_table sized_for(std::size_t types) const {
    kernel_table result = *this;
    result.types_ = types;
    const auto by_pair = [&](std::size_t p) {
      return how_[p] == sharing::pair && values_[p].size() > 1;
    };
    bool sized = shapes_.size() > 2;
    for (std::size_t p = 0; p < size; ++p) sized = sized || by_pair(p);
    if (sized && types != types_)
      detail::fail("the kernel table is for ", types_, " types, but the model has ", types);
    if (types == 1) result.shapes_.clear();
    for (std::size_t p = 0; p < size; ++p) {
      if (types == 1) result.how_[p] = sharing::shared;
      result.values_[p].resize(detail::group_count(result.how_[p], types), values_[p][0]);
    }
    return result;
  }

  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& names) const {
    std::vector<model_parameter> result;
    for (std::size_t p = 0; p < size; ++p) {
      for (std::size_t group = 0; group < values_[p].size(); ++group) {
        result.push_back({Kernel::parameters[p], detail::group_name(how_[p], names, group)});
        if (how_[p] == sharing::pair) result.back().target = group / types_;
      }
    }
    return result;
  }

  [[nodiscard]] std::vector<double> values() const {
    std::vector<double> result;
    for (const auto& values : values_) result.insert(result.end(), values.begin(), values.end());
    return result;
  }

  [[nodiscard]] kernel_table with_values(std::span<const double> given) const {
    kernel_table result = *this;
    for (auto& values : result.values_) {
      std::ranges::copy(given.first(values.size()), values.begin());
      given = given.subspan(values.size());
    }
    return result;
  }

 private:
  [[nodiscard]] std::array<double, size> values_like(const Kernel& other) const {
    if constexpr (requires { other.reach(); }) {
      if (other.reach() != kernel_.reach())
        detail::fail("the kernels of a table must have one reach, got ", kernel_.reach(), " and ",
                     other.reach());
    }
    if constexpr (requires { other.edges(); }) {
      if (other.edges() != kernel_.edges())
        detail::fail("the histograms of a table must have the same edges");
    }
    return detail::values_in(other);
  }

  static const Kernel& first_of_square(const std::vector<std::vector<Kernel>>& rows) {
    const auto fits = [&](const auto& row) { return row.size() == rows.size(); };
    if (rows.empty() || !std::ranges::all_of(rows, fits)) {
      detail::fail(
          "a kernel table needs one row for each type, each with one kernel for each type");
    }
    return rows[0][0];
  }

  Kernel kernel_;
  std::vector<Kernel> shapes_;  // By group of pairs.
  std::array<sharing, size> how_{};
  std::array<std::vector<double>, size> values_{};
  std::size_t types_ = 1;
};

namespace detail {

/// The kernel, given it or a table of it.
template <class Given>
struct kernel_in {
  using type = Given;
};

template <class Kernel>
struct kernel_in<kernel_table<Kernel>> {
  using type = Kernel;
};

}  // namespace detail
}  // namespace stipple
