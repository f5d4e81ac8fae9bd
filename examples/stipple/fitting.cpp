// The commands that fit a model: fit, segment and network.

#include <ostream>
#include <string>

#include <stipple/inference/fit_em.hpp>
#include <stipple/io/read_table.hpp>
#include <stipple/io/write_checks.hpp>

#include "earthquakes.hpp"
#include "inputs.hpp"
#include "model_choice.hpp"
#include "outputs.hpp"

namespace program {
namespace {

template <class Fit>
void save_and_finish(const arguments& given, const Fit& fitted, const st::event_file& file,
                     console& out) {
  export_tables(given, fitted.model, file.data);
  export_declustered(given, fitted.model, file);
  // A histogram is not found by the curvature of the likelihood.
  const bool needs_curvature =
      given.histogram() && !given.wants_segments() && !given.output.empty();
  const st::uncertain_model model = needs_curvature ? st::with_uncertainty(fitted.model, file.data)
                                                    : st::with_uncertainty(fitted);
  st::describe_uncertainty(out, model, file.axis);
  save_model(given, given.output, model, file);
  out.finish();
}

template <class Fit>
void finish(const arguments& given, const Fit& fitted, const st::event_file& file, console& out) {
  st::describe(out, fitted, file);
  save_and_finish(given, fitted, file, out);
}

/// The tests that refit the model many times.
void test_by_simulation(const arguments& given, const st::fit_result<st::any_process>& fitted,
                        const st::event_file& file, console& out) {
  if (given.bootstrap > 0) {
    st::random_engine random{given.seed};
    st::describe_bootstrap(
        out,
        st::bootstrap_ks(fitted, file.data, {given.bootstrap, given.threads, out.progress()},
                         random),
        given.bootstrap);
  }
  if (given.surrogates > 0) {
    st::random_engine random{given.seed, 1};
    st::describe(out,
                 st::surrogate_test(fitted, file.data,
                                    {given.surrogates, given.threads, out.progress()}, random));
  }
}

/// By a histogram, by EM, or sequence by sequence.
void fit_otherwise(const arguments& given, st::event_file file, console& out) {
  const st::specification wanted = choose(given, file, out).named;
  if (given.histogram())
    return finish(given, st::fit_histogram(file.data, chosen_histogram(given, wanted, file, out)),
                  file, out);
  const st::any_process shape = st::make_model(wanted, file.data);
  if (given.each) {
    const std::string rows =
        st::describe(out, st::fit_each(shape, file.data, chosen_options(given, out)), file);
    write_output(given, given.output, [&](std::ostream& stream) { stream << rows; });
    return out.finish();
  }
  const st::fit_result<st::any_process> fitted =
      st::fit_em(shape, file.data, chosen_options(given, out));
  st::describe(out, fitted, file);
  test_by_simulation(given, fitted, file, out);
  save_and_finish(given, fitted, file, out);
}

}  // namespace

void fit(const arguments& given) {
  console out{given};
  const st::fit_options options = chosen_options(given, out);
  st::event_file file = read_silently(given);
  if (given.histogram() || given.each || given.method == "em")
    return fit_otherwise(given, file, out);

  const st::chosen_fit fitted = st::fit(checked_specification(given, file), file.data, options);
  file = st::as_chosen(file, fitted.choice);
  st::describe(out, file);

  st::describe(out, fitted, file);
  test_by_simulation(given, fitted, file, out);
  save_and_finish(given, fitted, file, out);
}

void segment(const arguments& given) {
  console out{given};
  st::event_file file = read_silently(given);
  choose(given, file, out);
  finish(given, st::segment(file.data, chosen_segments(given, file, out)), file, out);
}

void network(const arguments& given) {
  console out{given};
  st::event_file file = read_silently(given);
  const st::model_choice choice = choose(given, file, out);
  st::network_options options{.strictness = given.strictness,
                              .l1_share = given.l1_share,
                              .penalties = given.penalties,
                              .fit = chosen_options(given, out)};
  if (given.criterion == "held-out" || !given.test_from.empty())
    options.criterion = st::network_criterion::held_out;
  if (!given.test_from.empty()) options.test_from = file.time_of(given.test_from);
  if (!given.allowed.empty())
    options.allowed = st::read_links(given.allowed, file.data.type_names(), given.encoding);

  const st::network_fit fitted = st::fit_network(
      *st::make_model(choice.named, file.data).get_if<st::sparse_hawkes>(), file.data, options);
  write_output(given, given.links, [&](std::ostream& stream) { st::write_links(stream, fitted); });
  finish(given, fitted, file, out);
}

}  // namespace program
