#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <string>
#include <string_view>
#include <utility>

#include <stipple/support/error.hpp>

namespace stipple::detail {

inline void append_utf8(std::string& text, std::uint32_t code) {
  const auto add = [&](std::uint32_t byte) { text += static_cast<char>(byte); };
  if (code < 0x80) return add(code);
  const std::uint32_t more = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  add((0xFF80U >> more & 0xFFU) | code >> 6 * more);
  for (std::uint32_t k = more; k-- > 0;) add(0x80U | (code >> 6 * k & 0x3FU));
}

inline bool is_utf8(std::string_view text) {
  for (std::size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    if (lead < 0x80) continue;
    if (lead < 0xC2 || lead > 0xF4) return false;
    const std::size_t more = 1U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
    std::uint32_t code = lead & 0x3FU >> more;
    for (const std::size_t end = i + more; i < end; ++i) {
      if (i == text.size() || (text[i] & 0xC0) != 0x80) return false;
      code = code << 6U | static_cast<std::uint32_t>(text[i] & 0x3F);
    }
    if ((more > 1 && code < (more == 2 ? 0x800U : 0x10000U)) || code > 0x10FFFF ||
        (code >> 11U) == 0x1B)
      return false;
  }
  return true;
}

/// Text that is not UTF-8 is taken as Windows-1252.
inline std::string as_utf8(std::string_view text) {
  if (is_utf8(text)) return std::string{text};
  constexpr std::u16string_view from_0x80 =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string result;
  for (const unsigned char byte : text)
    append_utf8(result, byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte);
  return result;
}

inline void replace_all(std::string& text, std::string_view old, std::string_view fresh) {
  std::string result;
  std::size_t from = 0;
  for (std::size_t at = 0; (at = text.find(old, from)) != std::string::npos; from = at + old.size())
    result.append(text, from, at - from).append(fresh);
  if (from > 0) text = result.append(text, from);
}

/// Joins Latin letters with the accents that follow them, as macOS leaves them apart.
inline std::string composed(std::string text) {
  struct accent {
    std::uint32_t mark;
    std::string_view letters;
    std::u16string_view joined;
  };
  constexpr std::array<accent, 8> accents{{{0x300, "AEIOUaeiou", u"ÀÈÌÒÙàèìòù"},
                                           {0x301, "AEIOUYCNSZaeiouycnsz", u"ÁÉÍÓÚÝĆŃŚŹáéíóúýćńśź"},
                                           {0x302, "AEIOUaeiou", u"ÂÊÎÔÛâêîôû"},
                                           {0x303, "ANOano", u"ÃÑÕãñõ"},
                                           {0x308, "AEIOUaeiouy", u"ÄËÏÖÜäëïöüÿ"},
                                           {0x30A, "AUau", u"ÅŮåů"},
                                           {0x30C, "CENRSZcenrsz", u"ČĚŇŘŠŽčěňřšž"},
                                           {0x327, "CScs", u"ÇŞçş"}}};
  for (const auto& [mark, letters, joined] : accents) {
    for (std::size_t k = 0; k < letters.size() && text.find('\xCC') != std::string::npos; ++k) {
      std::string apart{letters[k]};
      std::string whole;
      append_utf8(apart, mark);
      append_utf8(whole, joined[k]);
      replace_all(text, apart, whole);
    }
  }
  return text;
}

/// The bytes of a file without a byte-order mark, and with UTF-16 turned into UTF-8.
class text_source {
 public:
  text_source(std::istream& in, std::string name) : in_{&in}, name_{std::move(name)} {}

  /// Appends the next part; false at the end.
  bool append_to(std::string& text) {
    const std::size_t kept = raw_.size();
    raw_.resize(kept + (std::size_t{1} << 18U));
    in_->read(&raw_[kept], static_cast<std::streamsize>(raw_.size() - kept));
    if (in_->bad()) fail<data_error>(name_, ": cannot be read");
    raw_.resize(kept + in_->gcount());
    if (raw_.size() == kept && kept > 0) fail<data_error>(name_, ": the UTF-16 text is cut short");
    if (raw_.empty()) return false;
    if (!std::exchange(started_, true)) detect();
    if (wide_) {
      narrow(text);
    } else {
      text += raw_;
      raw_.clear();
    }
    return true;
  }

 private:
  void detect() {
    if (raw_.starts_with("PK\3\4") || raw_.starts_with("\xD0\xCF\x11\xE0"))
      fail<data_error>(name_, ": this is a spreadsheet or an archive, not text; save it as CSV");
    if (raw_.starts_with("\x1F\x8B"))
      fail<data_error>(name_, ": this is compressed; unpack it first");
    if (raw_.starts_with("\xEF\xBB\xBF")) raw_.erase(0, 3);
    const bool marked = raw_.starts_with("\xFF\xFE") || raw_.starts_with("\xFE\xFF");
    const std::string_view head = std::string_view{raw_}.substr(0, 400);
    wide_ = marked || (head.size() >= 4 &&
                       4 * static_cast<std::size_t>(std::ranges::count(head, '\0')) > head.size());
    high_first_ = raw_.starts_with('\xFE') || raw_.starts_with('\0');
    if (marked) raw_.erase(0, 2);
    if (wide_ && raw_.size() >= 4 && (unit(0) == 0 || unit(2) == 0))
      fail<data_error>(
          name_, ": this is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV in UTF-8");
  }

  [[nodiscard]] std::uint32_t unit(std::size_t at) const {
    const auto byte = [&](bool second) -> std::uint32_t {
      return static_cast<unsigned char>(raw_[at + (second ? 1 : 0)]);
    };
    return byte(!high_first_) << 8U | byte(high_first_);
  }

  void narrow(std::string& text) {
    std::size_t at = 0;
    for (; at + 2 <= raw_.size(); at += 2) {
      std::uint32_t code = unit(at);
      if (code >> 10U == 0x36) {
        if (at + 4 > raw_.size()) break;
        if (unit(at + 2) >> 10U == 0x37) {
          at += 2;
          code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(at) & 0x3FFU));
        }
      }
      append_utf8(text, code >> 11U == 0x1B ? 0xFFFD : code);
    }
    raw_.erase(0, at);
  }

  std::istream* in_;
  std::string name_;
  std::string raw_;
  bool started_ = false;
  bool wide_ = false;
  bool high_first_ = false;
};

}  // namespace stipple::detail
