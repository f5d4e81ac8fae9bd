#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "host.hpp"

namespace program {

/// Its text is the help.
struct no_command : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Runs the command that the words after the program's name spell. Throws `usage_error` for words
/// that cannot be meant.
void run(std::vector<std::string> words, host& io);

struct option_help {
  std::string name;
  std::string text;
  bool is_flag = false;
  bool may_repeat = false;
};

struct command_help {
  std::string name;
  std::string text;
  std::vector<option_help> options;
};

std::vector<command_help> commands();

}  // namespace program
