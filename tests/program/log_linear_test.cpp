#include <cmath>
#include <cstddef>
#include <string>

#include "support/program.hpp"

namespace {

/// Ten runs in which "ask" and "reply" take turns, nine times in ten. A wait is 1 plus an
/// exponential time, whose rate is 1, or 4 if the last row is busy.
std::string dialogue_rows() {
  st::random_engine random{1};
  std::string rows = "run,time,kind,busy\n";
  for (int run = 0; run < 10; ++run) {
    double time = run;
    bool asks = true;
    for (int k = 0; k < 150; ++k) {
      const int busy = random.uniform() < 0.5 ? 1 : 0;
      rows += st::text::concat(run, ",", time, asks ? ",ask," : ",reply,", busy, "\n");
      time += 1 + random.exponential() / (1 + 3 * busy);
      asks = asks != (random.uniform() < 0.9);
    }
  }
  return rows;
}

const std::string dialogue_reading = " talk.csv --time time --type kind --sequence run";
const std::string benchmark_reading = " --time time --type type --sequence sequence --from-first";

double score_by_event(const json& scored) {
  return scored["log_likelihood"].get<double>() / scored["events"].get<double>();
}

/// Fits the training file of a public benchmark, and scores its test file.
json benchmark_result(const workplace& here, const std::string& stem) {
  (void)here.result_of("stipple fit '" + stem + "_train.csv' --process log-linear -o m.json" +
                       benchmark_reading);
  return here.result_of("stipple score '" + stem + "_test.csv' --model m.json" + benchmark_reading);
}

/// Also with each time moved at random within its cell of the grid.
json checked_benchmark(const std::string& name, double grid) {
  const workplace here;
  st::random_engine random{1};
  for (const std::string part : {"_train.csv", "_test.csv"}) {
    const st::events data =
        st::read_events(real_data(name + part),
                        {.time = "time", .type = "type", .sequence = "sequence"})
            .data;
    std::string rows = "sequence,time,type\n";
    for (std::size_t k = 0; k < data.sequences().size(); ++k) {
      const st::sequence& run = data.sequences()[k];
      for (std::size_t i = 0; i < run.size(); ++i)
        rows += st::text::concat(k, ",", run[i].time + grid * random.uniform(), ",",
                                 data.type_names()[run[i].type], "\n");
    }
    here.write("jittered" + part, rows);
  }
  json result = benchmark_result(here, real_data(name).string());
  CHECK_THAT(score_by_event(benchmark_result(here, "jittered")),
             WithinAbs(score_by_event(result), 0.002));
  return result;
}

}  // namespace

TEST_CASE("The program fits, tells, draws, scores, simulates and forecasts a log-linear process") {
  const workplace here;
  here.write("talk.csv", dialogue_rows());
  const json fitted =
      here.result_of("stipple fit" + dialogue_reading +
                     " --process log-linear --state busy -o m.json --report r.html");
  check_mentions(fitted["finding"].dump(),
                 {"of type ask multiplies the rate of type reply",
                  "A rise of busy from 0 to 1 multiplies the rate of type ask"});
  check_mentions(text_of(here / "r.html"), {"Effect of one event", "ask on reply", "Hazard"});

  const json scored = here.result_of("stipple score" + dialogue_reading + " --model m.json");
  CHECK(scored["events"] == 1490);
  CHECK_THAT(scored["log_likelihood"].get<double>(), near(fitted["log_likelihood"].get<double>()));
  CHECK_THAT(scored["type_accuracy"].get<double>(), WithinAbs(0.9, 0.025));

  // A wait lasts 1.625 on average.
  const json ahead = here.result_of("stipple forecast" + dialogue_reading +
                                    " --where run=0 --model m.json --horizon 0.9 --paths 200");
  CHECK(ahead["chance_of_none"] > 0.98);
  const outcome drawn = here.run("stipple simulate --model m.json --end 100 | tail -n +2 | wc -l");
  CHECK(std::stoi(drawn.out) > 50);
  CHECK(std::stoi(drawn.out) < 100);

  here.check_refused("stipple sample" + dialogue_reading + " --model m.json", {"not sampled"});
  here.check_refused("stipple watch talk.csv --type kind --model m.json", {"state columns"});
  here.check_refused("stipple fit" + dialogue_reading + " --state busy", {"--process log-linear"});
  here.check_refused("stipple fit" + dialogue_reading + " --process log-linear --state kind",
                     {"line 2", "kind"});
}

TEST_CASE("On held-out sequences with a dead time, the log-linear process ranks first") {
  const workplace here;
  here.write("talk.csv", dialogue_rows());
  const json ranked = here.result_of("stipple compare" + dialogue_reading +
                                     " --process log-linear --hold-out 0.3 --from-first --where "
                                     "'run<3' --baseline constant --past empty");
  CHECK(ranked["models"][0]["name"] == "log-linear");
  CHECK(ranked["models"][0]["events"] == 2 * 149);
  CHECK(ranked["models"][0]["test_log_likelihood"].get<double>() >
        ranked["models"][1]["test_log_likelihood"].get<double>() + 50);
}

TEST_CASE("With --from-first a sequence is scored from its second event to its last") {
  const workplace here;
  here.write("two.csv", "run,time\na,0\na,1\na,4\nb,2\nb,3\nb,5\nb,8\n");
  const json fitted = here.result_of(
      "stipple fit two.csv --sequence run --from-first --kernel none --baseline constant -o "
      "m.json");
  // Five events in a time of 4 + 6. The model remembers how they were read.
  const double wanted = 5 * std::log(0.5) - 5;
  CHECK_THAT(fitted["log_likelihood"].get<double>(), near(wanted));
  CHECK_THAT(here.result_of("stipple score two.csv --sequence run --model m.json")["log_likelihood"]
                 .get<double>(),
             near(wanted));
  here.check_refused("stipple fit two.csv --sequence run --from-first --end 9", {"--end"});
}

TEST_CASE("The log-linear process reaches the neural models on Taxi", "[.long-data]") {
  const json result = checked_benchmark("taxi", 1.0 / 3600);
  CHECK(score_by_event(result) >= 0.51);
  CHECK(result["type_accuracy"] >= 0.928);
}

TEST_CASE("The log-linear process scores 1.20 on Taobao", "[.long-data]") {
  CHECK(score_by_event(checked_benchmark("taobao", 1e-4)) >= 1.20);
}

TEST_CASE("The log-linear process scores 1.13 on held-out trades", "[.real-data]") {
  const st::event_file file = st::read_events(
      real_data("trades.csv"), {.time = "DT", .type = "SYMBOL", .unit = st::time_unit::s});
  const double cut = file.data.sequences()[0].times()[file.data.scored_count() - 13'075 - 1];
  const st::events later = file.data.after(cut);
  const auto fitted = st::fit<st::log_linear>(file.data.until(cut));
  CHECK(st::log_likelihood(fitted.model, later) / static_cast<double>(later.scored_count()) >=
        1.13);
}
