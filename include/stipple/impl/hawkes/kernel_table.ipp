#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/kernels/histogram.hpp>
#include <stipple/models/kernel_table.hpp>

namespace stipple {
namespace detail {

inline const any_kernel& first_of_square(const std::vector<std::vector<any_kernel>>& rows) {
  if (rows.empty() ||
      !std::ranges::all_of(rows, [&](const auto& row) { return row.size() == rows.size(); }))
    fail("a kernel table needs one row for each type, each with one kernel for each type");
  return rows[0][0];
}

}  // namespace detail

STIPPLE_INLINE any_kernel_table::any_kernel_table(any_kernel kernel, std::vector<sharing> how)
    : kernel_{std::move(kernel)}, how_{std::move(how)} {
  how_.resize(kernel_.parameters().size(), how_.empty() ? sharing::shared : how_[0]);
  for (const double value : kernel_.values()) values_.push_back({value});
}

STIPPLE_INLINE any_kernel_table::any_kernel_table(const any_kernel& self, const any_kernel& cross)
    : any_kernel_table{self, std::vector{sharing::self_cross}} {
  if (values_.empty()) add(self);
  add(cross);
}

STIPPLE_INLINE any_kernel_table::any_kernel_table(const std::vector<std::vector<any_kernel>>& rows)
    : any_kernel_table{detail::first_of_square(rows), std::vector{sharing::pair}} {
  types_ = rows.size();
  for (std::vector<double>& values : values_) values.clear();
  for (std::size_t target = 0; target < types_; ++target) {
    for (const std::vector<any_kernel>& row : rows) add(row[target]);
  }
}

STIPPLE_INLINE void any_kernel_table::add(const any_kernel& other) {
  if (other.family() != kernel_.family() ||
      other.parameters().size() != kernel_.parameters().size())
    detail::fail("the kernels of a table must be of one family, got ", kernel_.family(), " and ",
                 other.family());
  const std::vector<setting> theirs = other.settings();
  for (std::size_t k = 0; const setting& own : kernel_.settings()) {
    const double value = theirs.at(k++).value;
    if (!own.usual && value != own.value)
      detail::fail("the kernels of a table must have one ", own.name, ", got ", own.value, " and ",
                   value);
  }
  if (const auto* const histogram = kernel_.get_if<histogram_kernel>();
      histogram != nullptr &&
      histogram->edges() != detail::held_as<histogram_kernel>(other).edges())
    detail::fail("the histograms of a table must have the same edges");
  if (values_.empty()) shapes_.push_back(other);
  for (std::size_t p = 0; p < values_.size(); ++p) values_[p].push_back(other.values().at(p));
}

STIPPLE_INLINE const any_kernel& any_kernel_table::kernel(std::size_t source,
                                                          std::size_t target) const {
  return shapes_.size() < 2 ? kernel_
                            : shapes_.at(detail::group_of(grouping(), types_, source, target));
}

STIPPLE_INLINE sharing any_kernel_table::grouping() const {
  if (shapes_.size() > 1) return shapes_.size() == 2 ? sharing::self_cross : sharing::pair;
  return how_.empty() ? sharing::shared : std::ranges::max(how_);
}

STIPPLE_INLINE std::vector<double> any_kernel_table::at(std::size_t source,
                                                        std::size_t target) const {
  std::vector<double> result(values_.size());
  for (std::size_t p = 0; p < result.size(); ++p)
    result[p] = values_[p].at(
        values_[p].size() == 1 ? 0 : detail::group_of(how_[p], types_, source, target));
  return result;
}

STIPPLE_INLINE any_kernel_table any_kernel_table::suited_to(const events& data) const {
  any_kernel_table result = *this;
  result.kernel_ = kernel_.suited_to(data);
  return result;
}

STIPPLE_INLINE any_kernel_table any_kernel_table::sized_for(std::size_t types) const {
  any_kernel_table result = *this;
  result.types_ = types;
  bool sized = shapes_.size() > 2;
  for (std::size_t p = 0; p < values_.size(); ++p) {
    sized = sized || (how_[p] == sharing::pair && values_[p].size() > 1);
    if (types == 1) result.how_[p] = sharing::shared;
    result.values_[p].resize(detail::group_count(result.how_[p], types), values_[p][0]);
  }
  if (sized && types != types_)
    detail::fail("the kernel table is for ", types_, " types, but the model has ", types);
  if (types == 1) result.shapes_.clear();
  return result;
}

STIPPLE_INLINE std::vector<model_parameter> any_kernel_table::parameters(
    const std::vector<std::string>& names) const {
  std::vector<model_parameter> result;
  for (std::size_t p = 0; p < values_.size(); ++p) {
    for (std::size_t group = 0; group < values_[p].size(); ++group) {
      result.push_back({kernel_.parameters()[p], detail::group_name(how_[p], names, group)});
      if (how_[p] == sharing::pair) result.back().target = group / types_;
    }
  }
  return result;
}

STIPPLE_INLINE std::vector<double> any_kernel_table::values() const {
  std::vector<double> result;
  for (const std::vector<double>& values : values_)
    result.insert(result.end(), values.begin(), values.end());
  return result;
}

STIPPLE_INLINE any_kernel_table any_kernel_table::with_values(std::span<const double> given) const {
  any_kernel_table result = *this;
  for (std::vector<double>& values : result.values_) {
    std::ranges::copy(given.first(values.size()), values.begin());
    given = given.subspan(values.size());
  }
  return result;
}

}  // namespace stipple
