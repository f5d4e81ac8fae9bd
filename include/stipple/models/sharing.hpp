#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace stipple {

/// Which pairs of types have the same value of a kernel parameter.
enum class sharing {
  shared,      ///< One value for all pairs.
  self_cross,  ///< One for a type's effect on itself, one for its effect on others.
  pair         ///< One for each source and target.
};

namespace detail {

inline std::size_t group_count(sharing how, std::size_t types) {
  if (how == sharing::pair) return types * types;
  return how == sharing::self_cross ? 2 : 1;
}

inline std::size_t group_of(sharing how, std::size_t types, std::size_t source,
                            std::size_t target) {
  if (how == sharing::pair) return source + types * target;
  return how == sharing::self_cross && source != target ? 1 : 0;
}

struct type_pair {
  std::size_t source = 0;
  std::size_t target = 0;
};

/// One pair that belongs to the group.
inline type_pair member_of(sharing how, std::size_t types, std::size_t group) {
  return how == sharing::pair ? type_pair{group % types, group / types} : type_pair{group, 0};
}

/// What stands in the brackets of a parameter's name.
inline std::string group_name(sharing how, const std::vector<std::string>& types,
                              std::size_t group) {
  if (how == sharing::shared || types.size() == 1) return "";
  if (how == sharing::self_cross) return group == 0 ? "self" : "cross";
  const auto [source, target] = member_of(how, types.size(), group);
  return types[source] + "->" + types[target];
}

}  // namespace detail
}  // namespace stipple
