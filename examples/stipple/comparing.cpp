// The commands that help to choose a model: compare and durations.

#include <optional>
#include <vector>

#include "inputs.hpp"
#include "model_choice.hpp"

namespace program {
namespace {

std::vector<st::candidate> chosen_candidates(const arguments& given, st::event_file& file,
                                             console& out) {
  // The period may be for the segments alone.
  arguments plain = given;
  if (given.wants_segments() && given.has_baseline("constant")) plain.cycle.clear();
  const st::model_choice choice = choose(plain, file, out);
  const st::event_file training = training_part(given, file);
  st::specification wanted = choice.named;
  if (given.baseline == "auto") wanted.baseline = "auto";
  const st::candidate_options choices{.durations = given.process.empty() || given.mtd(),
                                      .own_transition = !given.transition.empty(),
                                      .fit = chosen_options(given, out),
                                      .searched = choice.searched};
  st::remarks said;
  std::vector<st::candidate> candidates =
      from_options([&] { return st::default_candidates(wanted, training.data, choices, said); });
  // The choice has said the same of the background.
  if (!given.located()) out.add(said);
  if (given.histogram())
    candidates.emplace_back(
        "histogram", [options = chosen_histogram(plain, wanted, training, out)](
                         const st::events& data) { return st::fit_histogram(data, options); });
  if (given.wants_segments())
    candidates.emplace_back(
        "segmented", [options = chosen_segments(given, training, out)](const st::events& data) {
          return st::segment(data, options);
        });
  return candidates;
}

}  // namespace

void compare(const arguments& given) {
  console out{given};
  st::event_file file = read_silently(given);
  const std::vector<st::candidate> candidates = chosen_candidates(given, file, out);
  std::optional<double> test_from;
  if (!given.test_from.empty()) test_from = file.time_of(given.test_from);
  const st::event_file training = training_part(given, file);
  if (given.hold_out) {
    const st::held_out_split split = st::hold_out_sequences(file.data, *given.hold_out);
    out.text << st::text::counted(split.testing.sequences().size(), "sequence") << " held out\n\n";
    st::describe(out, st::compare(candidates, split), file, training.data);
  } else {
    st::describe(out, st::compare(candidates, file.data, test_from), file, training.data);
  }
  if (given.draws > 0) {
    std::vector<st::posterior_candidate> sampled;
    sampled.reserve(candidates.size());
    for (const st::candidate& each : candidates)
      sampled.emplace_back(each.name, *each.model(),
                           chosen_sampling(given, *each.model(), file, out));
    st::random_engine random{given.seed};
    st::describe(out, st::compare_posteriors(sampled, file.data, test_from, random), training.data);
  }
  out.finish();
}

void durations(const arguments& given) {
  console out{given};
  st::describe(out,
               st::correlate_durations(read_events(given, out).data, {given.lags, given.ranks}));
  out.finish();
}

}  // namespace program
