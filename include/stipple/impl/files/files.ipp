#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <functional>
#include <ostream>
#include <system_error>

#include <sys/stat.h>
#include <unistd.h>

#include <stipple/impl/files/draft.hpp>
#include <stipple/io/files.hpp>

namespace stipple {

namespace detail {

/// Whether it names an open descriptor, as /dev/fd/1 does.
inline bool is_descriptor(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::equivalent(path.parent_path(), "/dev/fd", ignored);
}

/// A device, a pipe or an open descriptor: it is added to, and never replaced.
inline bool is_stream(const std::filesystem::path& target) {
  std::error_code ignored;
  return is_descriptor(target) || std::filesystem::is_other(target, ignored);
}

}  // namespace detail

STIPPLE_INLINE std::ifstream open_to_read(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    detail::fail<data_error>(path.string(), ": is a folder, not a file");
  std::ifstream in{path, std::ios::binary};
  if (!in)
    detail::fail<data_error>(path.string(),
                             ": cannot be opened: ", std::generic_category().message(errno));
  return in;
}

STIPPLE_INLINE std::filesystem::path link_target(const std::filesystem::path& given) {
  namespace fs = std::filesystem;
  constexpr int most_links = 40;
  fs::path path = fs::absolute(given);
  std::error_code ignored;
  for (int links = 0; fs::is_symlink(path, ignored) && !detail::is_descriptor(path); ++links) {
    if (links == most_links) detail::fail_to_write(given, ELOOP);
    path = path.parent_path() / fs::read_symlink(path);
  }
  return fs::weakly_canonical(path.parent_path(), ignored) / path.filename();
}

STIPPLE_INLINE void check_writable(const std::filesystem::path& path) {
  const std::filesystem::path target = link_target(path);
  struct stat old {};
  if (::stat(target.c_str(), &old) == 0) {
    if (S_ISDIR(old.st_mode)) detail::fail_to_write(path, EISDIR);
    // The superuser may write anything, but a read-only file is still meant to be kept.
    if ((old.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) == 0 || ::access(target.c_str(), W_OK) != 0)
      detail::fail<data_error>(path.string(), ": cannot be written: it is read-only");
  } else if (errno != ENOENT) {
    detail::fail_to_write(path, errno);
  }
  if (!detail::is_stream(target) && ::access(target.parent_path().c_str(), W_OK) != 0)
    detail::fail_to_write(path, errno);
}

STIPPLE_INLINE void write_file(const std::filesystem::path& path,
                               const std::function<void(std::ostream&)>& write) {
  check_writable(path);
  const std::filesystem::path target = link_target(path);
  if (detail::is_stream(target)) {
    std::ofstream out{target, std::ios::binary | std::ios::app};
    if (out) write(out);
    if (!out.flush()) detail::fail_to_write(path, errno);
    return;
  }
  detail::draft file{target, path};
  std::ostream out{&file};
  out.exceptions(std::ios::badbit);
  write(out);
  file.replace_target();
}

}  // namespace stipple
