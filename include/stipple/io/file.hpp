#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <functional>
#include <ostream>
#include <random>
#include <system_error>

#include <stipple/support/error.hpp>

namespace stipple::detail {

inline std::ifstream open_to_read(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    fail<data_error>(path.string(), ": is a folder, not a file");
  std::ifstream in{path, std::ios::binary};
  if (!in)
    fail<data_error>(path.string(), ": cannot be opened: ", std::generic_category().message(errno));
  return in;
}

/// Writes a file whole or not at all: a draft beside it takes its place once it is complete.
inline void write_file(const std::filesystem::path& path,
                       const std::function<void(std::ostream&)>& write) {
  namespace fs = std::filesystem;
  const auto write_to = [&](const fs::path& place) {
    std::ofstream out{place, std::ios::binary};
    if (out) write(out);
    if (out) out.close();
    if (!out)
      fail<data_error>(path.string(),
                       ": cannot be written: ", std::generic_category().message(errno));
  };
  std::error_code problem;
  const fs::file_status old = fs::status(path, problem);
  // A device or a pipe must not be replaced.
  if (fs::exists(old) && !fs::is_regular_file(old)) {
    write_to(path);
    return;
  }
  const fs::path target = fs::exists(old) ? fs::canonical(path) : path;
  const fs::path draft = concat(target.string(), ".", std::random_device{}(), ".tmp");
  try {
    write_to(draft);
    if (fs::exists(old)) fs::permissions(draft, old.permissions(), problem);
    fs::rename(draft, target, problem);
    if (problem) fail<data_error>(path.string(), ": cannot be written: ", problem.message());
  } catch (...) {
    fs::remove(draft, problem);
    throw;
  }
}

}  // namespace stipple::detail
