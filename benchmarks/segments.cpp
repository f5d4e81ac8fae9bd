// Kernels without a formula, and segmentation.

#include <cstddef>
#include <fstream>
#include <functional>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// The first regime of Zhou et al., which has four events in a unit of time.
st::events first_regime(double events) {
  st::random_engine random{1};
  const st::hawkes model{st::constant_baseline{2}, st::branching{0.5}, st::exponential_kernel{{2}}};
  return st::simulate(model, st::window{0, events / 4}, random);
}

std::string heights_json(const st::step_effects& effects) {
  std::string text;
  for (const Eigen::MatrixXd& bin : effects.heights)
    text += st::detail::concat(text.empty() ? "[" : ",", bin(0));
  return text + "]";
}

}  // namespace

void segments(double largest) {
  const st::segment_options smoothed{
      .sectors = 10, .bins = {6, 40}, .method = st::segment_method::gp_mrs};
  const st::events paper = first_regime(120'000);
  std::cout << "GP-MRS on 120,000 events with 40 bins: "
            << rounded(1e3 * seconds([&] { (void)st::rank_cuts(paper, smoothed); }), 3)
            << " ms\n\n";

  using work = std::function<void(const st::events&)>;
  const std::vector<std::pair<std::string, work>> methods{
      {"GP-MRS, 40 bins", [&](const st::events& data) { (void)st::rank_cuts(data, smoothed); }},
      {"Wiener-Hopf, 20 bins",
       [](const st::events& data) {
         (void)st::wiener_hopf(st::cumulants_of(data, st::even_edges(0, 3, 20)));
       }},
      {"EM, 20 bins",
       [](const st::events& data) {
         (void)st::fit_histogram(data, {.bins = {3, 20}});
       }},
      {"segment, nothing given", [](const st::events& data) { (void)st::segment(data); }}};
  st::detail::text_table table{{"", "events", "ns/event", "time for 10x events", "bytes/event"}};
  for (const auto& method : methods) {
    double before = 0;
    for (const double events : {largest / 100, largest / 10, largest}) {
      const st::events data = first_regime(events);
      double took = 0;
      const double bytes = peak_bytes([&] { took = seconds([&] { method.second(data); }); });
      table.push_back({method.first, rounded(events), rounded(1e9 * took / events, 4),
                       before > 0 ? rounded(took / before, 3) : "", rounded(bytes / events, 3)});
      before = took;
    }
  }
  std::cout << markdown(table);
}

void histograms(double events, const std::string& path) {
  const st::events data = first_regime(events);
  std::ofstream file{path};
  for (const double time : data.sequences()[0].times()) file << st::detail::to_text(time) << '\n';
  st::step_effects by_cumulants;
  st::step_effects by_em;
  const double cumulants_took = seconds(
      [&] { by_cumulants = st::wiener_hopf(st::cumulants_of(data, st::even_edges(0, 3, 20))); });
  const double em_took = seconds([&] {
    by_em = st::fit_histogram(data, {.bins = {3, 20}}).effects;
  });
  std::cout << st::detail::concat(R"({"wiener_hopf":)", cumulants_took,
                                  R"(,"wiener_hopf_heights":)", heights_json(by_cumulants),
                                  R"(,"em":)", em_took, R"(,"em_heights":)", heights_json(by_em),
                                  "}\n");
}
