#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/read_events.hpp>

#include "reports.hpp"

namespace program {

/// The results of --each: a row for each sequence, the quartiles over them, and the doubtful ones
/// by name.
class sequence_table {
 public:
  sequence_table(const arguments& given, const stipple::event_file& file);

  /// For the sequences in their order.
  void add(const stipple::fit_report& fitted, const stipple::any_process& model);
  void add(const stipple::posterior_report& sampled, const stipple::any_process& model);
  void add_refusal(const std::string& refusal);

  void report(console& out) const;

 private:
  using figures = std::vector<std::pair<std::string, double>>;

  [[nodiscard]] const std::string& next_name() const {
    return file_->sequence_names[entries_.size()];
  }
  void add_row(stipple::detail::json entry, const stipple::any_process& model,
               const std::vector<std::string>& warnings, const figures& diagnostics);
  void write_csv(std::ostream& stream) const;

  const arguments* given_;
  const stipple::event_file* file_;
  stipple::detail::json entries_ = stipple::detail::json::array();
  std::vector<std::pair<std::string, figures>> rows_;
  std::vector<std::string> doubtful_;
  std::string doubt_;
  std::vector<std::string> refusals_;
  std::size_t warned_ = 0;
};

}  // namespace program
