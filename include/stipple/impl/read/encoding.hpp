#pragma once

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <istream>
#include <string>
#include <string_view>
#include <utility>

#include <iconv.h>

#include <stipple/support/error.hpp>

namespace stipple::detail {

/// What a file is, if its first bytes show that it is no table in text; or nothing.
inline std::string_view other_format(std::string_view head) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 12> signatures{
      {{"PK\3\4", "a spreadsheet or an archive"},
       {"\xD0\xCF\x11\xE0", "a spreadsheet"},
       {"\x1F\x8B", "compressed with gzip"},
       {"\xFD\x37zXZ", "compressed with xz"},
       {"\x28\xB5\x2F\xFD", "compressed with zstd"},
       {"PAR1\x15", "a Parquet file"},
       {"ARROW1", "an Arrow file"},
       {"\x89HDF", "an HDF5 file"},
       {"\x93NUMPY", "a NumPy array"},
       {"SQLite format 3", "a database"},
       {"%PDF-", "a PDF document"},
       {"BZh", "compressed with bzip2"}}};
  for (const auto& [signature, format] : signatures) {
    if (head.starts_with(signature)) return format;
  }
  head = head.substr(std::min(head.find_first_not_of(" \t\r\n\xEF\xBB\xBF"), head.size()), 1000);
  // Names of columns may stand in brackets too, as in [time] and <DATE>.
  const std::size_t second = head.find_first_not_of(" \t\r\n", 1);
  if (second != std::string_view::npos &&
      ((head[0] == '{' && head[second] == '"') ||
       (head[0] == '[' &&
        std::string_view{"[{\"-0123456789"}.find(head[second]) != std::string_view::npos)))
    return "JSON";
  if (head.starts_with("<?") || head.starts_with("<!") ||
      (head.starts_with('<') &&
       (head.find("</") != std::string_view::npos || head.find("xmlns") != std::string_view::npos)))
    return "XML or HTML";
  return "";
}

/// The text of a stream, in UTF-8 and without a byte-order mark.
class text_source {
 public:
  /// `encoding` is any name that iconv knows.
  text_source(std::istream& in, std::string name, std::string encoding)
      : in_{&in},
        name_{std::move(name)},
        encoding_{std::move(encoding)},
        decoder_{iconv_open("UTF-8", encoding_.c_str())} {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): that is how iconv reports it.
    if (decoder_ == reinterpret_cast<iconv_t>(-1))
      fail("the encoding '", encoding_, "' is unknown; `iconv --list` gives the known ones");
  }
  text_source(const text_source&) = delete;
  text_source& operator=(const text_source&) = delete;
  ~text_source() { iconv_close(decoder_); }

  enum class outcome { more, ended, not_text };

  /// By one call of `append_to`.
  static constexpr std::size_t most_appended = std::size_t{1} << 20U;

  /// Appends the next part, up to any byte that is not text in this encoding.
  outcome append_to(std::string& text) {
    const std::size_t kept = raw_.size();
    raw_.resize(kept + part_size);
    in_->read(&raw_[kept], static_cast<std::streamsize>(part_size));
    if (in_->bad()) fail<data_error>(name_, ": cannot be read");
    raw_.resize(kept + in_->gcount());
    if (raw_.size() == kept) return kept == 0 ? outcome::ended : outcome::not_text;
    const bool first = !std::exchange(started_, true);
    if (const std::string_view format = first ? other_format(raw_) : ""; !format.empty())
      fail<data_error>(name_, ": this is no text table but ", format,
                       format.starts_with("compressed") ? "; unpack it first" : "; save it as CSV");

    decoded_.resize(widest_growth * raw_.size());
    char* from = raw_.data();
    char* to = decoded_.data();
    std::size_t unread = raw_.size();
    std::size_t room = decoded_.size();
    const bool invalid =
        iconv(decoder_, &from, &unread, &to, &room) == static_cast<std::size_t>(-1) &&
        errno == EILSEQ;
    raw_.erase(0, raw_.size() - unread);
    std::string_view fresh{decoded_.data(), decoded_.size() - room};
    if (first && fresh.starts_with("\uFEFF")) fresh.remove_prefix(3);
    const std::size_t null = fresh.find('\0');
    text += fresh.substr(0, null);
    return invalid || null != std::string_view::npos ? outcome::not_text : outcome::more;
  }

  [[nodiscard]] const std::string& encoding() const { return encoding_; }

 private:
  static constexpr std::size_t part_size = std::size_t{1} << 16U;
  /// No byte of any encoding gives more in UTF-8.
  static constexpr std::size_t widest_growth = 12;

  std::istream* in_;
  std::string name_;
  std::string encoding_;
  iconv_t decoder_;
  std::string raw_;
  std::string decoded_;
  bool started_ = false;
};

}  // namespace stipple::detail
