// The command that follows a live feed: watch.

#include <stipple/analysis/scenario.hpp>
#include <stipple/io/event_feed.hpp>
#include <stipple/io/write_feed.hpp>

#include "inputs.hpp"

namespace program {

namespace {

std::optional<st::event> next_in(st::event_feed& feed, const arguments& given) {
  while (true) {
    try {
      return feed.next();
    } catch (const st::data_error& problem) {
      if (!given.skip_bad_rows) throw;
      given.io->warn(st::text::concat(problem.what(), "; left out"));
    }
  }
}

}  // namespace

void watch(const arguments& given) {
  const bool is_piped = given.file.empty() || given.file == "-";
  if (is_piped && given.model == "-")
    throw usage_error{"the events and the model cannot both come from standard input"};
  const saved_model saved = load_model(given);
  if (given.has("--mark") && !saved.model.marked() && !saved.reading.min_mark)
    throw usage_error{"--mark has no effect: the model does not use marks"};
  if (given.located() && !saved.model.located())
    throw usage_error{"a location has no effect: the model is not in space"};
  std::ifstream opened = is_piped ? std::ifstream{} : st::open_to_read(given.file);
  st::event_feed feed{saved, is_piped ? given.io->input() : opened, chosen_reading(given),
                      is_piped ? given.io->input_name() : given.file};
  std::optional<st::event> next = next_in(feed, given);
  if (!next) throw st::data_error{"no event came"};

  const std::vector<std::string> closed = st::closed_times(saved.reading);
  const st::any_process model =
      closed.empty() || !feed.axis()
          ? saved.model
          : st::in_open_hours{saved.model, *feed.axis(), closed, next->time};
  const st::events before =
      st::observed_as(st::sequence{st::event_columns{}, st::window{next->time, next->time}},
                      {.past = saved.reading.observed.past});
  st::monitor<st::any_process> watched = from_options([&] {
    return st::monitor<st::any_process>{
        model, before.sequences()[0], {.events_per_false_alarm = given.false_alarm}};
  });
  st::feed_writer lines{given.io->output(), model.type_names(), feed.axis(), given.json};
  for (; next && given.io->output(); next = next_in(feed, given)) {
    st::check_covariates(saved.model, {next->time, next->time}, feed.axis());
    const std::optional<st::change_alarm> alarm = watched.add(*next);
    lines.write(*next, watched, alarm);
  }
}

}  // namespace program
