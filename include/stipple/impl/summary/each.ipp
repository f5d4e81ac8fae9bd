#pragma once

#include <cmath>
#include <cstddef>
#include <ostream>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/summary/json_forms.hpp>
#include <stipple/io/report.hpp>

namespace stipple {
namespace detail {

/// A row for each sequence, in their order; the quartiles over them; and the doubtful ones by name.
class sequence_table {
 public:
  explicit sequence_table(const event_file& file) : file_{&file} {}

  void add(const fit_report& fitted, const any_process& model) {
    doubt_ = "the fit has not converged for ";
    if (!fitted.converged) doubtful_.push_back(next_name());
    add_row(fit_json(fitted, model, *file_), model, fitted.warnings,
            {{"log_likelihood", fitted.log_likelihood}});
  }

  void add(const posterior_report& sampled, const any_process& model) {
    doubt_ = "the chains disagree (R-hat of 1.01 or more), so take more draws, for ";
    if (!sampled.mixed()) doubtful_.push_back(next_name());
    add_row(posterior_json(sampled, model, file_->axis), model, sampled.warnings,
            {{"max_r_hat", sampled.max_r_hat}, {"min_ess", std::round(sampled.min_ess)}});
  }

  void add_refusal(const std::string& refusal) {
    refusals_.push_back(concat("no result for sequence ", shown(next_name()), ": ", refusal));
    entries_.push_back({{"name", next_name()}, {"refusal", refusal}});
  }

  void write_csv(std::ostream& stream) const {
    stream << "sequence";
    for (const auto& [name, value] : rows_[0].second) stream << ',' << csv_field(name);
    for (const auto& [sequence, row] : rows_) {
      stream << '\n' << csv_field(sequence);
      for (const auto& [name, value] : row) stream << ',' << to_text(value);
    }
    stream << '\n';
  }

  void report(summary& out) const {
    if (out.with_figures) out.figures.push_back(plot_events(file_->data, file_->axis));
    if (rows_.empty()) throw data_error{refusals_[0]};
    text_table each{{"sequence"}};
    for (const auto& [sequence, row] : rows_) each.push_back({sequence});
    text_table spread{
        {"over the sequences", "least", "lower quartile", "median", "upper quartile", "most"}};
    for (std::size_t column = 0; column < rows_[0].second.size(); ++column) {
      const std::string& name = rows_[0].second[column].first;
      std::vector<double> values;
      values.reserve(rows_.size());
      for (const auto& [sequence, row] : rows_) values.push_back(row[column].second);
      spread.push_back({name});
      for (const double probability : {0.0, 0.25, 0.5, 0.75, 1.0}) {
        const double quantile = quantile_of(values, probability);
        out.object()["quantiles"][name][to_text(probability)] = quantile;
        spread.back().push_back(rounded(quantile, 4));
      }
      // The weights would make the rows too wide to read.
      if (name.starts_with("weight[")) continue;
      each[0].push_back(name);
      for (std::size_t i = 0; i < values.size(); ++i) each[i + 1].push_back(rounded(values[i], 4));
    }
    out.text << aligned(each) << '\n' << aligned(spread);
    out.object()["sequences"] = entries_;
    out.object()["doubtful"] = doubtful_;
    out.warn(refusals_);
    if (!doubtful_.empty())
      out.warn({concat(doubt_, counted(doubtful_.size(), "sequence"), ": ",
                       listed(doubtful_, doubtful_.size()))});
    if (warned_ > 0)
      out.warn({concat(warned_,
                       " of the results come with warnings of their own, which --json "
                       "lists under each sequence")});
  }

 private:
  using figures = std::vector<std::pair<std::string, double>>;

  [[nodiscard]] const std::string& next_name() const {
    return file_->sequence_names.at(entries_.size());
  }

  void add_row(json entry, const any_process& model, const std::vector<std::string>& warnings,
               const figures& diagnostics) {
    const events own{file_->data.sequences()[entries_.size()], file_->data.type_names()};
    figures row{{"events", static_cast<double>(scored_count(model, own))}};
    json named{{"name", next_name()}, {"events", row[0].second}};
    const Eigen::VectorXd values = model.values();
    for (Eigen::Index i = 0; const model_parameter& each : model.parameters())
      row.emplace_back(each.name(), values[i++]);
    if (const auto* const found = model.get_if<mtd>();
        found != nullptr && found->mixture()->probability)
      entry["endogenous_share"] =
          row.emplace_back("endogenous_share", found->endogenous_share()).second;
    row.insert(row.end(), diagnostics.begin(), diagnostics.end());
    entry["warnings"] = own_warnings(warnings, own);
    warned_ += entry["warnings"].empty() ? 0 : 1;
    rows_.emplace_back(next_name(), std::move(row));
    named.update(entry);
    entries_.push_back(std::move(named));
  }

  const event_file* file_;
  json entries_ = json::array();
  std::vector<std::pair<std::string, figures>> rows_;
  std::vector<std::string> doubtful_;
  std::string doubt_;
  std::vector<std::string> refusals_;
  std::size_t warned_ = 0;
};

template <class Result>
std::string describe_each(summary& out, const std::vector<own_result<Result>>& results,
                          const event_file& file) {
  sequence_table table{file};
  for (const auto& [result, refusal] : results)
    result ? table.add(*result, result->model) : table.add_refusal(refusal);
  table.report(out);
  std::ostringstream rows;
  table.write_csv(rows);
  return rows.str();
}

}  // namespace detail

STIPPLE_INLINE std::string describe(summary& out,
                                    const std::vector<own_result<fit_result<any_process>>>& results,
                                    const event_file& file) {
  return detail::describe_each(out, results, file);
}

STIPPLE_INLINE std::string describe(summary& out,
                                    const std::vector<own_result<posterior<any_process>>>& results,
                                    const event_file& file) {
  return detail::describe_each(out, results, file);
}

}  // namespace stipple
