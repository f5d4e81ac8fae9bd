// The likelihood with its gradient, and the simulation, of each model beside the least arithmetic
// that they need.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "timing.hpp"

namespace {

/// Nanoseconds for one number in the cache.
struct step_costs {
  double exp = on_block([](std::vector<double>& values) {
    std::ranges::fill(values, -0.5);
    st::detail::exp_in_place(values);
  });
  double log = on_block([](std::vector<double>& values) {
    std::ranges::fill(values, 1.5);
    st::detail::log_in_place(values);
  });
  double multiply_add = on_block([](std::vector<double>& values) {
    st::detail::in_vectors([&values]<class Pack>() {
      // Enough sums side by side that none waits for another.
      constexpr std::size_t count = 8;
      std::array<Pack, count> sums{};
      for (std::size_t i = 0; i < values.size(); i += count * Pack::width)
        st::detail::unrolled<count>([&](auto k) STIPPLE_IN_PACKS {
          sums[k] = sums[k] * 0.5 + Pack::at(&values[i + k * Pack::width]);
        });
      st::detail::unrolled<count>(
          [&](auto k) STIPPLE_IN_PACKS { (sums[k] * 0.25).store(&values[k * Pack::width]); });
    });
  });
  double draw = on_block([random = st::random_engine{1}](std::vector<double>& values) mutable {
    for (double& value : values) value = random.exponential();
  });

  static double on_block(const std::function<void(std::vector<double>&)>& work) {
    std::vector<double> values(512, 1.5);
    return 1e9 / 512'000 *
           seconds(
               [&] {
                 for (int i = 0; i < 1000; ++i) work(values);
               },
               0.3);
  }
};

class floor_table {
 public:
  st::detail::text_table rows{{"", "ns an event", "floor", "ratio", "the floor is"}};

  void add(const std::string& name, double cost, double floor, const std::string& made_of) {
    rows.push_back({name, rounded(cost, 4), rounded(floor, 3), rounded(cost / floor, 3), made_of});
  }

  template <st::process Process>
  void add_model(const std::string& name, const Process& model, double end, double floor,
                 const std::string& made_of, double draws = 0) {
    const auto simulation = [&] {
      st::random_engine random{1};
      return st::simulate(model, st::window{0, end}, random);
    };
    const st::sequence run = simulation();
    const double nano = 1e9 / static_cast<double>(run.size());
    add(name, nano * seconds([&] { (void)st::likelihood{run}.with_gradient(model); }, 0.7), floor,
        made_of);
    if (draws > 0)
      add("its simulation", nano * seconds(simulation, 0.7), draws * costs.draw,
          rounded(draws) + " draws");
  }

  step_costs costs;
};

}  // namespace

void floors() {
  floor_table table;
  const auto& [exp, log, multiply_add, draw] = table.costs;
  std::cout << "A vector exp takes " << rounded(exp, 3) << " ns for each number, a log "
            << rounded(log, 3) << " and a multiply-add " << rounded(multiply_add, 3)
            << ". A random draw takes " << rounded(draw, 3) << ".\n";
  const auto even = [](std::size_t types, const auto& kernel, double total = 0.5,
                       const st::any_link& link = {}) -> st::any_hawkes {
    const double share = 1 / static_cast<double>(types);
    return st::hawkes{st::constant_baseline{std::vector<double>(types, share)},
                      st::branching{Eigen::MatrixXd::Constant(types, types, share * total).eval()},
                      kernel, link};
  };
  const st::exponential_kernel plain;
  for (const std::size_t types : {1, 10, 100})
    table.add_model("exponential, " + st::detail::counted(types, "type"), even(types, plain), 2e5,
                    exp + log + 5 * static_cast<double>(types) * multiply_add,
                    "exp, log, 5 multiply-adds a type", types == 1 ? 2 : 3);
  // Four multiply-adds give the decay of a term that hardly moves.
  for (const auto& [name, model] : {std::pair{"Lomax", even(1, st::lomax_kernel{})},
                                    {"Gamma 0.5", even(1, st::gamma_kernel{{0.5}})},
                                    {"Gamma 4.5", even(1, st::gamma_kernel{{4.5}})}}) {
    const st::detail::recurrence rule{*model.triggering()->laws[0], 2e5, 3};
    const std::size_t products =
        rule.stages() * (rule.stages() + 1) / 2 + rule.forms(st::detail::quantity::density).size();
    table.add_model(
        name, model, 2e5, log + static_cast<double>(rule.terms() * (4 + products)) * multiply_add,
        st::detail::concat(rule.terms(), " terms x ", 4 + products, " multiply-adds"), 2);
  }
  table.add_model("ReLU", even(1, plain, -1.5, st::relu_link{}), 2e5,
                  exp + 2 * log + 5 * multiply_add, "one more log, for a root");
  table.add_model("softplus", even(1, plain, -1.5, st::softplus_link{{0.1}}), 2e4,
                  2 * exp + 2 * log + 72 * multiply_add, "2 exp, 2 logs, 6 polynomials");

  std::vector<st::network_link> links;
  for (std::size_t k = 0; k < 5000; ++k)
    links.push_back({(k / 5 + 1 + 37 * (k % 5)) % 1000, k / 5, 0.1});
  table.add_model(
      "sparse, 1,000 types",
      st::sparse_hawkes{st::constant_baseline{std::vector<double>(1000, 0.1)}, links, plain}, 5000,
      exp + log + 20 * multiply_add, "exp, log, 4 multiply-adds a link", 3);
  table.add_model("MTD, order 15",
                  st::mtd{std::vector<double>(15, 1.0 / 15), st::lomax_transition{{3.5, 2}}}, 1e5,
                  15 * (exp + log), "exp and log a lag", 2);
  // An event is felt to 13 digits within 30 units of lag plus half the squared distance in widths.
  const st::spatial_hawkes in_space{
      st::hawkes{st::constant_baseline{400}, st::branching{0.5}, plain},
      st::spatial_gaussian{{0.004}},
      {st::uniform_background{}, st::box{{0, 2}, {0, 2}}}};
  table.add_model("space, crowding 0.02", in_space, 125,
                  log + (1 + 0.02 * 450) * (exp + 8 * multiply_add),
                  "10 neighbours x (exp, 8 multiply-adds)", 4);

  st::random_engine random{1};
  const st::events data = st::simulate(even(1, plain), st::window{0, 2e5}, random);
  const double nano = 1e9 / static_cast<double>(data.scored_count());
  table.add("cumulants, 20 bins",
            nano * seconds([&] { (void)st::cumulants_of(data, st::even_edges(0, 6, 20)); }),
            13 * 4 * multiply_add, "13 pairs x 4 multiply-adds");
  const st::any_hawkes histogram = st::fit_histogram(data, {.bins = {6, 20}}).model;
  table.add_model("histogram, 20 bins", histogram, 2e5, log + 13 * 4 * multiply_add,
                  "log, 13 pairs x 4 multiply-adds", 3);
  std::cout << markdown(table.rows);
}
