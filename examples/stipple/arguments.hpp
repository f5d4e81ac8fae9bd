#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/support/error.hpp>

#include "host.hpp"

namespace program {

namespace st = stipple;

/// A command line that cannot be meant; the exit status is 2.
struct usage_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Runs some work on the options, so that any rule that it finds broken is a usage error.
template <class Work>
auto from_options(Work work) {
  try {
    return work();
  } catch (const st::argument_error& problem) {
    throw usage_error{problem.what()};
  }
}

/// The options of all commands, as they were typed.
struct arguments {
  host* io = nullptr;
  std::string file;
  std::string time;
  std::string type;
  std::string sequence;
  std::string mark;
  std::string x;
  std::string y;
  std::string longitude;
  std::string latitude;
  std::string wide;
  std::string date_format;
  std::string zone;
  std::string start;
  std::string end;
  std::string unit;
  std::string epoch;
  std::optional<double> min_mark;
  std::string resolution;
  bool keep_ties = false;
  std::vector<std::string> days;
  std::vector<std::string> closed_hours;
  std::string windows;
  std::string count;
  bool cumulative = false;
  bool not_cumulative = false;
  std::vector<std::string> where;
  bool drop_duplicates = false;
  bool skip_bad_rows = false;
  std::string encoding = "UTF-8";
  std::string separator;
  std::string decimal;
  std::optional<std::size_t> header_line;

  std::string baseline = "auto";
  std::string past = "auto";
  std::string dispersion = "auto";
  std::string cycle;
  std::size_t pieces = 0;
  std::vector<std::string> edges;
  std::vector<std::size_t> levels;
  std::size_t harmonics = 0;
  std::string covariate;
  bool by_hour = false;
  std::vector<std::string> holidays;
  std::vector<std::string> closed;
  bool plug_in = false;

  std::string process;
  std::string transition;
  std::optional<std::size_t> order;
  bool immigration = false;
  std::string immigration_law;
  std::string marginal;
  bool by_lag = false;
  std::string season;
  std::string initial;
  std::size_t lags = 20;
  bool ranks = false;
  bool each = false;

  std::string space;
  std::string background;
  std::string region;
  std::string floor;
  bool area_growth = false;
  double tolerance = 0;

  std::string kernel = "auto";
  std::string decay = "shared";
  std::string link = "identity";
  std::string method;
  std::string mark_law = "auto";
  std::string productivity = "exponential";
  bool marks_by_type = false;
  std::string completeness = "auto";
  std::optional<double> max_mark;
  std::vector<std::string> fixed;
  std::vector<std::string> freed;
  std::size_t max_iterations = 300;
  std::size_t bootstrap = 0;
  std::size_t surrogates = 0;
  std::string test_from;

  std::string support;
  std::size_t bins = 0;
  std::string bin_spacing;
  double smoothness = 0;
  bool segmented = false;
  std::size_t segments = 0;
  std::size_t sectors = 0;
  std::string rule = "optimal";
  bool unrefined = false;
  double level = 0.01;

  std::string criterion;
  double strictness = 1;
  double l1_share = 1;
  std::vector<double> penalties;
  std::string allowed;
  std::string links;

  std::vector<std::string> priors;
  bool paper_priors = false;
  std::size_t chains = 4;
  std::size_t warmup = 1000;
  std::size_t draws = 0;
  double target_acceptance = 0.8;
  std::string sampler;
  std::size_t sweeps = 3;

  std::string model;
  std::string horizon;
  std::size_t runs = 1;
  std::size_t paths = 10'000;
  std::size_t max_events = 0;
  std::optional<double> threshold;
  std::string moving_period;
  std::vector<double> above;
  bool known_parameters = false;
  bool with_parents = false;
  bool stationary = false;
  std::string from;
  double false_alarm = 10'000;

  std::string budget;
  double survival = 0;
  double damping = 1;
  std::string objective = "count";
  std::string costs;
  std::vector<std::string> required;
  std::vector<std::string> forbidden;
  std::size_t resamples = 0;
  std::size_t check_paths = 0;
  std::string map;
  std::optional<double> cell;
  std::string catalogs;
  std::string declustered;

  std::string output;
  std::string saved_model;
  std::string report;
  std::string residuals;
  std::string intensities;
  std::string parents;
  /// For the report: the command's name, and all that was typed.
  std::string command;
  std::string line;
  bool json = false;
  std::size_t threads = 0;
  std::uint64_t seed = 1;
  /// The names of the options that were typed.
  std::set<std::string, std::less<>> typed;
  std::string state;
  bool from_first = false;
  std::optional<double> hold_out;

  [[nodiscard]] bool has(std::string_view option) const { return typed.contains(option); }
  /// Whether it is the baseline, or one of its factors. One that is left open counts as constant.
  [[nodiscard]] bool has_baseline(const std::string& name) const {
    return ("," + (baseline == "auto" ? "constant" : baseline) + ",").find("," + name + ",") !=
           std::string::npos;
  }
  /// Whether an MTD model is asked for, by its name or by an option that only it has.
  [[nodiscard]] bool mtd() const {
    return process == "mtd" || order || immigration || by_lag ||
           !(transition + immigration_law + marginal + season + initial).empty();
  }
  [[nodiscard]] bool wants_segments() const {
    return command == "segment" || segmented || segments + sectors > 0;
  }
  [[nodiscard]] bool located() const { return !(x + y + longitude + latitude).empty(); }
  [[nodiscard]] bool histogram() const { return kernel == "histogram" || method == "wiener-hopf"; }
};

void fit(const arguments& given);
void compare(const arguments& given);
void sample(const arguments& given);
void score(const arguments& given);
void simulate(const arguments& given);
void forecast(const arguments& given);
void backtest(const arguments& given);
void watch(const arguments& given);
void moments(const arguments& given);
void durations(const arguments& given);
void catalog(const arguments& given);
void intervene(const arguments& given);
void segment(const arguments& given);
void network(const arguments& given);

}  // namespace program
