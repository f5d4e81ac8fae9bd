// The command that learns a sparse network: network.

#include <cmath>
#include <cstddef>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <stipple/inference/fit_network.hpp>
#include <stipple/io/read_table.hpp>
#include <stipple/io/report.hpp>

#include "baseline_choice.hpp"
#include "figures.hpp"
#include "inputs.hpp"
#include "model_choice.hpp"
#include "outputs.hpp"
#include "reports.hpp"

namespace program {
namespace st = stipple;
namespace {

/// The kernel and the marks are chosen as for one type, so no matrix of all pairs is made.
st::sparse_hawkes chosen_shape(const arguments& given, const st::event_file& file) {
  std::vector<st::sequence> runs;
  for (const st::sequence& run : file.data.sequences())
    runs.emplace_back(st::event_columns{.times = run.columns().times, .marks = run.columns().marks},
                      run.window());
  arguments plain;
  plain.mark = given.mark;
  plain.mark_law = given.mark_law;
  plain.min_mark = given.min_mark;
  plain.max_mark = given.max_mark;
  const st::any_hawkes like = chosen_hawkes(plain, given.kernel, {st::events{std::move(runs)}});
  return st::sparse_hawkes{chosen_baseline(given, file).suited_to(file.data), {}, like}.named(
      file.data.type_names());
}

void write_links(std::ostream& out, const st::network_fit& fitted) {
  const auto figure = [](double value) {
    return std::isnan(value) ? "" : st::detail::to_text(value);
  };
  const std::vector<std::string>& names = fitted.model.type_names();
  out << "source,target,branching,standard_error\n";
  for (std::size_t k = fitted.model.baseline().values().size();
       const auto& [source, target, ratio] : fitted.model.links())
    out << st::detail::csv_field(names[source]) << ',' << st::detail::csv_field(names[target])
        << ',' << figure(ratio) << ',' << figure(fitted.estimates[k++].standard_error) << '\n';
}

}  // namespace

void network(const arguments& given) {
  console out{given};
  const st::event_file file = read_events(given, out);
  st::network_options options{.strictness = given.strictness,
                              .l1_share = given.l1_share,
                              .penalties = given.penalties,
                              .fit = chosen_options(given, out)};
  if (given.criterion == "held-out" || !given.test_from.empty())
    options.criterion = st::network_criterion::held_out;
  if (!given.test_from.empty()) options.test_from = file.time_of(given.test_from);
  if (!given.allowed.empty())
    options.allowed = st::read_links(given.allowed, file.data.type_names(), given.encoding);

  const st::network_fit fitted = st::fit_network(chosen_shape(given, file), file.data, options);
  out.object.update(fit_json(fitted, fitted.model, file));
  for (const auto& [penalty, links, log_likelihood, score] : fitted.path)
    out.object["path"].push_back({{"penalty", penalty},
                                  {"links", links},
                                  {"log_likelihood", log_likelihood},
                                  {"score", score}});
  out.object["penalties"] = fitted.penalties;
  out.object["spectral_radius"] = fitted.model.spectral_radius();
  out.text << st::detail::network_summary(fitted) << "spectral radius "
           << st::detail::rounded(fitted.model.spectral_radius(), 2) << '\n';
  report_b_value(fitted.model.like(), out);
  report_check(fitted.model, file.data, out);
  out.warn(own_warnings(fitted.warnings, file.data));
  if (out.reporting()) out.figures = {st::plot_links(fitted), st::plot_path(fitted)};
  draw_model(fitted.model, file, out);
  write_output(given.links, [&](std::ostream& stream) { write_links(stream, fitted); });
  save_model(given.output, fitted.model, file);
  out.finish();
}

}  // namespace program
