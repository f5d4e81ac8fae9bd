// Fuzz targets for the readers; scripts/fuzz runs them. A refusal is fine, and anything else is
// not.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <regex>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/impl/read/dates.hpp>
#include <stipple/impl/read/lengths.hpp>
#include <stipple/io/any_model_file.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/io/write_events.hpp>

namespace st = stipple;

namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

/// The first two bytes choose the options.
void fuzz_csv(std::string_view bytes) {
  if (bytes.size() < 2) return;
  const auto has = [&](unsigned bit) {
    return (static_cast<unsigned char>(bytes[0]) >> bit & 1U) != 0;
  };
  st::read_options options{.drop_duplicates = has(0), .skip_bad_rows = has(1)};
  if (has(2)) options.time = has(3) ? "date,time" : "time";
  if (has(3)) options.mark = "mag";
  if (has(4)) options.type = "net";
  if (has(5)) options.where = {"depth<70", "net!=ak|1"};
  if (has(6)) options.epoch = st::time_unit::ms;
  if (has(7)) options.longitude = "longitude";
  if (has(7)) options.latitude = "latitude";
  static const std::regex large_number{"[0-9.][eE]|[0-9]{3}"};
  const auto more = static_cast<unsigned char>(bytes[1]);
  if (more % 4 == 1) options = {.wide = has(0) ? st::wide_layout::rows : st::wide_layout::columns};
  if (more % 4 == 2) options.time = "y,m,d,h";
  if (more / 4 % 4 == 1) options.table.encoding = has(1) ? "UTF-16" : "Shift_JIS";
  if (more / 4 % 4 == 2) options.sequence = "net,id";
  if (more / 16 % 4 == 1)
    options.zone =
        st::wall_clock::of_zone("Z", {{0, 3600}, {1'616'893'200, 7200}, {1'635'642'000, 3600}});
  if (more / 16 % 4 == 2) options.where = {"mag>=mc", "net=id"};
  if (more / 64 == 1) options.cumulative = true;
  // Counts are expanded into events, and a large one would only take long.
  if (more / 64 == 1 && !std::regex_search(bytes.begin(), bytes.end(), large_number))
    options.count = "n";
  std::istringstream in{std::string{bytes.substr(2)}};
  const st::events data = st::read_events(in, options).data;
  for (const std::string& name : data.type_names()) require(name.find('\0') == std::string::npos);
  std::ostringstream out;
  st::write_events(out, data);
}

/// Three lines: a date, a clock and a format.
void fuzz_dates(std::string_view bytes) {
  std::istringstream in{std::string{bytes}};
  std::string date;
  std::string clock;
  std::string format;
  std::getline(std::getline(std::getline(in, date), clock), format);
  const st::detail::date_reader reader{format};
  std::vector moments{st::detail::parse_epoch(date, 1),
                      st::detail::parse_epoch(date, 1'000'000'000)};
  for (const auto& written : {reader.read(date, clock, true), reader.read(date, clock, false),
                              st::detail::parse_iso(date)}) {
    if (written) moments.emplace_back(written->moment());
  }
  for (const auto& moment : moments) {
    // The years 1 to 9999 have one spelling.
    if (moment && moment->seconds > -62'135'596'800 && moment->seconds < 253'402'300'800)
      require(st::detail::parse_iso(st::detail::iso_text(*moment))->moment() == moment);
  }
  (void)st::detail::packed_format(date);
  (void)st::detail::parse_length(clock);
}

/// What opens must be saved, and open again with as many values.
void fuzz_model_file(std::string_view bytes) {
  std::istringstream in{std::string{bytes}};
  const auto loaded = st::load_model<st::any_process>(in);
  std::stringstream file;
  try {
    st::save_model(file, loaded.model, loaded.axis, loaded.reading);
    require(st::load_model<st::any_process>(file).model.values().size() ==
            loaded.model.values().size());
  } catch (const st::error&) {
    std::abort();
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  static const std::string target =
      std::getenv("STIPPLE_FUZZ") != nullptr ? std::getenv("STIPPLE_FUZZ") : "csv";
  const std::string bytes(data, data + size);
  if (target == "csv") fuzz_csv(bytes);
  if (target == "dates") fuzz_dates(bytes);
  if (target == "model_file") fuzz_model_file(bytes);
  return 0;
} catch (const st::error&) {
  return 0;
}
