#include <filesystem>
#include <iostream>
#include <string>

#include <stipple/io/files.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/io/write_events.hpp>

#include "commands.hpp"
#include "timing.hpp"

void choosing(double largest) {
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / "stipple-benchmark.csv";
  st::detail::text_table table{{"truth", "events", "named, s", "chosen, s", "ratio"}};
  for (const bool cyclic : {false, true}) {
    const st::any_baseline background =
        cyclic ? st::any_baseline{st::harmonic_baseline{
                     {.period = 240, .harmonics = 1, .rates = {0.5}, .sines = {{0.5}}}}}
               : st::constant_baseline{0.5};
    for (const double share : {0.01, 0.1, 1.0}) {
      st::random_engine random{1};
      const st::sequence run = st::simulate(
          st::hawkes{background, st::branching{0.5}, st::exponential_kernel{{.rate = 2}}},
          st::window{0, share * largest}, random);
      st::write_file(path, [&](std::ostream& out) { st::write_events(out, run); });
      const double named = seconds([&] {
        const st::events data = st::read_events(path).data;
        (void)st::check(st::fit<st::hawkes<>>(data).model, data);
      });
      const double chosen = seconds([&] { (void)st::fit(st::read_events(path).data); });
      table.push_back({cyclic ? "a cycle and a kernel" : "a kernel", std::to_string(run.size()),
                       rounded(named, 3), rounded(chosen, 3), rounded(chosen / named, 3)});
    }
  }
  std::filesystem::remove(path);
  std::cout << markdown(table);
}
