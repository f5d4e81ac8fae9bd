#pragma once

#include <functional>
#include <ostream>
#include <string>

#include "arguments.hpp"

namespace program {

/// Refuses, before any work, an output that is an input or another output, or that cannot be
/// written. One that leads to standard output becomes "-".
void settle_outputs(arguments& given);

/// Whether a table or a file goes to standard output, which then has no room for the summary.
bool writes_to_standard_output(const arguments& given);

/// Writes a file whole or not at all, or to standard output for "-". An empty path writes nothing.
void write_output(const arguments& given, const std::string& path,
                  const std::function<void(std::ostream&)>& write);

}  // namespace program
