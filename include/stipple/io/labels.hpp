#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <stipple/io/cell_text.hpp>

namespace stipple::detail {

/// Numbers the names in a column as they first appear.
class label_index {
 public:
  [[nodiscard]] std::size_t size() const { return numbers_.size(); }
  [[nodiscard]] bool recoded() const { return recoded_; }

  /// For a name as it is spelled in a model.
  std::uint32_t add(const std::string& name) {
    return numbers_.emplace(name, static_cast<std::uint32_t>(numbers_.size())).first->second;
  }

  /// For a field of a file. A name that is new gets a number only if `open`.
  std::optional<std::uint32_t> number(std::string_view field, bool open = true) {
    if (const auto found = spellings_.find(field); found != spellings_.end()) return found->second;
    const std::string name = numbers_.contains(field) ? std::string{field} : name_in(field);
    if (!open && !numbers_.contains(name)) return {};
    recoded_ = recoded_ || !is_utf8(field);
    return spellings_.emplace(field, add(name)).first->second;
  }

  /// Sorts the names, as numbers if all are, and renumbers the labels to match. The order of the
  /// rows then leaves no trace.
  std::vector<std::string> sort(std::vector<std::uint32_t>& labels) const {
    std::vector<std::string> names;
    names.reserve(numbers_.size());
    for (const auto& [name, position] : numbers_) names.push_back(name);
    if (std::ranges::all_of(names,
                            [](const std::string& name) { return parse_number(name).has_value(); }))
      std::ranges::stable_sort(names, {},
                               [](const std::string& name) { return parse_number(name); });
    std::vector<std::uint32_t> renumbered(names.size());
    for (std::uint32_t i = 0; i < names.size(); ++i) renumbered[numbers_.at(names[i])] = i;
    for (std::uint32_t& label : labels) label = renumbered[label];
    return names;
  }

  /// Two names that may be one, typed in two ways; or nothing.
  [[nodiscard]] std::string near_twins() const {
    std::map<std::string, std::string_view> seen;
    for (const auto& [name, position] : numbers_) {
      const auto [other, fresh] = seen.emplace(outline_of(name), name);
      if (!fresh) return concat(shown(other->second), " and ", shown(name));
    }
    return "";
  }

 private:
  struct text_hash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  /// Without case, full-width letters, spaces and a full stop; or the number that it is.
  static std::string outline_of(std::string name) {
    if (const auto value = parse_number(name); value && name.size() < 16) return to_text(*value);
    for (char letter = '!'; letter <= '~' && name.find('\xEF') != std::string::npos; ++letter) {
      std::string wide;
      append_utf8(wide, 0xFEE0U + static_cast<unsigned char>(letter));
      replace_all(name, wide, {&letter, 1});
    }
    std::erase_if(name, [](unsigned char letter) { return letter <= ' '; });
    if (name.ends_with('.')) name.pop_back();
    return lower_case(name);
  }

  std::map<std::string, std::uint32_t, std::less<>> numbers_;
  std::unordered_map<std::string, std::uint32_t, text_hash, std::equal_to<>> spellings_;
  bool recoded_ = false;
};

}  // namespace stipple::detail
