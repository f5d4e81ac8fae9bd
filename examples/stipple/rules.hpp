#pragma once

#include "arguments.hpp"

namespace program {

/// Refuses any option that could have no effect beside the others.
void check_options(const arguments& given);

}  // namespace program
