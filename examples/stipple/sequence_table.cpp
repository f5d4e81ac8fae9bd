#include <cstddef>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Core>

#include <stipple/io/report.hpp>

#include "outputs.hpp"
#include "sequence_table.hpp"

namespace program {

namespace st = stipple;

sequence_table::sequence_table(const arguments& given, const st::event_file& file)
    : given_{&given}, file_{&file} {}

void sequence_table::add(const st::fit_report& fitted, const st::any_process& model) {
  doubt_ = "the fit has not converged for ";
  if (!fitted.converged) doubtful_.push_back(next_name());
  add_row(fit_json(fitted, model, *file_), model, fitted.warnings,
          {{"log_likelihood", fitted.log_likelihood}});
}

void sequence_table::add(const st::posterior_report& sampled, const st::any_process& model) {
  doubt_ = "the chains disagree (R-hat of 1.01 or more), so take more draws, for ";
  if (!sampled.mixed()) doubtful_.push_back(next_name());
  add_row(posterior_json(sampled, model, file_->axis), model, sampled.warnings,
          {{"max_r_hat", sampled.max_r_hat}, {"min_ess", std::round(sampled.min_ess)}});
}

void sequence_table::add_refusal(const std::string& refusal) {
  refusals_.push_back(
      st::detail::concat("no result for sequence ", st::detail::shown(next_name()), ": ", refusal));
  entries_.push_back({{"name", next_name()}, {"refusal", refusal}});
}

void sequence_table::add_row(st::detail::json entry, const st::any_process& model,
                             const std::vector<std::string>& warnings, const figures& diagnostics) {
  const st::events own{file_->data.sequences()[entries_.size()], file_->data.type_names()};
  figures row{{"events", static_cast<double>(st::detail::scored_count(model, own))}};
  st::detail::json named{{"name", next_name()}, {"events", row[0].second}};
  const Eigen::VectorXd values = model.values();
  for (Eigen::Index i = 0; const st::model_parameter& each : model.parameters())
    row.emplace_back(each.name(), values[i++]);
  if (const auto* const found = model.get_if<st::mtd>();
      found != nullptr && st::detail::access::mixture_of(*found)->probability)
    entry["endogenous_share"] =
        row.emplace_back("endogenous_share", found->endogenous_share()).second;
  row.insert(row.end(), diagnostics.begin(), diagnostics.end());
  entry["warnings"] = own_warnings(warnings, own);
  warned_ += entry["warnings"].empty() ? 0 : 1;
  rows_.emplace_back(next_name(), std::move(row));
  named.update(entry);
  entries_.push_back(std::move(named));
}

void sequence_table::write_csv(std::ostream& stream) const {
  stream << "sequence";
  for (const auto& [name, value] : rows_[0].second) stream << ',' << st::detail::csv_field(name);
  for (const auto& [sequence, row] : rows_) {
    stream << '\n' << st::detail::csv_field(sequence);
    for (const auto& [name, value] : row) stream << ',' << st::detail::to_text(value);
  }
  stream << '\n';
}

void sequence_table::report(console& out) const {
  if (out.reporting()) out.figures.push_back(stipple::plot_events(file_->data, file_->axis));
  if (rows_.empty()) throw st::data_error{refusals_[0]};
  st::detail::text_table each{{"sequence"}};
  for (const auto& [sequence, row] : rows_) each.push_back({sequence});
  st::detail::text_table spread{
      {"over the sequences", "least", "lower quartile", "median", "upper quartile", "most"}};
  for (std::size_t column = 0; column < rows_[0].second.size(); ++column) {
    const std::string& name = rows_[0].second[column].first;
    std::vector<double> values;
    values.reserve(rows_.size());
    for (const auto& [sequence, row] : rows_) values.push_back(row[column].second);
    spread.push_back({name});
    for (const double probability : {0.0, 0.25, 0.5, 0.75, 1.0}) {
      const double quantile = st::detail::quantile_of(values, probability);
      out.object["quantiles"][name][st::detail::to_text(probability)] = quantile;
      spread.back().push_back(st::detail::rounded(quantile, 4));
    }
    // The weights would make the rows too wide to read.
    if (name.starts_with("weight[")) continue;
    each[0].push_back(name);
    for (std::size_t i = 0; i < values.size(); ++i)
      each[i + 1].push_back(st::detail::rounded(values[i], 4));
  }
  out.text << st::detail::aligned(each) << '\n' << st::detail::aligned(spread);
  out.object["sequences"] = entries_;
  out.object["doubtful"] = doubtful_;
  out.warn(refusals_);
  if (!doubtful_.empty())
    out.warn({st::detail::concat(doubt_, st::detail::counted(doubtful_.size(), "sequence"), ": ",
                                 st::detail::listed(doubtful_, doubtful_.size()))});
  if (warned_ > 0)
    out.warn({st::detail::concat(warned_,
                                 " of the results come with warnings of their own, which --json "
                                 "lists under each sequence")});
  write_output(given_->output, [&](std::ostream& stream) { write_csv(stream); });
}

}  // namespace program
