#include "rules.hpp"

#include <initializer_list>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace program {
namespace {

using option_names = std::initializer_list<std::string_view>;

class rules {
 public:
  explicit rules(const arguments& given) : given_{given} {}

  void check() const {
    check_reading();
    check_baseline();
    check_kernel();
    check_space();
    check_histogram();
    if (only_durations()) check_durations();
    check_log_linear();
    check_sampling();
    check_commands();
  }

 private:
  /// Refuses the first of the options that was given, unless the condition holds.
  void only_if(bool holds, option_names options, std::string_view otherwise) const {
    for (const std::string_view option : options) {
      if (!holds && given_.has(option))
        throw usage_error{std::string{option} + " " + std::string{otherwise}};
    }
  }

  [[nodiscard]] bool is(std::string_view command) const { return given_.command == command; }
  [[nodiscard]] bool only_durations() const { return given_.mtd() && !is("compare"); }
  [[nodiscard]] bool has_kernel() const { return given_.kernel != "none"; }

  void check_reading() const {
    const bool weighs_marks = has_kernel() && !only_durations() && !given_.histogram() &&
                              !is("segment") && !is("durations");
    only_if(weighs_marks || given_.min_mark || is("backtest"), {"--mark"},
            "has no effect here: only a Hawkes kernel with a formula weighs events by their marks. "
            "To leave small events out, add --min-mark");
    only_if(given_.has("--mark"),
            {"--min-mark", "--mark-law", "--max-mark", "--completeness", "--area-growth",
             "--productivity", "--marks-by-type"},
            "needs --mark, the column of marks");
    only_if(given_.productivity != "power",
            {"--mark-law", "--max-mark", "--completeness", "--area-growth"},
            "is for --productivity exponential");
    only_if(given_.has("--type") && !given_.located() && given_.past != "running",
            {"--marks-by-type"},
            "needs --type, and goes with neither a location nor a running past");
    only_if(weighs_marks, {"--mark-law", "--max-mark", "--productivity", "--marks-by-type"},
            "is for Hawkes models whose kernel has a formula");
    only_if(given_.mark_law != "observed", {"--max-mark"}, "is for --mark-law gutenberg-richter");
    only_if(weighs_marks && (given_.kernel == "auto" || given_.kernel == "omori") && !given_.each &&
                given_.method != "em",
            {"--completeness"}, "is for one ETAS model, with the Omori kernel");
    only_if(given_.x.empty() == given_.y.empty() &&
                given_.longitude.empty() == given_.latitude.empty() &&
                (given_.x.empty() || given_.longitude.empty()),
            {"--x", "--y", "--lon", "--lat"},
            "is half of a location, which needs --x with --y, or --lon with --lat");
    only_if(!is("segment") && !is("durations") && !is("network") && !is("catalog"),
            {"--x", "--lon"}, "has no effect: " + given_.command + " takes no location");
    only_if(!is("durations"), {"--type"}, "has no effect: durations are taken between all events");
    only_if(!given_.has("--no-cumulative"), {"--cumulative"}, "does not go with --no-cumulative");
  }

  void check_baseline() const {
    // Segments and MTD models take a period of their own.
    if (is("segment") || only_durations()) return;
    const auto uses = [&](const std::string& name) { return given_.has_baseline(name); };
    const bool cyclic = uses("daily") || uses("weekly");
    const bool calendar = uses("calendar") || uses("constant") || (cyclic && given_.cycle.empty());
    const bool seasonal = is("compare") && given_.mtd() && uses("constant");
    only_if(calendar, {"--holiday", "--closed", "--plug-in"},
            "needs dates, no --period, and a constant, daily, weekly or calendar baseline");
    only_if(cyclic || uses("calendar") || !given_.holidays.empty() || !given_.closed.empty(),
            {"--by-hour"}, "needs --baseline weekly or calendar");
    only_if(!uses("constant") || !given_.holidays.empty() || given_.by_hour, {"--plug-in"},
            "needs factors to fit, such as those of --baseline calendar");
    only_if(cyclic || uses("piecewise") || uses("harmonic") || seasonal || given_.wants_segments(),
            {"--period"}, "needs --baseline piecewise, daily, weekly or harmonic");
    only_if(uses("piecewise") || uses("steps"), {"--edges"}, "needs --baseline piecewise or steps");
    only_if(uses("piecewise"), {"--levels", "--pieces"}, "needs --baseline piecewise");
    only_if(given_.edges.empty(), {"--pieces"}, "does not go with --edges");
    only_if(uses("harmonic") || (seasonal && given_.has("--period")), {"--harmonics"},
            "needs --baseline harmonic");

    only_if(!uses("covariate") || given_.has("--covariate"), {"--baseline"},
            "covariate needs --covariate FILE");
  }

  void check_kernel() const {
    only_if(has_kernel(), {"--decay", "--surrogates", "--space", "--area-growth"},
            "needs a kernel, and there is none");
    only_if(given_.past != "running" ||
                (has_kernel() && given_.method != "em" && !given_.wants_segments()),
            {"--past"}, "running needs a kernel, and goes with neither EM nor segments");
    only_if(given_.kernel != "multi-scale", {"--decay", "--link", "--closed", "--fix", "--free"},
            "does not go with a multi-scale kernel");
    only_if(given_.kernel != "multi-scale" && given_.kernel != "dead-time", {"--x", "--lon"},
            "gives a location, which this kernel does not take");
    only_if(given_.has("--type") || given_.wide == "columns", {"--decay"},
            "is about pairs of types, and needs --type");
    only_if(given_.process != "hawkes",
            {"--transition", "--order", "--immigration", "--immigration-law", "--marginal",
             "--by-lag", "--season", "--initial"},
            "is for --process mtd");
    only_if(given_.transition.ends_with("_copula"), {"--marginal"},
            "needs a copula as the --transition");
    only_if(given_.order != 0, {"--by-lag", "--initial"}, "needs lags, and --order 0 has none");
    only_if(given_.has("--period"), {"--season"}, "needs --period, the length of its cycle");
    check_once("--fix or --free", given_.fixed, given_.freed);
    check_once("--prior or --fix", given_.priors, given_.fixed);
  }

  static void check_once(const std::string& options, const std::vector<std::string>& first,
                         const std::vector<std::string>& second) {
    std::set<std::string> names;
    for (const auto* const settings : {&first, &second}) {
      for (const std::string& setting : *settings) {
        const std::string name = setting.substr(0, setting.rfind('='));
        if (!names.insert(name).second)
          throw usage_error{("'" + name).append("' is given twice, by ").append(options)};
      }
    }
  }

  void check_space() const {
    only_if(given_.located(),
            {"--space", "--background", "--region", "--floor", "--area-growth", "--tolerance"},
            "needs a location: --x and --y, or --lon and --lat");
    only_if(given_.space == "power_law" || is("compare"), {"--tolerance"},
            "needs --space power_law");
    only_if(!given_.map.empty() || !given_.report.empty(), {"--cell"}, "needs --map or --report");
    only_if(given_.located(), {"--cell"}, "needs a location: --x and --y, or --lon and --lat");
    only_if(!given_.longitude.empty() && given_.has("--mark"), {"--catalogs"},
            "needs --lon, --lat and the magnitudes as --mark");
    only_if(!given_.located(), {"--surrogates", "--paper-priors"},
            "is for models without a location");
    only_if(!given_.mtd() && !given_.histogram() && !given_.wants_segments(), {"--x", "--lon"},
            "gives a location, which MTD models, histogram kernels and segments do not take");
  }

  void check_histogram() const {
    only_if(given_.histogram() || given_.wants_segments(),
            {"--support", "--bins", "--bin-spacing", "--smoothness"}, "is for --kernel histogram");
    if (!given_.histogram() || is("segment")) return;
    constexpr std::string_view clash = "does not go with a histogram kernel";
    only_if(false, {"--fix", "--free", "--each", "--bootstrap", "--surrogates"}, clash);
    only_if(given_.kernel == "histogram", {"--kernel"}, clash);
    only_if(given_.link == "identity", {"--link"}, clash);
    only_if(given_.decay == "pair", {"--decay"}, clash);
    only_if(!given_.mtd(), {"--kernel", "--method"},
            "asks for a histogram kernel, which an MTD model does not have");
    only_if(given_.method != "wiener-hopf", {"--max-iterations"},
            "has no effect: the Wiener-Hopf equation is solved in one step");
  }

  void check_durations() const {
    constexpr std::string_view clash = "is for Hawkes models, not for --process mtd";
    only_if(false,
            {"--kernel", "--decay", "--link", "--pieces", "--edges", "--levels", "--covariate",
             "--by-hour", "--holiday", "--closed", "--plug-in", "--surrogates", "--parents",
             "--declustered"},
            clash);
    only_if(
        given_.baseline == "harmonic" || (given_.has_baseline("constant") && given_.cycle.empty()),
        {"--baseline"}, clash);
    only_if(given_.method != "em", {"--method"}, "em " + std::string{clash});
    only_if(given_.has("--period") || given_.has_baseline("constant"), {"--baseline"},
            "harmonic needs --period, the length of its cycle");
    only_if(given_.has("--period"), {"--harmonics"}, "needs --period, the length of its cycle");
  }

  void check_log_linear() const {
    const bool named = given_.process == "log-linear";
    only_if(named, {"--state"}, "is for --process log-linear");
    only_if(!named || !given_.mtd(), {"--process"}, "log-linear takes no option of an MTD model");
    only_if(!named, {"--x", "--lon", "--draws", "--keep-ties", "--each"},
            "does not go with --process log-linear");
    only_if(!named || is("compare"),
            {"--kernel", "--decay", "--link", "--baseline", "--covariate", "--holiday", "--closed",
             "--past", "--dispersion", "--mark-law", "--method", "--surrogates", "--parents"},
            "is for Hawkes models, not for --process log-linear");
    only_if(!named || is("compare") || is("backtest") || given_.min_mark, {"--mark"},
            "has no effect on a log-linear process; give the column to --state");
    only_if(given_.state.empty(), {"--bootstrap"},
            "does not go with --state, which is not simulated");
    only_if(!is("backtest"), {"--from-first"}, "has no effect on a backtest");
    only_if(given_.test_from.empty() && given_.draws == 0, {"--hold-out"},
            "goes with neither --test-from nor --draws");
  }

  void check_sampling() const {
    only_if(!is("sample") || !given_.has("--model"),
            {"--process",       "--kernel",     "--link",      "--decay",       "--baseline",
             "--period",        "--holiday",    "--closed",    "--mark-law",    "--productivity",
             "--marks-by-type", "--transition", "--order",     "--immigration", "--immigration-law",
             "--by-lag",        "--initial",    "--space",     "--area-growth", "--background",
             "--region",        "--floor",      "--tolerance", "--past",        "--dispersion"},
            "does not go with --model, whose file names the whole model");
    only_if(
        is("sample") || given_.has("--draws"),
        {"--chains", "--warmup", "--target-acceptance", "--paper-priors", "--sampler", "--sweeps"},
        "needs --draws");
    only_if(given_.mtd() && given_.sampler != "nuts", {"--sweeps"},
            "is for the Gibbs sampler of --process mtd");
    only_if(!only_durations() || given_.sampler == "nuts", {"--target-acceptance"},
            "is for --sampler nuts");
    only_if(!given_.histogram() && !given_.wants_segments(), {"--draws"},
            "does not go with histograms and segments, which are not sampled");
  }

  void check_simulation() const {
    only_if(given_.file.empty() && !given_.with_parents, {"--method"},
            "is for a run from an empty past, without parents");
    only_if(!given_.file.empty(), {"--time",          "--type",       "--wide",
                                   "--mark",          "--count",      "--cumulative",
                                   "--no-cumulative", "--x",          "--lon",
                                   "--date-format",   "--zone",       "--min-mark",
                                   "--unit",          "--epoch",      "--resolution",
                                   "--keep-ties",     "--where",      "--drop-duplicates",
                                   "--skip-bad-rows", "--encoding",   "--separator",
                                   "--decimal",       "--header-line"},
            "is for reading a history; name its file");
  }

  void check_commands() const {
    only_if(given_.has("--sequence") || given_.wide == "rows", {"--each"},
            "needs --sequence, the column that tells the sequences apart");
    only_if(!given_.each,
            {"--residuals", "--intensities", "--parents", "--declustered", "--bootstrap",
             "--surrogates", "--horizon", "--test-from", "--save-model"},
            "is for one model; leave out --each");
    only_if(!given_.each || given_.method != "em", {"--method"},
            "em is for one model; leave out --each");
    only_if(given_.threshold.has_value(), {"--moving-period"}, "needs --threshold");
    only_if(given_.has("--mark"), {"--above"}, "needs --mark, the column of marks");
    if (is("simulate")) check_simulation();
    only_if(given_.criterion != "ebic", {"--test-from"}, "is for --criterion held-out");
    only_if(given_.criterion != "held-out" && given_.test_from.empty(), {"--strictness"},
            "is for --criterion ebic");
    if (!is("compare")) return;
    only_if(given_.link != "identity" || given_.histogram() || given_.located(), {"--kernel"},
            "has no effect: without --link, compare tries every kernel with a formula");
    only_if(false, {"--space"},
            "has no effect: with a location, compare tries every spatial kernel");
  }

  const arguments& given_;
};

}  // namespace

void check_options(const arguments& given) { rules{given}.check(); }

}  // namespace program
