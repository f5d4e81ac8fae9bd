#include <filesystem>
#include <iostream>
#include <string>

#include <stipple/io/read_events.hpp>

#include "commands.hpp"
#include "sample_file.hpp"
#include "timing.hpp"

void reading(double rows) {
  st::detail::text_table table{{"file", "bytes/row", "MB/s", "memory bytes/row"}};
  for (const bool dated : {false, true}) {
    const sample_file file{rows, dated};
    const auto size = static_cast<double>(std::filesystem::file_size(file.path));
    const auto read = [&] {
      return st::read_events(file.path, {.type = "type", .mark = dated ? "mark" : ""});
    };
    const double bytes = peak_bytes(read);
    table.push_back({dated ? "ISO date, type, mark, unused text" : "number, type",
                     rounded(size / rows, 3), rounded(size / seconds(read) / 1e6, 3),
                     rounded(bytes / rows, 3)});
  }

  std::cout << markdown(table);
}
