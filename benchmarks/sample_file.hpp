#pragma once

#include <cstddef>
#include <filesystem>
#include <fstream>

#include "timing.hpp"

/// A table of events of ten types, which is removed afterwards. A dated one also has marks and
/// text.
struct sample_file {
  std::filesystem::path path = std::filesystem::temp_directory_path() / "stipple-benchmark.csv";

  sample_file(double rows, bool dated) {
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
  }
  sample_file(const sample_file&) = delete;
  sample_file& operator=(const sample_file&) = delete;
  ~sample_file() { std::filesystem::remove(path); }
};
