#include <iostream>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// 10,000 paths of 100 events, after histories of several lengths.
void time_paths(const std::string& name, const st::any_hawkes& truth,
                st::detail::text_table& table) {
  for (const double length : {4e3, 8e3, 1e5}) {
    st::random_engine random{1};
    const st::sequence history = st::simulate(truth, st::window{0, length}, random);
    const auto fitted = st::fit(truth, history, {.search = false});
    const auto time_of = [&](const auto& model, std::size_t paths) {
      return seconds([&] { (void)st::forecast(model, history, {100, paths}, random); }, 0.5);
    };
    const double known = time_of(fitted.model, 10'000);
    const double uncertain = time_of(fitted, 10'000);
    table.push_back({name, std::to_string(history.size()), rounded(known, 3), rounded(uncertain, 3),
                     rounded(uncertain / known, 3),
                     rounded((time_of(fitted.model, 60'000) - known) / 0.05, 3)});
  }
}

}  // namespace

void forecasts() {
  const st::hawkes plain{st::constant_baseline{0.5}, st::branching{0.5},
                         st::exponential_kernel{{2}}};
  st::detail::text_table table{
      {"kernel", "history", "known, s", "uncertain, s", "ratio", "one more path, us"}};
  time_paths("exponential", plain, table);
  time_paths("Lomax",
             st::hawkes{st::constant_baseline{0.5}, st::branching{0.5},
                        st::lomax_kernel{{.shape = 0.8, .scale = 0.5}}},
             table);
  std::cout << markdown(table) << '\n';

  table = {{"events", "first fit, s", "50 origins, s", "ratio"}};
  for (const double length : {2e3, 2e4, 2e5}) {
    st::random_engine random{1};
    const st::sequence run = st::simulate(plain, st::window{0, length}, random);
    const st::events first =
        st::sequence{run.times().first(run.count_in({0, length / 2})), st::window{0, length / 2}};
    const double fit = seconds([&] { (void)st::fit(first); });
    const double all = seconds([&] { (void)st::backtest({}, run, {length / 100}, random); });
    table.push_back(
        {std::to_string(run.size()), rounded(fit, 3), rounded(all, 3), rounded(all / fit, 3)});
  }
  std::cout << markdown(table);
}
