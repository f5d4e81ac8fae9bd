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
/// Throws `argument_error` for one that cannot be read.
void read_edges(specification& wanted, const std::vector<std::string>& edges,
                const event_file& file);

/// Reads a table with the column `time`, and a covariate in each other one. A row holds from its
/// time on. The last holds for one more step if all steps are alike, and otherwise only at its
/// time. The axis is that of the events or the model. Only the columns in `names` are read, if
/// there are any. Throws `data_error` for a file that cannot be read, has no row or no covariate,
/// or gives a time twice.
[[nodiscard]] covariate_table read_covariates(const std::filesystem::path& path,
                                              const std::optional<time_axis>& axis,
                                              const std::vector<std::string>& names = {},
                                              const std::string& encoding = "UTF-8");

/// Gives a specification the covariates of such a table, whose last row then holds to the end of
/// the events. The baseline "covariate" stands for a constant one. It also throws `data_error` if
/// the table starts after the window does.
void read_covariate(specification& wanted, const std::filesystem::path& path,
                    const event_file& file, const std::string& encoding = "UTF-8");

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/read/read_baseline.ipp>
#endif
