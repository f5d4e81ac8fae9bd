// These also run under the thread sanitizer: scripts/thread-sanitizer.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include <stipple/io/read_events.hpp>

#include "support/networks.hpp"

namespace {

/// Long enough for blocks, with ties, history and a gap.
st::sequence long_run() {
  st::event_columns columns = simulated(two_types<st::exponential_kernel>({}), 80'000).columns();
  for (double& time : columns.times) time = std::round(time * 8) / 8;
  return st::sequence{columns, st::window{{100, 30'000}, {31'000, 80'000}}};
}

void check_alike(const std::function<Eigen::MatrixXd(std::size_t threads)>& work) {
  const Eigen::MatrixXd alone = work(1);
  CHECK(alone.allFinite());
  CHECK(work(2) == alone);
  CHECK(work(5) == alone);
}

}  // namespace

TEST_CASE("Blocks of a sequence add up to the walk through it, on any number of threads") {
  const st::sequence run = long_run();
  const st::events data{{run.observed_in({0, 50}), run, base_events(), base_events()}};
  const auto check = [&](const auto& model, bool splits) {
    const st::detail::shards parts{data, 0};
    CHECK((parts.count(st::detail::reach_in(model, parts)) > 3) == splits);
    Eigen::VectorXd gradient = Eigen::VectorXd::Zero(model.values().size());
    double value = 0;
    for (const st::sequence& each : data.sequences())
      value += st::detail::walked_log_likelihood(model, each, st::detail::as_span(gradient));
    const st::value_and_gradient alone = st::likelihood{data}.with_gradient(model);
    CHECK_THAT(alone.value, near(value, 1e-12));
    CHECK(alone.gradient.isApprox(gradient, 1e-9));
    const st::value_and_gradient shared = st::likelihood{data, 3}.with_gradient(model);
    CHECK(shared.value == alone.value);
    CHECK(shared.gradient == alone.gradient);
  };
  const st::any_hawkes plain = two_types<st::exponential_kernel>({});
  check(plain, true);
  check(plain.with("rate", 1e-3), false);
  check(st::any_hawkes{st::hawkes{st::constant_baseline{0.5, 0.2},
                                  st::branching{{0.4, -0.001}, {0.2, 0.3}},
                                  st::exponential_kernel{}, st::relu_link{}}},
        true);
  // The slow term has no weight, but the slope by that weight still feels it.
  check(st::any_hawkes{two_types<st::exponential_sum_kernel<2>>(
            st::exponential_sum_kernel<2>{{.rates = {5, 0.1}, .weights = {1, 0}}})},
        true);
  check(random_network(2), true);
  // These never fade, so their blocks start from a condensed past.
  check(st::any_hawkes{two_types<st::lomax_kernel>({})}, true);
  check(st::any_hawkes{two_types<st::omori_kernel>(st::omori_kernel{{0.8, 0.1, 1e5}})}, true);
}

TEST_CASE("Blocks under a power law keep the weights of marks, far from time 0") {
  const st::any_hawkes model =
      st::etas{st::constant_baseline{1}, st::branching{0.28}, st::omori_kernel{{1.2, 0.05, 1e5}},
               st::exponential_marks{{.alpha = 1, .distribution = st::gutenberg_richter{{}}}}};
  st::event_columns columns = simulated(model, 55'000).columns();
  for (double& time : columns.times) time += 1.7e9;
  const st::sequence run{columns};
  Eigen::VectorXd gradient = Eigen::VectorXd::Zero(model.values().size());
  const double value = st::detail::walked_log_likelihood(model, run, st::detail::as_span(gradient));
  const st::value_and_gradient alone = st::likelihood{run}.with_gradient(model);
  CHECK_THAT(alone.value, near(value, 1e-12));
  CHECK(alone.gradient.isApprox(gradient, 1e-8));
  CHECK_THAT(st::log_likelihood(model, run), near(value, 1e-12));
  CHECK(st::likelihood{run, 3}.with_gradient(model).gradient == alone.gradient);
}

TEST_CASE("An MTD fit of many sequences is the same on any number of threads") {
  const st::mtd model{{0.6, 0.4}, st::lomax_transition{{3.5, 2}}};
  std::vector<st::sequence> runs;
  for (std::uint64_t seed = 0; seed < 30; ++seed) runs.push_back(simulated(model, 1500, seed));
  const st::events data{runs};
  const auto fit = [&](std::size_t threads) {
    return st::fit(model, data, {.search = false, .threads = threads});
  };
  check_alike([&](std::size_t threads) { return fit(threads).model.values(); });
  CHECK_THAT(fit(2).log_likelihood, near(st::log_likelihood(fit(2).model, data), 1e-12));
}

TEST_CASE("A large table reads the same on two threads, and its errors keep their lines") {
  std::string text = "time,type\n";
  for (int row = 0; row < 330'000; ++row)
    text += st::detail::concat(row / 2, row % 7 == 0 ? ",\"a \"\"long\"\" name,\non two lines\"\n"
                                                     : ",another long name, \n");
  const auto read = [&](const std::string& ending, std::size_t threads) {
    std::istringstream in{text + ending};
    return st::read_events(in, {.type = "type", .threads = threads}).data;
  };
  const st::events alone = read("", 1);
  CHECK(alone.type_names() ==
        std::vector<std::string>{"a \"long\" name,\non two lines", "another long name"});
  CHECK(alone.scored_count() == 330'000);
  CHECK(read("", 2).sequences()[0].columns().types == alone.sequences()[0].columns().types);
  const std::string line = st::detail::concat("line ", 2 + 330'000 + 47'143);
  CHECK_REFUSED(read("soon,b\n", 2), {line, "soon"});
  CHECK_REFUSED(read("1,\xff\n", 2), {line, "not text"});
}

TEST_CASE("An event that only its faded past makes possible is not lost at a cut") {
  std::vector<double> times(70'000);
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = 50 * static_cast<double>(i);
  const st::sequence run{times, st::window{1, times.back()}};
  const double each = -100 - 0.5;  // An intensity of exp(-100), and half a child.
  CHECK_THAT(st::log_likelihood(base_model().with("baseline", 0), run), near(69'999 * each, 1e-6));
}

TEST_CASE("Fits are the same on any number of threads") {
  const st::sequence run = long_run();
  check_alike([&](std::size_t threads) {
    return st::fit<st::hawkes<>>(run, {.threads = threads}).model.values();
  });
  const st::sequence network = simulated(random_network(20), 600);
  check_alike([&](std::size_t threads) {
    return st::fit_network(network, {.fit = {.threads = threads}}).model.values();
  });
  check_alike([&](std::size_t threads) {
    return st::fit_network<st::gamma_kernel>(network,
                                             {.fit = {.fixed = {{"shape", 2}}, .threads = threads}})
        .model.values();
  });
  const st::spatial_hawkes in_space{
      base_model(),
      st::spatial_gaussian{{0.1}},
      {.background = st::uniform_background{}, .region = st::box{{0, 5}, {0, 5}}}};
  const st::sequence located = simulated(in_space, 3000);
  check_alike([&](std::size_t threads) {
    return st::fit(in_space, located, {.threads = threads}).model.values();
  });
  const st::sequence single = simulated(base_model(), 1500);
  check_alike([&](std::size_t threads) {
    return st::fit_histogram(single, {.threads = threads}).model.values();
  });
  check_alike([&](std::size_t threads) {
    return st::segment(single, {.segments = 2, .threads = threads}).model.values();
  });
}

TEST_CASE("Chains and paths are the same on any number of threads") {
  const auto check = [](const auto& model) {
    const st::sequence run = simulated(model, 150);
    check_alike([&](std::size_t threads) {
      st::random_engine random{1};
      return st::sample(model, run, {.warmup = 40, .draws = 20, .threads = threads}, random).draws;
    });
    check_alike([&](std::size_t threads) {
      st::random_engine random{1};
      return st::forecast(model, run, {.horizon = 5, .paths = 300, .threads = threads}, random)
          .counts;
    });
  };
  check(st::any_hawkes{two_types<st::gamma_kernel>(st::gamma_kernel{{2, 0.4}})});
  check(st::mtd{{0.6, 0.4}, st::gamma_transition{}});
}

TEST_CASE("Loops inside a parallel loop keep to its threads") {
  std::vector<std::thread::id> outer(2);
  std::vector<std::thread::id> inner(200);
  st::detail::parallel_for(2, 2, [&](std::size_t i) {
    outer[i] = std::this_thread::get_id();
    st::detail::parallel_for(
        100, 2, [&](std::size_t k) { inner[100 * i + k] = std::this_thread::get_id(); });
  });
  for (std::size_t k = 0; k < inner.size(); ++k) CHECK(inner[k] == outer[k / 100]);
}
