// The synthetic study of Zhou et al.: three regimes, with cuts at 200 and 600.

#include <cstddef>
#include <iostream>
#include <vector>

#include <stipple/process/simulate.hpp>

#include "five_models.hpp"

namespace st = stipple;

namespace {

st::any_hawkes regime(double baseline, double branching, double rate) {
  return st::hawkes{st::constant_baseline{baseline}, st::branching{branching},
                    st::exponential_kernel{{rate}}};
}

st::events forty_sequences(st::random_engine& random) {
  const st::segmented_hawkes truth{{regime(2, 0.5, 2), regime(1.5, 0.5, 4), regime(1, 0.75, 4)},
                                   {200, 600}};
  std::vector<st::sequence> runs;
  while (runs.size() < 40) runs.push_back(st::simulate(truth, {0, 1000}, random));
  return runs;
}

void print_two_cuts(const st::events& data, std::size_t sectors, std::size_t bins) {
  std::cout << sectors << '\t' << bins;
  for (const auto method :
       {st::segment_method::mrs, st::segment_method::gp_mrs, st::segment_method::optimal}) {
    const auto cuts =
        st::rank_cuts(data, {.sectors = sectors, .bins = {6, bins}, .method = method}).cuts[2];
    std::cout << '\t' << static_cast<int>(cuts[0]) << ' ' << static_cast<int>(cuts[1]);
  }
  std::cout << '\n';
}

}  // namespace

int main() {
  st::random_engine random{1};
  const st::events data = forty_sequences(random);

  std::cout << "Table 1: the paper's hierarchy\n";
  const auto hierarchy =
      st::rank_cuts(data, {.sectors = 10, .bins = {6, 8}, .method = st::segment_method::mrs});
  for (const std::vector<double>& cuts : hierarchy.cuts) {
    std::cout << cuts.size() + 1 << ':';
    for (const double cut : cuts) std::cout << ' ' << cut;
    std::cout << '\n';
  }

  std::cout << "\nTables 2 and 3: the first two cuts\nsectors\tbins\tMRS\tGP-MRS\toptimal\n";
  for (const std::size_t sectors : {3, 10, 16, 20}) print_two_cuts(data, sectors, 8);
  for (const std::size_t bins : {10, 20, 30, 40, 200}) print_two_cuts(data, 10, bins);

  std::cout << "\nWith nothing given\n" << st::segment(data);
  std::cout << "\nTable 4\n" << five_models(data, forty_sequences(random), 1000, {});
}
