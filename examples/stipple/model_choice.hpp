#pragma once

// From the options to what the library takes.

#include "console.hpp"

namespace program {

st::specification chosen_specification(const arguments& given, const st::event_file& file);
/// The model that the options ask for, ready to be fitted.
st::any_process chosen_model(const arguments& given, const st::event_file& file, console& out);

st::fit_options chosen_options(const arguments& given, console& out);
st::sample_options chosen_sampling(const arguments& given, const st::any_process& model,
                                   const st::event_file& file, console& out);
st::histogram_options chosen_histogram(const arguments& given, const st::event_file& file,
                                       console& out);
st::segment_options chosen_segments(const arguments& given, const st::event_file& file,
                                    console& out);

}  // namespace program
