#include <cmath>
#include <cstddef>
#include <numbers>
#include <sstream>
#include <vector>

#include <stipple/io/any_model_file.hpp>

#include "support/files.hpp"

namespace {

auto quake_model(double alpha, const st::mark_distribution& magnitudes) {
  return st::hawkes{
      st::constant_baseline{0.5}, st::branching{0.5}, st::exponential_kernel{{.rate = 2}},
      st::exponential_marks{{.alpha = alpha, .reference = 3, .distribution = magnitudes}}};
}

st::sequence with_marks(const std::vector<double>& marks) {
  return st::sequence{st::event_columns{.times = std::vector<double>(marks.size()), .marks = marks},
                      st::window{0, 1}};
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

TEST_CASE("The b-value of binned magnitudes is Tinti and Mulargia's, with their error") {
  const st::events data = st::read_events(source_path("tests/data/faults/binned_marks.csv"),
                                          {.time = "time", .mark = "mag"})
                              .data;
  const auto marks = data.sequences()[0].marks();
  const double growth = 1 + 0.1 / (st::detail::mean_of(marks) - 3);
  // The minimum may also be given as the lower edge of the first bin.
  const auto law = st::gutenberg_richter::estimated_from(data, GENERATE(3.0, 2.95));
  CHECK(law.values().bin_width == 0.1);
  CHECK(law.values().minimum == 3);
  CHECK_THAT(law.values().b_value, WithinAbs(1.0104, 5e-5));
  CHECK_THAT(law.values().b_value, near(std::log10(growth) / 0.1));
  CHECK_THAT(law.standard_error(),
             near((growth - 1) / (0.1 * std::numbers::ln10 *
                                  std::sqrt(static_cast<double>(marks.size()) * growth))));
}

TEST_CASE("The b-value allows for bins and a maximum, and its error is its spread") {
  const double width = GENERATE(0.0, 0.01, 0.25);
  // Magnitudes with b = 0.8 are rounded, and kept from 2 to 3.5.
  st::random_engine random{4};
  std::vector<double> scores;
  while (scores.size() < 400) {
    std::vector<double> marks;
    while (marks.size() < 500) {
      const double excess = random.exponential() / (0.8 * std::numbers::ln10);
      const double mark = 2 + (width > 0 ? width * std::floor(excess / width) : excess);
      if (mark <= 3.5) marks.push_back(width > 0 ? static_cast<float>(mark) : mark);
    }
    const auto law = st::gutenberg_richter::estimated_from(with_marks(marks), 2, 3.5);
    REQUIRE_THAT(law.values().bin_width, WithinRel(width, 1e-4));
    scores.push_back((law.values().b_value - 0.8) / law.standard_error());
  }
  CHECK_THAT(st::detail::mean_of(scores), WithinAbs(0, 4 / std::sqrt(400)));
  CHECK_THAT(st::detail::variance_of(scores), WithinAbs(1, 4 * std::sqrt(2.0 / 400)));
}

TEST_CASE("A few marks with another digit leave the bins as they are") {
  const auto law = st::gutenberg_richter::estimated_from(
      with_marks({3, 3, 3, 3.1, 3.1, 3.2, 3.2, 3.27, 3.3, 3.5, 3.6, 4.1}), 3);
  CHECK(law.values().bin_width == 0.1);
  // Where they are many, the commonest marks still have only one digit.
  std::vector<double> mixed;
  for (int k = 0; k < 200; ++k) mixed.insert(mixed.end(), k % 10 == 0 ? 10 : 1, 3 + k / 100.0);
  CHECK(st::gutenberg_richter::estimated_from(with_marks(mixed), 3).values().bin_width == 0.01);
  CHECK_REFUSED(st::gutenberg_richter::estimated_from(with_marks({3, 3.9, 4, 4}), 3, 4),
                {"do not grow rarer"});
}

TEST_CASE("A binned law draws its bins, has their moments, and is saved with them") {
  const st::gutenberg_richter law{{.b_value = 1, .minimum = 3, .maximum = 3.35, .bin_width = 0.1}};
  const std::vector<double> bins{3, 3.1, 3.2, 3.3};
  st::random_engine random{1};
  std::vector<double> drawn(10'000);
  for (double& mark : drawn) mark = law.draw(random);
  double whole = 0;
  for (const double bin : bins) whole += std::pow(10, -bin);
  double moment = 0;
  for (const double bin : bins) {
    const double chance = std::pow(10, -bin) / whole;
    moment += chance * std::exp(1.5 * (bin - 3));
    CHECK_THAT(static_cast<double>(std::erase(drawn, bin)),
               WithinAbs(1e4 * chance, 4 * std::sqrt(1e4 * chance)));
  }
  CHECK(drawn.empty());
  CHECK_THAT(law.exponential_moment(1.5, 3), near(moment));
  const double rarer = std::pow(10, -0.1);
  CHECK_THAT(st::gutenberg_richter({.minimum = 3, .bin_width = 0.1}).exponential_moment(1.5, 3),
             near((1 - rarer) / (1 - rarer * std::exp(0.15))));

  std::stringstream file;
  st::save_model(file, quake_model(1.5, law));
  CHECK_THAT(st::load_model<st::any_hawkes>(file).model.spectral_radius(), near(0.5 * moment));
}

TEST_CASE("Ogata's K is finite in any unit of time") {
  const double power = GENERATE(1.2, 100.0);
  const double scale = GENERATE(1e-6, 1e14);
  const st::hawkes model{st::constant_baseline{2 / scale}, st::branching{0.5},
                         st::omori_kernel{{power, scale, 50 * scale}}};
  const st::ogata_parameters ogata = st::in_ogata_form(model, 0);
  CHECK((ogata.time_unit == 1) == (power < 2));
  // Its formula gives the model's intensity, some time after one event.
  const double age = scale / 100;
  CHECK_THAT(
      (ogata.mu + ogata.k * std::pow(age / ogata.time_unit + ogata.c, -ogata.p)) / ogata.time_unit,
      WithinRel(
          (2 + 0.5 * (power - 1) * std::pow(1.01, -power) / (1 - std::pow(51, 1 - power))) / scale,
          1e-9));
}
