#include <cstddef>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>

#include <stipple/io/read_events.hpp>

#include "commands.hpp"
#include "timing.hpp"

void reading(double rows) {
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / "stipple-benchmark.csv";
  st::detail::text_table table{{"file", "bytes/row", "MB/s", "memory bytes/row"}};
  for (const bool dated : {false, true}) {
    st::random_engine random{1};
    std::ofstream out{path};
    out << (dated ? "time,type,mark,note\n" : "time,type\n");
    const st::time_axis axis{{1'700'000'000}, st::time_unit::s};
    double time = 0;
    for (std::size_t row = 0; row < static_cast<std::size_t>(rows); ++row) {
      time += random.exponential();
      out << (dated ? st::detail::iso_text(axis.moment_at(time)) : st::detail::decimals(time, 6))
          << ",type" << random() % 10;
      out << (dated ? st::detail::concat(",", rounded(random.exponential(), 3),
                                         ",\"a place, far from any other\"\n")
                    : "\n");
    }
    out.close();
    const auto size = static_cast<double>(std::filesystem::file_size(path));
    const auto read = [&] {
      return st::read_events(path, {.type = "type", .mark = dated ? "mark" : ""});
    };
    const double bytes = peak_bytes(read);
    table.push_back({dated ? "ISO date, type, mark, unused text" : "number, type",
                     rounded(size / rows, 3), rounded(size / seconds(read) / 1e6, 3),
                     rounded(bytes / rows, 3)});
  }
  std::filesystem::remove(path);
  std::cout << st::detail::aligned(table);
}
