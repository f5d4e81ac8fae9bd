#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <stipple/io/read_events.hpp>
#include <stipple/models/specification.hpp>

namespace stipple {

/// Gives a specification the edges of its pieces, as people type them: times or dates; or on a
/// cycle, lengths, times of day, or weekdays such as "Sat" and "Fri 18:00". These imply a period.
void read_edges(specification& wanted, const std::vector<std::string>& edges,
                const event_file& file);

/// Gives a specification a baseline that follows a covariate. Each row of the table, with the
/// columns time and value, gives the covariate from its time on.
void read_covariate(specification& wanted, const std::filesystem::path& path,
                    const event_file& file, const std::string& encoding = "UTF-8");

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/read/read_baseline.ipp>
#endif
