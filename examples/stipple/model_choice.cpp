#include "model_choice.hpp"

#include <optional>
#include <string>

#include <stipple/baselines/piecewise.hpp>
#include <stipple/inference/published_priors.hpp>
#include <stipple/io/read_baseline.hpp>

#include "inputs.hpp"
#include "space_choice.hpp"

namespace program {
namespace {

void choose_baseline(st::specification& wanted, const arguments& given,
                     const st::event_file& file) {
  // The Wiener-Hopf equation is that of a stationary process.
  wanted.baseline =
      given.baseline == "auto" && given.method == "wiener-hopf" ? "constant" : given.baseline;
  if (!given.cycle.empty()) wanted.period = length_of("--period", given.cycle, file.unit());
  wanted.pieces = given.pieces;
  wanted.levels = given.levels;
  if (given.harmonics > 0) wanted.harmonics = given.harmonics;
  wanted.by_hour = given.by_hour;
  wanted.holidays = given.holidays;
  wanted.closed = given.closed;
  wanted.plug_in = given.plug_in;
  wanted.seed = given.seed;
  wanted.axis = file.axis;
  from_options([&] { st::read_edges(wanted, given.edges, file); });
  if (!given.covariate.empty()) st::read_covariate(wanted, given.covariate, file, given.encoding);
}

void choose_durations(st::specification& wanted, const arguments& given) {
  if (given.mtd()) wanted.process = "mtd";
  if (given.process == "log-linear") wanted.process = given.process;
  wanted.order = given.order.value_or(wanted.order);
  if (!given.transition.empty()) wanted.transition = given.transition;
  if (!given.marginal.empty()) wanted.marginal = given.marginal;
  wanted.immigration =
      given.immigration && given.immigration_law.empty() ? "exponential" : given.immigration_law;
  wanted.by_lag = given.by_lag;
  if (given.season == "clock") wanted.season = st::season_form::clock;
  if (given.season == "pseudo_likelihood") wanted.season = st::season_form::pseudo_likelihood;
  if (given.initial == "stationary") wanted.initial = st::mtd_start::stationary;
}

st::bin_options chosen_bins(const arguments& given, const st::event_file& file) {
  st::bin_options bins{.count = given.bins};
  if (!given.support.empty())
    bins.support = positive_length_of("--support", given.support, file.unit());
  if (given.bin_spacing == "even") bins.spacing = st::bin_spacing::even;
  if (given.bin_spacing == "logarithmic") bins.spacing = st::bin_spacing::logarithmic;
  return bins;
}

st::histogram_method chosen_method(const arguments& given) {
  return given.method == "wiener-hopf" ? st::histogram_method::wiener_hopf
                                       : st::histogram_method::em;
}

}  // namespace

st::specification chosen_specification(const arguments& given, const st::event_file& file) {
  st::specification wanted{.process = given.command == "network" ? "sparse" : "hawkes",
                           .kernel = given.histogram() ? "histogram" : given.kernel,
                           .link = given.link,
                           .past = given.past,
                           .dispersion = given.dispersion};
  // These take single events, and so do all that are ranked beside them.
  wanted.spread = given.method == "em" || given.surrogates > 0 || given.wants_segments() ||
                  (given.command == "compare" && given.mtd());
  if (wanted.kernel == "auto" &&
      (given.has("--link") || given.has("--decay") || given.surrogates > 0 ||
       given.past == "running" || given.has("--space") || given.area_growth ||
       (given.located() && given.command == "compare")))
    wanted.kernel = "any";
  if (given.method == "em" || given.wants_segments()) wanted.past = "empty";
  // The priors of Deutsch and Ross are for this kernel.
  if (given.paper_priors && given.kernel == "auto") wanted.kernel = "exponential";
  if (given.decay == "pair") wanted.decay = st::sharing::pair;
  if (given.decay == "self-cross") wanted.decay = st::sharing::self_cross;
  if (!given.mark.empty()) wanted.marks = given.productivity;
  wanted.marks_by_type = given.marks_by_type;
  wanted.mark_law = given.mark_law == "gutenberg-richter" ? "gutenberg_richter" : given.mark_law;
  wanted.completeness = given.completeness;
  wanted.unit = file.unit();
  wanted.reference_mark = given.min_mark;
  wanted.max_mark = given.max_mark;
  choose_baseline(wanted, given, file);
  choose_durations(wanted, given);
  if (given.located()) choose_space(wanted, given, file);
  return wanted;
}

st::specification checked_specification(const arguments& given, const st::event_file& file) {
  st::specification wanted = chosen_specification(given, file);
  st::specification plain = wanted;
  // These parts are found later.
  if (plain.background == "declustered") plain.background = "auto";
  if (plain.kernel == "multi-scale" || plain.kernel == "dead-time") plain.kernel = "exponential";
  if (given.histogram() || given.command == "compare") {
    from_options([&] {
      return given.mtd() ? std::nullopt : std::optional{st::make_baseline(wanted, file.data)};
    });
  } else {
    from_options([&] { return st::make_model(plain, file.data); });
  }
  return wanted;
}

st::model_choice choose(const arguments& given, st::event_file& file, console& out) {
  // A network's held-out part only chooses among its penalties.
  const st::event_file training = given.command == "network" ? file : training_part(given, file);
  st::fit_options options = chosen_options(given, out);
  for (const std::string& setting : given.priors) {
    if (!setting.starts_with("total_offspring"))
      options.freed.push_back(setting.substr(0, setting.rfind('=')));
  }
  st::model_choice choice =
      given.command == "segment"
          ? st::choose_observation(chosen_specification(given, file), file.data, options)
          : st::choose_model(checked_specification(given, training), training.data, options);
  file = st::as_chosen(file, choice);
  st::describe(out, file);

  st::describe(out, choice);
  return choice;
}

st::fit_options chosen_options(const arguments& given, console& out) {
  st::fit_options options{.freed = given.freed,
                          .max_iterations = given.max_iterations,
                          .threads = given.threads,
                          .on_progress = out.progress()};
  for (const std::string& setting : given.fixed) {
    const std::size_t sign = setting.rfind('=');
    const std::optional<double> value =
        sign == std::string::npos ? std::nullopt : st::text::parse_number(setting.substr(sign + 1));
    if (!value)
      throw usage_error{"--fix takes NAME=VALUE with a finite number, such as rate=2; got '" +
                        setting + "'"};
    options.fixed[setting.substr(0, sign)] = *value;
  }
  return options;
}

st::sample_options chosen_sampling(const arguments& given, const st::any_process& model,
                                   const st::event_file& file, console& out) {
  const st::fit_options fitting = chosen_options(given, out);
  st::sample_options options{.fixed = fitting.fixed,
                             .freed = fitting.freed,
                             .chains = given.chains,
                             .warmup = given.warmup,
                             .draws = given.draws > 0 ? given.draws : 1000,
                             .sweeps = given.sweeps,
                             .target_acceptance = given.target_acceptance,
                             .threads = given.threads,
                             .on_progress = fitting.on_progress};
  if (given.sampler == "nuts") options.method = st::sampling_method::nuts;
  if (given.sampler == "gibbs") options.method = st::sampling_method::gibbs;
  if (given.sampler == "plain_gibbs") options.method = st::sampling_method::plain_gibbs;
  if (const auto* const found = model.get_if<st::mtd>(); found != nullptr && given.paper_priors)
    options.priors = st::zheng_kottas_sanso_priors(*found);
  if (const auto* const found = model.get_if<st::any_hawkes>();
      found != nullptr && given.paper_priors)
    options.priors = st::deutsch_ross_priors(*found, file.unit() ? file.length_of("1day") : 1);
  for (const std::string& setting : given.priors) {
    const std::size_t sign = setting.rfind('=');
    if (sign == std::string::npos)
      throw usage_error{"--prior takes NAME=LAW, such as 'rate=uniform(0.05,0.5)'; got '" +
                        setting + "'"};
    options.priors.insert_or_assign(setting.substr(0, sign),
                                    st::prior::parse(setting.substr(sign + 1)));
  }
  return options;
}

st::histogram_options chosen_histogram(const arguments& given, const st::specification& wanted,
                                       const st::event_file& file, console& out) {
  st::histogram_options options{.bins = chosen_bins(given, file),
                                .method = chosen_method(given),
                                .smoothness = given.smoothness,
                                .max_iterations = given.max_iterations,
                                .threads = given.threads,
                                .on_progress = out.progress()};
  const st::any_baseline background = st::make_baseline(wanted, file.data);
  if (background.get_if<st::constant_baseline>() != nullptr) return options;
  const auto* const pieces = background.get_if<st::piecewise_baseline>();
  if (pieces == nullptr)
    throw usage_error{
        "a histogram kernel takes a constant or a piecewise baseline; for a daily cycle give "
        "--baseline piecewise --period 1day"};
  options.baseline = *pieces;
  return options;
}

st::segment_options chosen_segments(const arguments& given, const st::event_file& file,
                                    console& out) {
  st::segment_options options{.segments = given.segments,
                              .sectors = given.sectors,
                              .bins = chosen_bins(given, file),
                              .refine = !given.unrefined,
                              .level = given.level,
                              .kernel_method = chosen_method(given),
                              .smoothness = given.smoothness,
                              .threads = given.threads,
                              .on_progress = out.progress(),
                              .axis = file.axis};
  if (!given.cycle.empty()) options.period = length_of("--period", given.cycle, file.unit());
  if (given.rule == "mrs") options.method = st::segment_method::mrs;
  if (given.rule == "gp-mrs") options.method = st::segment_method::gp_mrs;
  if (given.rule == "studentised") options.method = st::segment_method::studentised;
  return options;
}

}  // namespace program
