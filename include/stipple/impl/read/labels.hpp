#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include <stipple/impl/read/cell_text.hpp>

namespace stipple::detail {

/// Numbers the names in a column as they first appear.
class label_index {
 public:
  label_index() = default;
  label_index(const label_index&) = delete;
  label_index& operator=(const label_index&) = delete;
  ~label_index() = default;

  [[nodiscard]] std::size_t size() const { return numbers_.size(); }

  /// For a name as it is spelled in a model.
  std::uint32_t add(const std::string& name) {
    const auto [entry, fresh] = numbers_.emplace(name, static_cast<std::uint32_t>(numbers_.size()));
    if (fresh && table_spelling(name) != name)
      spellings_.emplace(table_spelling(name), entry->second);
    return entry->second;
  }

  /// For a field of a file. A name that is new gets a number only if `open`.
  std::optional<std::uint32_t> number(std::string_view field, bool open = true) {
    // Most columns hold a few names, which their length and their ends tell apart.
    const spelling*& recent =
        recent_[field.empty() ? 0
                              : (field.size() + 31UL * static_cast<unsigned char>(field.front()) +
                                 7UL * static_cast<unsigned char>(field.back())) %
                                    recent_.size()];
    if (recent != nullptr && recent->first == field) return recent->second;
    if (const auto found = spellings_.find(field); found != spellings_.end())
      return (recent = &*found)->second;
    const std::string name = numbers_.contains(field) ? std::string{field} : name_in(field);
    if (!open && !numbers_.contains(name)) return {};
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
    return accent_twins();
  }

 private:
  struct text_hash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  /// A name whose accents follow their letters, as macOS leaves them, beside one that may be the
  /// same with its accents joined; or nothing.
  [[nodiscard]] std::string accent_twins() const {
    std::map<std::u32string, std::array<std::string_view, 2>> seen;
    for (const auto& [name, position] : numbers_) {
      std::u32string outline;
      bool apart = false;
      for (std::string_view rest = name; !rest.empty();) {
        const char32_t code = take_character(rest);
        const bool is_accent = code >= 0x300 && code < 0x370 && !outline.empty();
        const bool has_accent = (code >= 0xC0 && code < 0x250) || (code >= 0x1E00 && code < 0x1F00);
        if (is_accent) outline.pop_back();
        outline += is_accent || has_accent ? replacement_character : code;
        apart = apart || is_accent;
      }
      std::array<std::string_view, 2>& forms = seen[outline];
      forms.at(apart ? 1 : 0) = name;
      if (!forms[0].empty() && !forms[1].empty())
        return concat(shown(forms[0]), " and ", shown(forms[1]));
    }
    return "";
  }

  /// Without case, full-width letters, spaces and a full stop; or the number that it is.
  static std::string outline_of(std::string name) {
    if (const auto value = parse_number(name); value && name.size() < 16) return to_text(*value);
    constexpr char32_t full_width_shift = 0xFEE0;
    const std::string given = std::exchange(name, "");
    for (std::string_view rest = given; !rest.empty();) {
      const char* const first = rest.data();
      const char32_t narrow = take_character(rest) - full_width_shift;
      narrow > ' ' && narrow <= '~' ? name.append(1, static_cast<char>(narrow))
                                    : name.append(first, rest.data());
    }
    std::erase_if(name, [](unsigned char letter) { return letter <= ' '; });
    if (name.ends_with('.')) name.pop_back();
    return lower_case(name);
  }

  std::map<std::string, std::uint32_t, std::less<>> numbers_;
  std::unordered_map<std::string, std::uint32_t, text_hash, std::equal_to<>> spellings_;
  using spelling = std::pair<const std::string, std::uint32_t>;
  std::array<const spelling*, 256> recent_{};
};

}  // namespace stipple::detail
