// No option is ignored in silence.

#include <cstddef>
#include <map>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "support/program.hpp"

namespace {

/// For each option, a value that differs from its default and from what the sample file suggests.
const std::map<std::string, std::string>& sample_values() {
  static const std::map<std::string, std::string> values{{"--above", "1"},
                                                         {"--allowed", "links.csv"},
                                                         {"--area-growth", ""},
                                                         {"--background", "addresses"},
                                                         {"--baseline", "weekly"},
                                                         {"--bin-spacing", "logarithmic"},
                                                         {"--bins", "5"},
                                                         {"--bootstrap", "2"},
                                                         {"--budget", "10%"},
                                                         {"--by-hour", ""},
                                                         {"--by-lag", ""},
                                                         {"--catalogs", "out"},
                                                         {"--cell", "2"},
                                                         {"--chains", "2"},
                                                         {"--closed", "2021-03-02"},
                                                         {"--closed-hours", "00:00-06:00"},
                                                         {"--completeness", "constant"},
                                                         {"--costs", "costs.csv"},
                                                         {"--count", "n"},
                                                         {"--covariate", "covariate.csv"},
                                                         {"--criterion", "held-out"},
                                                         {"--cumulative", ""},
                                                         {"--damping", "0.1"},
                                                         {"--date-format", "%d.%m.%Y"},
                                                         {"--days", "weekdays"},
                                                         {"--decay", "self-cross"},
                                                         {"--decimal", "comma --where 'x>0'"},
                                                         {"--declustered", "out"},
                                                         {"--dispersion", "batches"},
                                                         {"--draws", "12"},
                                                         {"--drop-duplicates", ""},
                                                         {"--each", ""},
                                                         {"--edges", "08:00,18:00"},
                                                         {"--encoding", "UTF-16"},
                                                         {"--end", "2021-04-20"},
                                                         {"--epoch", "s"},
                                                         {"--false-alarm", "3"},
                                                         {"--fix", "baseline=1"},
                                                         {"--floor", "2"},
                                                         {"--forbid", "a"},
                                                         {"--free", "link_scale"},
                                                         {"--from", "2021-04-10"},
                                                         {"--from-first", ""},
                                                         {"--harmonics", "1"},
                                                         {"--header-line", "2"},
                                                         {"--hold-out", "0.5"},
                                                         {"--holiday", "03-10..03-20"},
                                                         {"--horizon", "3"},
                                                         {"--immigration", ""},
                                                         {"--immigration-law", "gamma"},
                                                         {"--initial", "stationary"},
                                                         {"--intensities", "out"},
                                                         {"--json", ""},
                                                         {"--keep-ties", ""},
                                                         {"--kernel", "lomax"},
                                                         {"--known-parameters", ""},
                                                         {"--l1-share", "0.3"},
                                                         {"--lags", "3"},
                                                         {"--lat", "y"},
                                                         {"--level", "1e-300"},
                                                         {"--levels", "0,1"},
                                                         {"--link", "softplus"},
                                                         {"--links", "out"},
                                                         {"--lon", "x"},
                                                         {"--map", "out"},
                                                         {"--marginal", "gamma"},
                                                         {"--mark", "mag"},
                                                         {"--mark-law", "gutenberg-richter"},
                                                         {"--marks-by-type", ""},
                                                         {"--productivity", "power"},
                                                         {"--max-events", "1"},
                                                         {"--max-iterations", "0"},
                                                         {"--max-mark", "9"},
                                                         {"--method", "wiener-hopf"},
                                                         {"--min-mark", "1"},
                                                         {"--model", "other.json"},
                                                         {"--moving-period", "1"},
                                                         {"--no-cumulative", ""},
                                                         {"--no-refine", ""},
                                                         {"--objective", "rate"},
                                                         {"--order", "2"},
                                                         {"--output", "out"},
                                                         {"--past", "running"},
                                                         {"--paper-priors", ""},
                                                         {"--parents", "out"},
                                                         {"--paths", "7"},
                                                         {"--penalties", "3,2"},
                                                         {"--period", "7"},
                                                         {"--pieces", "2"},
                                                         {"--plug-in", ""},
                                                         {"--prior", "'baseline=uniform(1,2)'"},
                                                         {"--process", "mtd"},
                                                         {"--ranks", ""},
                                                         {"--region", "1,9,1,9"},
                                                         {"--report", "out"},
                                                         {"--require", "a"},
                                                         {"--resamples", "2"},
                                                         {"--residuals", "out"},
                                                         {"--resolution", "1min"},
                                                         {"--rule", "mrs"},
                                                         {"--runs", "2"},
                                                         {"--sampler", "plain_gibbs"},
                                                         {"--save-model", "out"},
                                                         {"--season", "clock"},
                                                         {"--sectors", "3"},
                                                         {"--segmented", ""},
                                                         {"--segments", "3"},
                                                         {"--separator", "tab"},
                                                         {"--sequence", "run"},
                                                         {"--skip-bad-rows", ""},
                                                         {"--smoothness", "5"},
                                                         {"--space", "anisotropic"},
                                                         {"--start", "2021-03-05"},
                                                         {"--state", "mag"},
                                                         {"--stationary", ""},
                                                         {"--strictness", "0"},
                                                         {"--support", "0.7"},
                                                         {"--surrogates", "2"},
                                                         {"--survival", "0.1"},
                                                         {"--sweeps", "2"},
                                                         {"--target-acceptance", "0.95"},
                                                         {"--test-from", "2021-04-10"},
                                                         {"--threshold", "2"},
                                                         {"--time", "later"},
                                                         {"--tolerance", "0.1"},
                                                         {"--transition", "weibull"},
                                                         {"--type", "run"},
                                                         {"--unit", "h"},
                                                         {"--warmup", "12"},
                                                         {"--where", "run=1"},
                                                         {"--wide", "rows"},
                                                         {"--windows", "windows.csv"},
                                                         {"--with-parents", ""},
                                                         {"--x", "x"},
                                                         {"--y", "y"},
                                                         {"--zone", "America/New_York"}};
  return values;
}

/// Some 150 dated events of two types, with a column for every option that names one. The rate of
/// the times named `later` falls twentyfold.
void write_sample_files(const workplace& here) {
  const st::sequence run = simulated(two_types<st::exponential_kernel>({}), 140);
  const st::time_axis axis{{1'614'556'800}, st::time_unit::day};
  st::random_engine random{2};
  std::string rows = "time,later,k,run,mag,n,x,y\n";
  for (std::size_t i = 0; i < run.size(); ++i)
    rows += st::detail::concat(
        st::detail::iso_text(axis.moment_at(run[i].time / 2)), ",",
        st::detail::iso_text(axis.moment_at(std::max(run[i].time / 20, run[i].time - 76))),
        run[i].type == 0 ? ",a," : ",b,", i % 2, ",", random.exponential(), ",", 1 + random() % 2,
        ",", 10 * random.uniform(), ",", 10 * random.uniform(), "\n");
  here.write("events.csv", rows);
  here.write("spoilt.csv", rows + "soon,,a,1,1,1,1,1\n");
  here.write("links.csv", "source,target\nb,a\n");
  here.write("costs.csv", "type,cost\na,1\nb,50\n");
  here.write("covariate.csv", "time,value\n2021-01-01,0\n2021-04-01,1\n");
  here.write("windows.csv", "start,end\n2021-03-05,2021-04-20\n");
  for (const char* fit : {"-o types.json --type k --kernel exponential --baseline constant",
                          "-o other.json --kernel none --baseline constant",
                          "-o space.json --x x --y y --background uniform"})
    (void)here.result_of(std::string{"stipple fit events.csv "} + fit);
}

std::set<std::string> options_of(const workplace& here, const std::string& command) {
  std::set<std::string> names;
  std::istringstream help{here.run("stipple " + command + " --help").out};
  for (std::string line; std::getline(help, line);) {
    const std::size_t first = line.find("--");
    if (first < 12 && line.starts_with("  "))
      names.insert(line.substr(first, line.find(' ', first) - first));
  }
  names.erase("--help");
  return names;
}

/// Takes every option of a command through one of its command lines.
void check_options_in(const workplace& here, const std::string& line) {
  const auto result_of = [&](const std::string& typed) {
    const outcome done = here.run("rm -f out; stipple " + typed);
    return outcome{done.status, done.out + "\nin the file: " + text_of(here / "out"), done.err};
  };
  const std::string command = line.substr(0, line.find(' '));
  const std::set<std::string> options = options_of(here, command);
  REQUIRE(options.size() >= 7);
  // With all its digits, the JSON shows the slightest effect.
  const std::string whole = line + (command == "simulate" ? "" : " --json");
  const outcome plain = result_of(whole);
  INFO(line << "\n" << plain.err);
  REQUIRE(plain.status == 0);
  CHECK(result_of(whole + (command == "watch" ? "" : " --threads 1") + " --seed 1").out ==
        plain.out);
  for (const std::string& option : options) {
    if (option == "--threads" || option == "--seed" ||
        (whole + " ").find(option + " ") != std::string::npos)
      continue;
    INFO(option);
    std::string typed = st::detail::concat(whole, " ", option, " ", sample_values().at(option));
    if (option == "--skip-bad-rows") st::detail::replace_all(typed, "events.csv", "spoilt.csv");
    const outcome done = result_of(typed);
    CHECK(done.status <= 2);
    const bool only_warns = command == "watch" && option == "--skip-bad-rows";
    CHECK((done.status == 0 && !only_warns ? done.out != plain.out : !done.err.empty()));
  }
}

}  // namespace

TEST_CASE("Every option of fit has an effect or is refused") {
  const workplace here;
  write_sample_files(here);
  for (const char* model :
       {"--type k --kernel exponential --baseline constant", "--kernel none",
        "--process mtd --order 2", "--process log-linear",
        "--kernel histogram --type k --baseline constant", "--x x --y y --region plane",
        "--sequence run --each --type k --kernel exponential --baseline constant",
        "--baseline piecewise --kernel none"})
    check_options_in(here, std::string{"fit events.csv "} + model);
}

TEST_CASE("Every option of sample and compare has an effect or is refused") {
  const workplace here;
  write_sample_files(here);
  for (const char* line :
       {"sample events.csv --draws 10 --warmup 10 --type k --kernel exponential --baseline "
        "constant",
        "sample events.csv --draws 10 --warmup 10 --process mtd --order 2",
        "sample events.csv --draws 10 --warmup 10 --chains 1 --x x --y y --background uniform",
        "compare events.csv --type k --baseline constant --past empty --warmup 10 --draws 10 "
        "--chains 1",
        "compare events.csv --type k --link relu --baseline constant"})
    check_options_in(here, line);
}

TEST_CASE("Every option of the other commands has an effect or is refused") {
  const workplace here;
  write_sample_files(here);
  for (const char* line : {
           "durations events.csv",
           "segment events.csv --segments 2 --time later",
           "segment events.csv --time later",
           "network events.csv --type k --kernel exponential --baseline constant",
           "score events.csv --type k --model types.json",
           "score events.csv --x x --y y --model space.json",
           "forecast events.csv --type k --model types.json --horizon 2 --paths 20",
           "simulate --model types.json --end 20",
           "backtest events.csv --horizon 15 --paths 20 --kernel none --baseline constant",
           "watch events.csv --type k --model types.json",
           "moments --model types.json --horizon 9",
       })
    check_options_in(here, line);
  check_options_in(here,
                   "intervene events.csv --type k --model types.json --horizon 9 --budget 40% "
                   "--survival 0.5 --damping 0.5");
}

TEST_CASE("Options that contradict each other, and values that are no plain numbers, are refused") {
  const workplace here;
  here.check_refused("stipple fit base.csv --fix rate=1 --fix rate=2", {"'rate'", "twice"});
  here.check_refused("stipple fit base.csv --fix rate=1 --free rate", {"'rate'", "twice"});
  here.check_refused("stipple fit base.csv --kernel gamma --kernel lomax", {"--kernel"});
  here.check_refused("stipple compare base.csv --chains 2", {"--chains", "--draws"});
  here.check_refused("stipple sample base.csv --sweeps 2", {"--sweeps", "Gibbs"});
  here.check_refused("stipple fit base.csv --kernel none --mark time", {"--mark", "no effect"});
  here.check_refused("stipple fit base.csv --start ''", {"--start", "empty"});
  const std::string simulate = "stipple simulate --model base.json --end 5 ";
  for (const char* value : {"0x10", "1.5", "nan", "1e30"})
    here.check_refused(simulate + "--seed " + value, {"--seed", value});
  here.check_refused("stipple forecast base.csv --model base.json --horizon 1 --threshold inf",
                     {"--threshold"});
  const std::string ten = here.run(simulate + "--seed 10 --runs 10").out;
  CHECK(here.run(simulate + "--seed 010 --runs 010").out == ten);
  CHECK(here.run(simulate + "--seed 10 --runs 1e1").out == ten);
}
