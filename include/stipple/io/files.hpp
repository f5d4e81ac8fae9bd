#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <functional>
#include <ostream>
#include <system_error>

#include <sys/stat.h>
#include <unistd.h>

#include <stipple/support/error.hpp>

namespace stipple {

/// Throws `data_error`, with the cause, if the file cannot be opened.
std::ifstream open_to_read(const std::filesystem::path& path);

/// Where writing to a path ends up, though nothing may be there yet.
std::filesystem::path link_target(const std::filesystem::path& given);

/// Throws the `data_error` that `write_file` would at its start.
void check_writable(const std::filesystem::path& path);

/// Writes a file whole or not at all: a draft beside it takes its place once it is complete. Throws
/// `data_error` if it cannot be written.
void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/files/files.ipp>
#endif
