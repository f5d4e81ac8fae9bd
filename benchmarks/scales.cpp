// The multi-scale kernel, beside a power law for each pair.

#include <cstddef>
#include <iostream>
#include <string>

#include <stipple/io/read_events.hpp>

#include "commands.hpp"
#include "timing.hpp"

void scales_of_trades(const std::string& path) {
  const st::event_file file =
      st::read_events(path, {.time = "DT", .type = "SYMBOL", .unit = st::time_unit::s});
  const double split = file.time_of("14:05:19.052");
  const st::events training = file.data.until(split);
  const st::events test = file.data.after(split);
  st::detail::text_table table{{"a day of trades", "fit, s", "held-out log-likelihood, an event"}};
  const auto add = [&](const char* name, const auto& fit) {
    double score = 0;
    const double took = seconds([&] { score = st::log_likelihood(fit().model, test); }, 1);
    table.push_back(
        {name, rounded(took, 3), rounded(score / static_cast<double>(test.scored_count()), 4)});
  };
  add("multi-scale", [&] { return st::fit_multi_scale(training); });
  add("Lomax for each pair", [&] {
    return st::fit(st::hawkes<st::constant_baseline, st::lomax_kernel>::shaped_for(
                       training, {st::lomax_kernel{}, st::sharing::pair}),
                   training);
  });
  std::cout << markdown(table);
}

void scales(double largest) {
  const st::multi_scale_kernel both{{{2000, 0.4}, {0.5, 0.5}}};
  const st::multi_scale_kernel between{{{30}, {1}}};
  const st::any_hawkes truth{
      st::constant_baseline{0.5, 0.3}, st::branching{{0.5, 0.4}, {0.0, 0.3}},
      st::kernel_table<st::multi_scale_kernel>{{{both, between}, {between, both}}}};
  st::detail::text_table table{
      {"events of two types", "fit, s", "ns an event", "bytes an event", "parameters"}};
  for (const double share : {0.01, 0.1, 1.0}) {
    st::random_engine random{1};
    const st::sequence run = st::simulate(truth, st::window{0, share * largest / 2}, random);
    const auto count = static_cast<double>(run.size());
    double took = 0;
    std::size_t parameters = 0;
    const double bytes = peak_bytes(
        [&] { took = seconds([&] { parameters = st::fit_multi_scale(run).free_count(); }, 0.1); });
    table.push_back({rounded(count, 8), rounded(took, 3), rounded(1e9 * took / count, 3),
                     rounded(bytes / count, 3), st::detail::to_text(parameters)});
  }
  std::cout << markdown(table);
}
