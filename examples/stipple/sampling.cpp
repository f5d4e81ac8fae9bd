// The command that draws from a posterior: sample.

#include <optional>
#include <ostream>
#include <string>

#include <stipple/io/write_draws.hpp>

#include "inputs.hpp"
#include "model_choice.hpp"
#include "outputs.hpp"

namespace program {
namespace {

void sample_together(const arguments& given, const st::any_process& shape,
                     const st::event_file& file, const st::events& training,
                     const st::sample_options& options, console& out) {
  const bool tested = !given.test_from.empty();
  const st::events testing = tested ? file.data.after(file.time_of(given.test_from)) : file.data;
  const st::sequence history = given.horizon.empty() ? file.data.sequences()[0] : file.history();
  const double horizon =
      given.horizon.empty() ? 0 : positive_length_of("--horizon", given.horizon, file.unit());

  st::random_engine random{given.seed};
  st::posterior<st::any_process> sampled = st::sample(shape, training, options, random);
  write_output(given, given.output,
               [&](std::ostream& stream) { st::write_draws(stream, sampled); });
  st::describe(out, sampled, file, training);
  if (!given.saved_model.empty()) {
    const st::uncertain_model means = st::with_uncertainty(sampled.model, training);
    st::describe_uncertainty(out, means, file.axis);
    save_model(given, given.saved_model, means, file);
  }
  if (tested)
    st::describe_prediction(out, st::predictive_log_likelihood(sampled, testing), given.test_from);
  if (horizon == 0) return;
  const double now = history.window().end();
  sampled.model = model_over({sampled.model, file.axis, file.reading}, {now, now + horizon});
  out.text << "\ncounts in the next " << length_text(given.horizon, file.unit())
           << ", over the posterior\n";
  const st::forecast_options ahead{horizon, given.paths, given.max_events, given.threads,
                                   out.progress()};
  st::describe(out, st::forecast(sampled, history, ahead, random), "forecast");
}

}  // namespace

void sample(const arguments& given) {
  console out{given};
  std::optional<saved_model> saved;
  if (!given.model.empty()) saved = load_model(given);
  st::event_file file = saved ? read_events(given, out, &*saved) : read_silently(given);
  const st::specification wanted = saved ? st::specification{} : choose(given, file, out).named;
  const st::event_file training = training_part(given, file);
  const st::any_process shape = saved ? saved->model : st::make_model(wanted, training.data);
  st::sample_options options = chosen_sampling(given, shape, file, out);
  options.search = !saved;
  if (given.each) {
    st::random_engine random{given.seed};
    const std::string rows =
        st::describe(out, st::sample_each(shape, file.data, options, random), file);
    write_output(given, given.output, [&](std::ostream& stream) { stream << rows; });
  } else {
    sample_together(given, shape, file, training.data, options, out);
  }
  out.finish();
}

}  // namespace program
