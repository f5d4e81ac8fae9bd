#pragma once

#include <algorithm>
#include <cstddef>
#include <ctime>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/impl/read/cell_text.hpp>
#include <stipple/impl/read/date_fields.hpp>

namespace stipple::detail {

/// A given format, read by strptime. That keeps neither a fraction of a second nor the name of a
/// zone, so those are cut out of the text first.
class date_format {
 public:
  explicit date_format(std::string_view given) {
    for (std::size_t i = 0; i < given.size(); ++i) {
      if (given[i] != '%') {
        codes_ += given[i];
        continue;
      }
      // The flag for no padding is of use only in writing.
      if (given.substr(++i).starts_with('-')) ++i;
      add(i < given.size() ? given[i] : ' ');
    }
    check(given);
    if (has("p")) replace_all(codes_, "%H", "%I");
    if (has("f")) std::erase_if(cuts_, [](const cut& each) { return each.code == 'S'; });
    is_utc_ = codes_.ends_with('Z') || codes_.ends_with("UTC") || codes_.ends_with("GMT");
  }

  [[nodiscard]] bool has_clock() const { return has("HIMS"); }

  /// Gives what is left of the text, or nothing if it does not fit. Without any part of a date, the
  /// format reads times of one day.
  std::optional<std::string> read(std::string text, date_fields& fields,
                                  std::string& zone_name) const {
    std::tm parts{};
    for (const cut& each : cuts_) {
      const char* const end = strptime(text.c_str(), codes_.substr(0, each.at).c_str(), &parts);
      if (end == nullptr) return {};
      const std::size_t at = end - text.c_str();
      text.erase(at, take(each, std::string_view{text}.substr(at), fields, zone_name));
    }
    parts = {};
    parts.tm_year = 70;
    parts.tm_mday = 1;
    const char* const end = strptime(text.c_str(), codes_.c_str(), &parts);
    if (end == nullptr) return {};
    fields = {parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday,     parts.tm_hour,
              parts.tm_min,         parts.tm_sec,     fields.nanoseconds};
    if (has("z") || is_utc_) fields.offset = parts.tm_gmtoff;
    // strptime would take the 21 of 01/03/21 for a year of the first century.
    if (has("Y") && text.find(padded(fields.year, 4)) == std::string::npos) return {};
    if (has("j") && !fields.set_ordinal(parts.tm_yday + 1)) return {};
    return end;
  }

 private:
  /// The place in the codes where %f or %Z stood, or where seconds may go on with a fraction.
  struct cut {
    std::size_t at;
    char code;
  };

  [[nodiscard]] bool has(std::string_view any_of) const {
    return seen_.find_first_of(any_of) != std::string::npos;
  }

  void add(char code) {
    for (const auto& [short_form, whole] : {std::pair<char, std::string_view>{'F', "Y-m-d"},
                                            {'D', "m/d/y"},
                                            {'T', "H:M:S"},
                                            {'R', "H:M"},
                                            {'r', "I:M:S p"},
                                            {'e', "d"},
                                            {'k', "H"},
                                            {'l', "I"}}) {
      if (code != short_form) continue;
      for (std::size_t i = 0; i < whole.size(); ++i)
        i % 2 == 0 ? add(whole[i]) : codes_.push_back(whole[i]);
      return;
    }
    if (std::string_view{"YymdjbBhaAHIMSfpzZ%"}.find(code) == std::string_view::npos)
      fail("the date format has the unknown code '%", std::string{code},
           "'; the known ones are %Y %y %m %d %e %j %b %B %a %A %H %I %k %l %M %S %f %p %z %Z %F "
           "%D %T %R %r");
    if (code != '%' && has({&code, 1}))
      fail("the date format has %", std::string{code},
           " twice; %m is the month, and %M the minute");
    seen_ += code;
    if (code != 'f' && code != 'Z') codes_ += {'%', code};
    if (code == 'f' || code == 'Z' || code == 'S') cuts_.push_back({codes_.size(), code});
  }

  void check(std::string_view given) const {
    const auto require = [&](bool holds, std::string_view problem) {
      if (!holds) fail("the date format ", shown(given), " ", problem, " (--date-format)");
    };
    require(has("YyHIMS"), "has no year and no time of day");
    require(has("Yy") || !has("mdjbBh"), "has no year");
    require(has("mbBh") || !has("d"), "has a day but no month, which is %m");
    require(has("HI") || !has("M") || !has("Yy"), "has a minute but no hour; the month is %m");
    require(has("p") || !has("I"), "has an hour from 1 to 12 but no %p; %H goes to 23");
  }

  /// Reads what strptime cannot, and gives its length.
  std::size_t take(const cut& each, std::string_view rest, date_fields& fields,
                   std::string& zone_name) const {
    if (each.code == 'Z') {
      zone_name = rest.substr(0, rest.find_first_of(" ,)"));
      return zone_name.size();
    }
    scanner in{rest};
    const bool is_literal = !rest.empty() && codes_[each.at] == rest[0];
    if (each.code == 'S' && (is_literal || !in.take(".,") || in.digits_ahead() == 0)) return 0;
    fields.nanoseconds = in.fraction(billion);
    return rest.size() - in.left();
  }

  std::string codes_;
  std::string seen_;
  std::vector<cut> cuts_;
  bool is_utc_ = false;
};

}  // namespace stipple::detail
