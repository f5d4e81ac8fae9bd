// The study of Deutsch and Ross: which products take orders from which?
//
//   cannibalisation                            simulated orders, of the paper's sizes
//   cannibalisation online_retail.csv teacups  one family of the UCI Online Retail invoice lines

#include <exception>
#include <fstream>
#include <iostream>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/io/read_events.hpp>
#include <stipple/stipple.hpp>

namespace st = stipple;

namespace {

using orders_model = st::hawkes<st::calendar_baseline, st::exponential_kernel, st::any_link>;

/// The paper's three models, sampled on a year and judged on the half year after it.
void simulated_study(const std::vector<double>& rates, const st::branching& ratios,
                     st::random_engine& random) {
  const st::calendar_baseline calendar{{.holidays = {"12-24..12-27"}}, rates};
  const st::kernel_table kernels{st::exponential_kernel{{.rate = 0.14}},
                                 st::exponential_kernel{{.rate = 0.33}}};
  const orders_model truth = orders_model{calendar, ratios, kernels, st::relu_link{}}
                                 .with("weekday[Sun]", 0.4)
                                 .with("month[Nov]", 1.6)
                                 .with("holiday", 0.2);
  const st::events orders = st::simulate(truth, st::window{0, 548}, random);
  const st::events year = orders.until(365);

  // As in the paper, the seasons come from all articles of the class: here, twenty others.
  const st::events others = st::simulate(
      st::hawkes{truth.baseline()}.with("baseline", 20 * rates[0]), st::window{0, 365}, random);
  const st::calendar_baseline seasons = calendar.plugged_in(others, random);

  std::vector<st::posterior_candidate> models{
      {"inhibition", orders_model::shaped_for(year, seasons, kernels, st::relu_link{})},
      {"excitation only", orders_model::shaped_for(year, seasons, kernels, {})},
      {"background only", st::poisson<st::calendar_baseline>::shaped_for(year, seasons)}};
  for (auto& each : models)
    each.options = {.priors = st::deutsch_ross_priors(*each.model().get_if<st::any_hawkes>()),
                    .threads = 0};
  const auto ranking = st::compare_posteriors(models, orders, 365.0, random);

  std::cout << "== " << rates.size() << " articles, " << year.scored_count()
            << " orders in the year\n"
            << "true branching, with sources in the rows:\n"
            << ratios.matrix() << "\n\n"
            << ranking << '\n';
  for (const auto& each : ranking) {
    if (each.name == "inhibition")
      std::cout << st::interactions(each.sampled.as<st::any_hawkes>()) << '\n';
    for (const std::string& warning : each.sampled.warnings)
      std::cout << each.name << ": " << warning << '\n';
  }
}

/// One event for each invoice and product, without cancellations and free lines.
st::event_file read_orders(const std::string& path, const std::string& family) {
  std::ifstream in{path};
  if (!in) throw st::data_error{path + " cannot be read"};
  std::stringstream kept;
  kept << "time,product\n";
  std::set<std::string> seen;
  for (std::string line; std::getline(in, line);) {
    // Only the description may hold commas, so the fields after it are counted from the end.
    std::vector<std::string> fields;
    std::istringstream row{line};
    for (std::string field; std::getline(row, field, ',');) fields.push_back(field);
    if (fields.size() < 7 || fields.back() != family) continue;
    const auto last = fields.end();
    if (std::stod(last[-4]) > 0 && std::stod(last[-2]) > 0 &&
        seen.insert(fields[0] + ' ' + fields[1]).second)
      kept << last[-3] << ',' << fields[1] << '\n';
  }
  if (seen.empty()) throw st::data_error{path + " has no orders of the family " + family};
  return st::read_events(
      kept, {.type = "product", .start = "2010-12-01", .end = "2011-12-09 13:00"}, path);
}

void retail_study(const st::event_file& file, st::random_engine& random) {
  // The lines of an invoice must move together, or they would seem to trigger each other.
  const st::events orders =
      st::spread(file.data, {.resolution = 1.0 / 1440, .keep_ties = true}, random).data;
  const st::calendar_baseline calendar{
      {.axis = file.axis.value(),
       .by_hour = true,
       .closed = {"Sat", "21:00-06:00", "2010-12-24..2011-01-03", "2011-04-22..2011-04-25",
                  "2011-04-29", "2011-05-02", "2011-05-30", "2011-08-29"}}};
  const auto model =
      orders_model::shaped_for(orders, calendar, {{}, st::sharing::self_cross}, st::relu_link{});

  const auto fitted = st::fit(model, orders, {.threads = 0});
  std::cout << "== Maximum likelihood; rates are per day\n"
            << fitted << st::stability(fitted.model.branching());
  const auto sampled = st::sample(model, orders, {.threads = 0}, random);
  std::cout << "\n== Posterior\n" << sampled << '\n' << st::interactions(sampled);
}

}  // namespace

int main(int count, char** words) try {
  st::random_engine random{2022};
  if (count == 3) {
    retail_study(read_orders(words[1], words[2]), random);
  } else if (count == 1) {
    simulated_study({0.13, 0.18}, st::branching{{0.2, -0.5}, {0.0, 0.2}}, random);
    simulated_study({0.15, 0.37, 0.15, 0.23},
                    st::branching{{0.2, 0.0, 0.0, 0.0},
                                  {0.0, 0.25, 0.0, 0.0},
                                  {0.0, -0.5, 0.2, 0.0},
                                  {0.0, 0.0, -0.35, 0.25}},
                    random);
  } else {
    throw st::argument_error{"usage: cannibalisation [ONLINE_RETAIL.csv FAMILY]"};
  }
} catch (const std::exception& problem) {
  std::cerr << problem.what() << '\n';
  return 1;
}
