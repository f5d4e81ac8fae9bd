#pragma once

#include <map>
#include <string>
#include <vector>

namespace stipple {

/// Settings of a process that are whole lists, such as knots, and that decide how many parameters
/// it has. To be saved with them, a process gives them in `lists()`, always under the same keys,
/// and makes a model of that shape in `with_lists(type_names, lists)`. Its file then holds one list
/// of values for each kind of parameter.
struct setting_lists {
  std::map<std::string, std::vector<double>> numbers{};     ///< Lists of numbers, by key.
  std::map<std::string, std::vector<std::string>> names{};  ///< Lists of texts, by key.
};

}  // namespace stipple
