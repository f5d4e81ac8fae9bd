#pragma once

// From the options to what the library takes.

#include "console.hpp"

namespace program {

st::specification chosen_specification(const arguments& given, const st::event_file& file);
/// The same, checked, so that a clash of options is a usage error.
st::specification checked_specification(const arguments& given, const st::event_file& file);

/// Chooses on the training part what the options leave open. It leaves the file as that was found
/// to be observed, and says what was read and chosen.
st::model_choice choose(const arguments& given, st::event_file& file, console& out);

st::fit_options chosen_options(const arguments& given, console& out);
st::sample_options chosen_sampling(const arguments& given, const st::any_process& model,
                                   const st::event_file& file, console& out);
st::histogram_options chosen_histogram(const arguments& given, const st::specification& wanted,
                                       const st::event_file& file, console& out);
st::segment_options chosen_segments(const arguments& given, const st::event_file& file,
                                    console& out);

}  // namespace program
