#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <stipple/kernels/any.hpp>
#include <stipple/models/sharing.hpp>

namespace stipple {

/// The values of one kernel family for every pair of types, with the kernel chosen at run time.
class any_kernel_table {
 public:
  /// Every pair starts with this kernel's values. `how` says, for each parameter or for all, which
  /// pairs a fit keeps equal.
  any_kernel_table(any_kernel kernel, std::vector<sharing> how = {sharing::shared});
  /// One kernel for a type's effect on itself, and one for its effect on others. They must be of
  /// one family. Throws `argument_error` if they differ in a setting that has no default, such as
  /// the reach.
  any_kernel_table(const any_kernel& self, const any_kernel& cross);
  /// One kernel for each pair; rows are sources. Throws `argument_error` if the table is not
  /// square, and as the constructor from two kernels does.
  explicit any_kernel_table(const std::vector<std::vector<any_kernel>>& rows);

  /// The policy, for its settings; the values of its parameters are in the table. Only a kernel
  /// without parameters, such as a histogram, has settings that differ by pair.
  [[nodiscard]] const any_kernel& kernel(std::size_t source = 0, std::size_t target = 0) const;
  /// The finest way in which anything is shared.
  [[nodiscard]] sharing grouping() const;
  /// For each of the kernel's parameters.
  [[nodiscard]] const std::vector<sharing>& shared_by() const { return how_; }
  /// The parameters of the kernel from `source` to `target`.
  [[nodiscard]] std::vector<double> at(std::size_t source, std::size_t target) const;

  /// With the settings that the kernel takes from a data set.
  [[nodiscard]] any_kernel_table suited_to(const events& data) const;
  /// The table with a value of its own for every group of pairs among so many types. Throws
  /// `argument_error` if it was given by pair for another number.
  [[nodiscard]] any_kernel_table sized_for(std::size_t types) const;
  /// In the order of `values`, for types with these names.
  [[nodiscard]] std::vector<model_parameter> parameters(
      const std::vector<std::string>& names) const;
  /// By parameter, and then by group of pairs.
  [[nodiscard]] std::vector<double> values() const;
  /// A copy with other `values`. They are not checked.
  [[nodiscard]] any_kernel_table with_values(std::span<const double> given) const;

 private:
  /// For the next group of pairs.
  void add(const any_kernel& other);

  any_kernel kernel_;
  std::vector<any_kernel> shapes_;  // By group of pairs.
  std::vector<sharing> how_;
  std::vector<std::vector<double>> values_;
  std::size_t types_ = 1;
};

/// The same for a kernel whose type is known.
template <detail::explained_kernel Kernel>
class kernel_table : public any_kernel_table {
 public:
  /// The kernel's number of parameters.
  static constexpr std::size_t size = detail::parameter_count<Kernel>;

  /// Every pair starts with this kernel's values, and all parameters are shared alike.
  kernel_table(Kernel kernel = {}, sharing how = sharing::shared)
      : any_kernel_table{std::move(kernel), std::vector{how}} {}
  /// Each parameter, in the order of `Kernel::parameters`, is shared in its own way.
  kernel_table(Kernel kernel, const std::array<sharing, size>& how)
      : any_kernel_table{std::move(kernel), std::vector<sharing>(how.begin(), how.end())} {}
  /// For a type itself and for others, as in an `any_kernel_table`.
  kernel_table(const Kernel& self, const Kernel& cross)
      : any_kernel_table{any_kernel{self}, any_kernel{cross}} {}
  /// One kernel for each pair; rows are sources.
  explicit kernel_table(const std::vector<std::vector<Kernel>>& rows)
      : any_kernel_table{erased(rows)} {}
  /// Its kernel must be of this type.
  explicit kernel_table(const any_kernel_table& table) : any_kernel_table{table} {}

  /// As `any_kernel_table::kernel`, with its type known.
  [[nodiscard]] const Kernel& kernel(std::size_t source = 0, std::size_t target = 0) const {
    return detail::held_as<Kernel>(any_kernel_table::kernel(source, target));
  }
  /// The parameters of the kernel from `source` to `target`.
  [[nodiscard]] std::array<double, size> operator()(std::size_t source = 0,
                                                    std::size_t target = 0) const {
    return detail::values_from<Kernel>(at(source, target));
  }

 private:
  static std::vector<std::vector<any_kernel>> erased(const std::vector<std::vector<Kernel>>& rows) {
    std::vector<std::vector<any_kernel>> result;
    result.reserve(rows.size());
    for (const std::vector<Kernel>& row : rows) result.emplace_back(row.begin(), row.end());
    return result;
  }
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

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/hawkes/kernel_table.ipp>
#endif
