#pragma once

#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/io/read_events.hpp>

#include "support/models.hpp"

inline std::string text_of(const std::filesystem::path& path) {
  std::ifstream in{path, std::ios::binary};
  return {std::istreambuf_iterator<char>{in}, {}};
}

inline st::event_file read_text(const std::string& text, const st::read_options& options = {}) {
  std::istringstream in{text};
  return st::read_events(in, options, "events.csv");
}

/// A small made-up input that was once misread.
inline std::filesystem::path fault_file(const std::string& name) {
  return source_path("tests/data/faults") / name;
}

/// The times of the first sequence.
inline std::vector<double> times_in(const std::string& text, const st::read_options& options = {}) {
  const st::sequence run = read_text(text, options).data.sequences()[0];
  return {run.times().begin(), run.times().end()};
}

inline std::string all_notes(const st::event_file& file) { return st::detail::listed(file.notes); }

/// A data set that may not be shipped. Tests that use one carry the tag [.real-data].
inline std::filesystem::path real_data(const std::string& name) {
  return std::filesystem::path{STIPPLE_DATA_DIR} / name;
}

class scratch_folder {
 public:
  scratch_folder() { std::filesystem::create_directory(path_); }
  scratch_folder(const scratch_folder&) = delete;
  scratch_folder& operator=(const scratch_folder&) = delete;
  ~scratch_folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] std::filesystem::path operator/(const std::string& name) const {
    return path_ / name;
  }
  void write(const std::string& name, const std::string& text) const {
    std::ofstream{path_ / name, std::ios::binary} << text;
  }

 private:
  std::filesystem::path path_ = std::filesystem::temp_directory_path() /
                                ("stipple-" + std::to_string(std::random_device{}()));
};
