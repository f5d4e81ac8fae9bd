#include <boost/math/quadrature/tanh_sinh.hpp>

#include "support/brute_force.hpp"
#include "support/models.hpp"

namespace {

/// The mean share of the offspring of a bin's events that comes before a time.
double share_before(const brute::delay& law, const st::counted_bin& source, double time) {
  boost::math::quadrature::tanh_sinh<double> rule;
  const auto reached = [&](double birth) { return birth < time ? law.cdf(time - birth) : 0.0; };
  return time <= source.start
             ? 0
             : rule.integrate(reached, source.start, source.end) / (source.end - source.start);
}

/// Each count is generalised Poisson, given the earlier ones.
double chance_by_definition(const std::vector<st::counted_bin>& bins, double baseline, double ratio,
                            const brute::delay& law) {
  double total = 0;
  for (const st::counted_bin& bin : bins) {
    double arrivals = baseline * (bin.end - bin.start);
    for (const st::counted_bin& source : bins) {
      if (source.start < bin.start && source.count > 0)
        arrivals += ratio * source.count *
                    (share_before(law, source, bin.end) - share_before(law, source, bin.start));
    }
    const double all = arrivals + ratio * share_before(law, bin, bin.end) * bin.count;
    total +=
        std::log(arrivals) + (bin.count - 1) * std::log(all) - all - std::lgamma(bin.count + 1);
  }
  return total;
}

st::events one_bin_of(double first, double second) {
  return {st::from_counts({{0, 1, first, 0}, {0, 1, second, 1}}), {"a", "b"}};
}

st::events by_day(const st::any_hawkes& truth, double days, std::uint64_t seed = 1) {
  return st::in_bins({simulated(truth, days, seed), truth.type_names()}, 1);
}

/// Gibbs sampling of each event's parent, and Metropolis steps of its time within its day, under
/// flat priors and a known exponential delay.
class latent_times {
 public:
  latent_times(std::span<const double> times, double end, double decay)
      : times_(times.begin(), times.end()), parents_(times.size()), end_{end}, decay_{decay} {}

  /// Gives a draw of the branching.
  double sweep() {
    int children = 0;
    double exposure = 0;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      draw_parent(i);
      const double moved = std::floor(times_[i]) + random_.uniform();
      if (-random_.exponential() < log_density(i, moved) - log_density(i, times_[i]))
        times_[i] = moved;
      children += parents_[i] ? 1 : 0;
      exposure -= std::expm1(-decay_ * (end_ - times_[i]));
    }
    baseline_ = draw_gamma(static_cast<int>(times_.size()) - children + 1, end_);
    return ratio_ = draw_gamma(children + 1, exposure);
  }

 private:
  void draw_parent(std::size_t i) {
    constexpr double reach = 12;
    double total = baseline_;
    parents_[i].reset();
    for (std::size_t j = 0; j < times_.size(); ++j) {
      if (times_[j] >= times_[i] || times_[j] < times_[i] - reach) continue;
      const double pull = ratio_ * decay_ * std::exp(-decay_ * (times_[i] - times_[j]));
      total += pull;
      if (random_.uniform() * total < pull) parents_[i] = j;
    }
  }

  [[nodiscard]] double log_density(std::size_t i, double time) const {
    double value = ratio_ * std::exp(-decay_ * (end_ - time));
    for (std::size_t j = 0; j < times_.size(); ++j) {
      const double delay = parents_[j] == i ? times_[j] - time : time - times_[j];
      if (parents_[j] == i || parents_[i] == j) value -= delay > 0 ? decay_ * delay : HUGE_VAL;
    }
    return value;
  }

  double draw_gamma(int shape, double rate) {
    double sum = 0;
    for (int k = 0; k < shape; ++k) sum += random_.exponential();
    return sum / rate;
  }

  std::vector<double> times_;
  std::vector<std::optional<std::size_t>> parents_;
  double end_;
  double decay_;
  double baseline_ = 0.5;
  double ratio_ = 0.5;
  st::random_engine random_{2};
};

}  // namespace

TEST_CASE("The chance of counts agrees with its definition, over uneven bins and a gap") {
  const std::vector<st::counted_bin> bins{{0, 1, 2}, {1, 2.5, 0}, {2.5, 3, 4},
                                          {3, 4, 0}, {4, 5, 0},   {5, 6, 1},
                                          {8, 9, 7}, {9, 9.1, 1}, {9.1, 12, 0}};
  const auto check = [&](const auto& kernel, const brute::delay& law) {
    const st::hawkes model{st::constant_baseline{0.7}, st::branching{0.6}, kernel};
    CHECK_THAT(st::likelihood{st::from_counts(bins)}.value(model),
               near(chance_by_definition(bins, 0.7, 0.6, law), 1e-6));
  };
  for (const double rate : {0.01, 1.0, 30.0})
    check(st::exponential_kernel{{.rate = rate}}, brute::exponential(rate));
  for (const double shape : {0.5, 2.0, 3.4})
    check(st::gamma_kernel{{shape, 0.8}}, brute::gamma(shape, 0.8));
  check(st::lomax_kernel{{.shape = 0.6, .scale = 0.1}}, brute::lomax(0.6, 0.1));
  check(rayleigh_kernel{}, brute::rayleigh(1));
}

TEST_CASE("The chances of two types' counts sum to 1, and the simulator follows them") {
  const st::any_hawkes plain = two_types<st::exponential_kernel>(st::exponential_kernel{{2}});
  for (const st::dispersion& spread : {st::dispersion{},
                                       {st::dispersion_form::batches, {0.6, 0.3}, 0.4},
                                       {st::dispersion_form::noise, {0.5, 1.5}, 0.7}}) {
    const st::any_hawkes model = plain.with_dispersion(spread);
    const auto chance = [&](double first, double second) {
      return std::exp(st::likelihood{one_bin_of(first, second)}.value(model));
    };
    double whole = 0;
    for (int pair = 0; pair < 60 * 60; ++pair) whole += chance(pair % 60, std::floor(pair / 60.0));
    CHECK_THAT(whole, near(1, 1e-6));

    constexpr int runs = 10'000;
    st::random_engine random{1};
    std::map<std::pair<int, int>, double> seen;
    for (int run = 0; run < runs; ++run) {
      const st::sequence drawn = st::simulate_counts(model, st::bin_grid{1}, {0, 1}, random);
      std::array<int, 2> counts{};
      for (const st::bin_count& cell : drawn.bins()->cells())
        counts.at(cell.type) = static_cast<int>(cell.count);
      ++seen[{counts[0], counts[1]}];
    }
    for (const auto& [first, second] : {std::pair{0, 0}, {1, 0}, {1, 1}, {2, 1}, {0, 2}}) {
      const double wanted = runs * chance(first, second);
      CHECK_THAT((seen[{first, second}]), WithinAbs(wanted, 4 * std::sqrt(wanted)));
    }
  }
}

TEST_CASE("The gradient of the chance of counts agrees with differences") {
  const st::any_hawkes truth =
      two_types<st::gamma_kernel>({st::gamma_kernel{{1.6, 0.7}}, st::sharing::pair});
  const st::events data = by_day(truth, 40);
  const st::likelihood scored{st::observed_as(data, {.past = st::steady_past(data)})};
  for (const st::dispersion& spread : {st::dispersion{},
                                       {st::dispersion_form::batches, {0.6, 0.3}, 0.4},
                                       {st::dispersion_form::noise, {0.5, 1.5}, 0.7}}) {
    const st::any_hawkes model = truth.with_dispersion(spread);
    const Eigen::VectorXd gradient = scored.with_gradient(model).gradient;
    for (Eigen::Index i = 0; i < gradient.size(); ++i) {
      const auto moved = [&](double step) {
        Eigen::VectorXd values = model.values();
        values[i] += step;
        return scored.value(model.with_values(values));
      };
      INFO(model.parameters()[i].name());
      CHECK_THAT(gradient[i], near((moved(1e-5) - moved(-1e-5)) / 2e-5, 1e-5));
    }
  }
}

TEST_CASE("A sampler of latent times gives the posterior that the counts do") {
  constexpr double days = 200;
  constexpr int sweeps = 1500;
  constexpr double decay = 1.5;
  const st::any_hawkes truth = base_model().with("rate", decay);
  const st::events data = by_day(truth, days);

  // Flat priors on the baseline and the branching, on a grid.
  double mass = 0;
  double first = 0;
  double second = 0;
  const st::likelihood scored{data};
  const double peak = scored.value(truth);
  for (int point = 0; point < 30 * 30; ++point) {
    const double ratio = (point % 30 + 0.5) / 30;
    const double baseline = 0.04 * (std::floor(point / 30.0) + 0.5);
    const double weight =
        std::exp(scored.value(truth.with("branching", ratio).with("baseline", baseline)) - peak);
    mass += weight;
    first += weight * ratio;
    second += weight * ratio * ratio;
  }
  const double mean = first / mass;
  const double deviation = std::sqrt(second / mass - mean * mean);

  latent_times sampler{data.sequences()[0].times(), days, decay};
  std::vector<double> draws(sweeps);
  for (double& draw : draws) draw = sampler.sweep();
  draws.erase(draws.begin(), draws.begin() + sweeps / 10);
  CHECK_THAT(st::detail::mean_of(draws), WithinAbs(mean, deviation / 3));
  CHECK_THAT(std::sqrt(st::detail::variance_of(draws)), WithinRel(deviation, 0.2));
}

TEST_CASE("Two types, and a Gamma delay, are recovered from daily counts") {
  const auto check = [](const st::any_hawkes& truth) {
    const st::fit_report fitted = st::fit(truth, by_day(truth, 6000));
    for (std::size_t i = 0; i < fitted.estimates.size(); ++i) {
      const st::estimate& each = fitted.estimates[i];
      INFO(each.name);
      CHECK_THAT(each.value, WithinAbs(truth.values()[i], 3.5 * each.standard_error));
      CHECK(each.standard_error < 0.3 * truth.values()[i]);
    }
  };
  check(two_types<st::exponential_kernel>(st::exponential_kernel{{.rate = 1}}));
  check(st::hawkes{st::constant_baseline{1.0}, st::branching{0.6}, st::gamma_kernel{{3, 1}}});
}

TEST_CASE("Ten billion events in bins are fitted, checked and forecast as counts") {
  const st::any_hawkes truth = base_model().with("baseline", 1e7).with("rate", 0.5);
  st::random_engine random{1};
  const st::events data = st::events{st::simulate_counts(truth, st::bin_grid{1}, {0, 500}, random)};
  REQUIRE(data.scored_count() > 40 * st::bin_counts::most_spread);
  const st::chosen_fit fitted = st::fit({.kernel = "exponential", .baseline = "constant"}, data);
  CHECK_THAT(fitted.model.spectral_radius(), WithinAbs(0.5, 0.01));
  CHECK_THAT(st::forecast(fitted, data.sequences()[0], {.horizon = 10, .paths = 50}, random).mean(),
             WithinRel(2e8, 0.001));
}

TEST_CASE("Counts that cannot be are refused") {
  CHECK_REFUSED(st::from_counts({3, -1}, 1), {"whole number from 0", "-1"});
  CHECK_REFUSED(st::from_counts({3, 1.5}, 1), {"whole number from 0", "1.5"});
  CHECK_REFUSED(st::from_counts({{0, 2, 1}, {1, 3, 1}}), {"overlap"});
  CHECK_REFUSED(st::from_counts({{0, 2, 1}, {0, 2, 1}}), {"overlap"});
}

TEST_CASE("Rounding is found where it matters, and heaps and orders are no triggering") {
  const st::sequence exact = simulated(base_model().with("branching", 0), 6000);
  const auto moved = [&](const std::function<double(double, std::size_t)>& move) {
    std::vector<double> times(exact.size());
    for (std::size_t i = 0; i < times.size(); ++i) times[i] = move(exact[i].time, i);
    return st::events{st::sequence{times, exact.window()}};
  };
  const auto on_grid = [](double time, double width) { return std::floor(time / width) * width; };
  CHECK(st::find_resolution(exact) == 0);
  CHECK(st::find_resolution(moved([&](double t, std::size_t) { return on_grid(t, 0.001); })) == 0);
  CHECK(st::find_resolution(moved([&](double t, std::size_t) { return on_grid(t, 2); })) == 2);

  const st::chosen_fit heaped =
      st::fit(moved([&](double t, std::size_t i) { return on_grid(t, i % 4 == 0 ? 1 : 5); }));
  CHECK(heaped.choice.data.resolution() == 5);
  CHECK(heaped.model.spectral_radius() == 0);

  const st::chosen_fit orders =
      st::fit(moved([&](double, std::size_t i) { return on_grid(exact[i / 3 * 3].time, 0.01); }));
  CHECK(orders.model.spectral_radius() == 0);
  CHECK(orders.fast_branching_bound > 0.5);
}

TEST_CASE("Noisy days are no triggering, and the result gives the bound") {
  st::random_engine random{1};
  std::vector<double> counts(1000);
  for (double& count : counts) {
    // Negative binomial, with a mean of 6 and four times the variance of a Poisson count.
    const double mean = 3 * (random.exponential() + random.exponential());
    count = static_cast<double>(st::detail::draw_poisson(mean, std::exp(-mean), random));
  }
  const st::chosen_fit fitted = st::fit(st::from_counts(counts, 1));
  CHECK(fitted.model.spectral_radius() == 0);
  CHECK_THAT(fitted.fast_branching_bound, WithinAbs(0.5, 0.05));
}

TEST_CASE("An MTD model of whole days needs no remedy for its ties") {
  const st::specification wanted{.process = "mtd", .order = 0, .transition = "weibull"};
  st::random_engine random{1};
  std::vector<double> days;
  for (double time = 0; days.size() < 4000; time += 2 * std::pow(random.exponential(), 1 / 0.7))
    days.push_back(std::floor(time));
  const st::chosen_fit fitted = st::fit(wanted, st::sequence{days});
  CHECK_THAT(fitted["shape"].value, WithinAbs(0.7, 0.04));
  CHECK_THAT(fitted["scale"].value, WithinAbs(2, 0.15));
}
