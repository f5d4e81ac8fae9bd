// The commands that fit a model: fit, segment and network.

#include <ostream>
#include <string>

#include <stipple/inference/fit_em.hpp>
#include <stipple/io/read_table.hpp>
#include <stipple/io/write_checks.hpp>

#include "inputs.hpp"
#include "model_choice.hpp"
#include "outputs.hpp"

namespace program {
namespace {

void save_and_finish(const arguments& given, const st::any_process& model,
                     const st::event_file& file, console& out) {
  export_tables(given, model, file.data);
  save_model(given.output, model, file);
  out.finish();
}

template <class Fit>
void finish(const arguments& given, const Fit& fitted, const st::event_file& file, console& out) {
  st::describe(out, fitted, file);
  save_and_finish(given, fitted.model, file, out);
}

}  // namespace

void fit(const arguments& given) {
  console out{given};
  const st::fit_options options = chosen_options(given, out);
  const st::event_file file = read_events(given, out);
  if (given.histogram())
    return finish(given, st::fit_histogram(file.data, chosen_histogram(given, file, out)), file,
                  out);
  const st::any_process shape = chosen_model(given, file, out);
  if (given.each) {
    const std::string rows = st::describe(out, st::fit_each(shape, file.data, options), file);
    write_output(given.output, [&](std::ostream& stream) { stream << rows; });
    return out.finish();
  }
  const st::fit_result<st::any_process> fitted = given.method == "em"
                                                     ? st::fit_em(shape, file.data, options)
                                                     : st::fit(shape, file.data, options);
  st::describe(out, fitted, file);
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
  save_and_finish(given, fitted.model, file, out);
}

void segment(const arguments& given) {
  console out{given};
  const st::event_file file = read_events(given, out);
  finish(given, st::segment(file.data, chosen_segments(given, file, out)), file, out);
}

void network(const arguments& given) {
  console out{given};
  const st::event_file file = read_events(given, out);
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
      *chosen_model(given, file, out).get_if<st::sparse_hawkes>(), file.data, options);
  write_output(given.links, [&](std::ostream& stream) { st::write_links(stream, fitted); });
  finish(given, fitted, file, out);
}

}  // namespace program
