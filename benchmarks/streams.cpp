// A live feed: the time of an update, and drift.

#include <chrono>
#include <cmath>
#include <cstddef>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// Nanoseconds for each call, timed in batches; a batch of one includes a reading of the clock.
template <class Call>
std::vector<double> latencies(const std::vector<st::event>& feed, std::size_t batch, Call call) {
  std::vector<double> times(feed.size() / batch);
  for (std::size_t k = 0; k < times.size(); ++k) {
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t i = k * batch; i < (k + 1) * batch; ++i) call(feed[i]);
    times[k] =
        std::chrono::duration<double, std::nano>{std::chrono::steady_clock::now() - start}.count() /
        static_cast<double>(batch);
  }
  return times;
}

}  // namespace

void streams(double events) {
  const std::size_t types = 10;
  const st::constant_baseline background{std::vector<double>(types, 0.1)};
  const st::branching ratios{Eigen::MatrixXd::Constant(types, types, 0.05).eval()};
  const st::hawkes model{background, ratios, st::exponential_kernel{}};
  std::vector<st::event> feed;
  st::random_engine random{1};
  st::simulate_into(model, {0, 5e5}, random, [&](const st::event& next) { feed.push_back(next); });

  st::detail::text_table table{{"10 types, ns an event", "median in batches of 32",
                                "over the floor", "alone with the clock: median",
                                "99.9th percentile"}};
  double floor = 0;
  const auto add_row = [&](const std::string& name, const auto& make) {
    const double median = st::detail::quantile_of(latencies(feed, 32, make()), 0.5);
    const std::vector<double> alone = latencies(feed, 1, make());
    if (floor == 0) floor = median;
    table.push_back({name, rounded(median, 3), rounded(median / floor, 3),
                     rounded(st::detail::quantile_of(alone, 0.5), 3),
                     rounded(st::detail::quantile_of(alone, 0.999), 4)});
  };
  std::vector<double> levels(background.type_count(), 1.0);
  add_row("floor: an exponential and a pass", [&] {
    return [&levels, last = 0.0](const st::event& next) mutable {
      const double decay = std::exp(std::exchange(last, next.time) - next.time);
      for (double& level : levels) level = level * decay + 0.05;
    };
  });
  double sum = 0;
  const auto updater = [&sum](const auto& own, bool asks) {
    return [&sum, &own, asks] {
      return [&sum, asks, live = st::intensity{own}](const st::event& next) mutable {
        live.add(next);
        for (std::size_t type = 0; asks && type < types; ++type) sum += live.at(next.time, type);
      };
    };
  };
  const st::any_hawkes power_law = st::hawkes{background, ratios, st::lomax_kernel{}};
  add_row("update, exponential kernel", updater(model, false));
  add_row("update and all intensities", updater(model, true));
  add_row("update, Lomax kernel", updater(power_law, false));
  std::cout << markdown(table);
  if (!std::isfinite(sum + levels[0])) std::cout << "the intensities are not finite\n";

  // A fresh start on the last thousand events has had no time to drift.
  st::intensity live{model};
  std::vector<st::event> last(1000);
  std::size_t count = 0;
  const double bytes = peak_bytes([&] {
    st::simulate_into(model, {0, events / 2}, random,
                      [&](const st::event& next) { live.add(last[count++ % last.size()] = next); });
  });
  st::intensity fresh{model, last[count % last.size()].time};
  for (std::size_t i = 0; i < last.size(); ++i) fresh.add(last[(count + i) % last.size()]);
  const double now = events / 2;
  const double integral = 0.1 * now + 0.05 * static_cast<double>(count) - (fresh.at(now) - 0.1);
  std::cout << "\nAfter " << count << " events simulated into it, in " << rounded(bytes / 1e6, 2)
            << " MB, the relative drift is "
            << rounded(std::abs(live.at(now) / fresh.at(now) - 1), 2) << " in the intensity and "
            << rounded(std::abs(live.compensator(now) / integral - 1), 2)
            << " in the compensator\n";
}
