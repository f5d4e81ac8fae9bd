#include <cmath>
#include <numbers>

#include "support/files.hpp"

namespace {

auto quake_model(double alpha, const st::mark_distribution& magnitudes) {
  return st::hawkes{
      st::constant_baseline{0.5}, st::branching{0.5}, st::exponential_kernel{{.rate = 2}},
      st::exponential_marks{{.alpha = alpha, .reference = 3, .distribution = magnitudes}}};
}

}  // namespace

TEST_CASE("Case 20: marks scale offspring, and the branching ratio allows for their law") {
  const st::event_file file = read_text("time,m\n1,3.0\n2,5.0\n3,2.9\n4,3.5\n",
                                        {.mark = "m", .start = "0", .end = "5", .min_mark = 3});
  check_mentions(file.notes.at(0), {"1 event left out", "below 3"});
  const st::gutenberg_richter magnitudes{{.b_value = 1, .minimum = 3}};
  CHECK_THAT(st::log_likelihood(quake_model(1, magnitudes), file.data), near(-8.9944561676));
  CHECK_THAT(quake_model(1, magnitudes).spectral_radius(), near(0.8838520821));
  CHECK(std::isinf(quake_model(std::numbers::ln10, magnitudes).spectral_radius()));
  CHECK_THAT(quake_model(1, st::observed_marks{{3, 5}}).spectral_radius(),
             near(0.25 * (1 + std::exp(2))));
  // At alpha = b ln 10 every magnitude up to the maximum contributes alike.
  CHECK_THAT(quake_model(std::numbers::ln10, st::gutenberg_richter{{1, 3, 5}}).spectral_radius(),
             near(0.5 * 2 * std::numbers::ln10 / 0.99));
}

TEST_CASE("Simulated magnitudes give their b-value back") {
  const st::sequence run =
      simulated(quake_model(0.5, st::gutenberg_richter{{.b_value = 1.2, .minimum = 3}}), 5000);
  CHECK_THAT(st::gutenberg_richter::estimated_from(run, 3).values().b_value,
             WithinRel(1.2, 4 / std::sqrt(static_cast<double>(run.size()))));
}

TEST_CASE("Missing marks and explosive marks are named as the cause") {
  CHECK_REFUSED(st::log_likelihood(quake_model(1, {}), base_events()), {"uses marks", "have none"});
  CHECK_REFUSED(st::fit<st::etas>(base_events()), {"uses marks", "have none"});
  CHECK_REFUSED(simulated(quake_model(1, {}), 100), {"no distribution"});
  const auto wild = quake_model(2.5, st::gutenberg_richter{{.minimum = 3}});
  CHECK_REFUSED(simulated(wild, 1e4), {"explosive", "limit"});
  CHECK_REFUSED(st::moments{wild}, {"infinite", "maximum"});
  const auto fitted =
      st::fit(wild, simulated(quake_model(1, st::gutenberg_richter{{1, 3, 6}}), 100),
              {.fixed = {{"alpha", 2.5}}});
  CHECK(fitted.explosive);
  check_mentions(all_warnings(fitted), {"explosive", "infinite"});
}
