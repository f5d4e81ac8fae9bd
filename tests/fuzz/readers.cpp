// Fuzz targets for the readers; scripts/fuzz runs them. A refusal is fine, and anything else is
// not.

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>
#include <string_view>

#include <stipple/io/any_model_file.hpp>
#include <stipple/io/read_events.hpp>
#include <stipple/io/write_events.hpp>

namespace st = stipple;

namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

/// The first byte chooses the options.
void fuzz_csv(std::string_view bytes) {
  if (bytes.empty()) return;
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
  std::istringstream in{std::string{bytes.substr(1)}};
  const st::events data = st::read_events(in, options).data;
  for (const std::string& name : data.type_names()) require(st::detail::is_utf8(name));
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
  for (const auto& moment : {reader.read(date, clock, true), reader.read(date, clock, false),
                             st::detail::parse_iso(date), st::detail::parse_epoch(date, 1),
                             st::detail::parse_epoch(date, 1'000'000'000)}) {
    // The years 1 to 9999 have one spelling.
    if (moment && moment->seconds > -62'135'596'800 && moment->seconds < 253'402'300'800)
      require(st::detail::parse_iso(st::detail::iso_text(*moment)) == moment);
  }
}

/// What opens must be saved, and open again with as many values.
void fuzz_model_file(std::string_view bytes) {
  std::istringstream in{std::string{bytes}};
  const auto loaded = st::load_model<st::any_process>(in);
  std::stringstream file;
  try {
    st::save_model(file, loaded.model, loaded.axis);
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
