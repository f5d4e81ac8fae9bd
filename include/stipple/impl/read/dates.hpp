#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <stipple/impl/read/date_format.hpp>

namespace stipple::detail {

/// Reads stamps, by a format or as they come. A stamp may be split into a date and a clock; a clock
/// in the date's own text must then be midnight, as exports write it.
class date_reader {
 public:
  explicit date_reader(std::string_view format = "") {
    if (!format.empty()) format_.emplace(format);
  }

  [[nodiscard]] bool has_format() const { return format_.has_value(); }
  [[nodiscard]] bool has_clock() const { return format_ && format_->has_clock(); }

  /// `zone_name` gets what stands for %Z.
  [[nodiscard]] std::optional<stamp> read(std::string_view date, std::string_view clock,
                                          bool day_first, std::string* zone_name = nullptr) const {
    date_fields fields;
    std::string ignored;
    std::string& name = zone_name == nullptr ? ignored : *zone_name;
    if (has_clock() && !clock.empty()) {
      if (format_->read(concat(date, " ", clock), fields, name) == "") return fields.written();
      fields = {};
    }
    if (format_) {
      const std::optional<std::string> rest = format_->read(std::string{date}, fields, name);
      if (!rest || !(has_clock() ? rest->empty() : take_end(scanner{*rest}, fields))) return {};
    } else if (scanner in{date}; !take_date(in, day_first, fields) || !take_end(in, fields)) {
      return {};
    }
    if (!clock.empty() && !(fields.at_midnight() && fields.take_whole_clock(clock))) return {};
    return fields.written();
  }

  [[nodiscard]] bool reads(std::string_view text) const {
    return read(text, "", true) || (!format_ && read(text, "", false));
  }

 private:
  /// Any clock after a date.
  static bool take_end(scanner in, date_fields& fields) {
    const bool separated = in.done() || in.take("Tt ,");
    in.take(" ");
    return separated && fields.take_clock(in);
  }

  std::optional<date_format> format_;
};

inline bool is_date(std::string_view text) { return date_reader{}.reads(text); }

/// The format of a whole number that spells a date between 1800 and 2199, such as 202103011230; or
/// nothing.
inline std::string_view packed_format(std::string_view text) {
  const std::size_t digits = scanner{text}.digits_ahead();
  const std::string_view whole = "%Y%m%d%H%M%S%f";
  const bool has_fraction = digits == 14 && text.substr(digits).starts_with('.');
  if (digits < 6 || (digits < text.size() && !has_fraction) || (digits % 2 != 0 && digits != 17) ||
      (digits > 14 && digits != 17) || text < "1800" || text >= "2200")
    return "";
  scanner in{text};
  const auto next = [&](std::int64_t usual) {
    return in.digits_ahead() > 0 ? in.number(2, 2) : usual;
  };
  const date_fields fields{in.number(4, 4), next(1), next(1), next(0), next(0), next(0)};
  return fields.written() ? whole.substr(0, digits - 2) : "";
}

}  // namespace stipple::detail
