#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/io/files.hpp>
#include <stipple/io/plots/durations.hpp>
#include <stipple/io/plots/events.hpp>
#include <stipple/io/plots/forecasts.hpp>
#include <stipple/io/plots/network.hpp>
#include <stipple/io/plots/results.hpp>
#include <stipple/io/plots/triggering.hpp>
#include <stipple/support/table.hpp>

namespace stipple {

/// What `write_report` puts on a page. All but the figures' SVG is plain text.
struct report_page {
  std::string title{};  ///< The heading.
  /// What was read and found, in a fixed-width font.
  std::string text{};
  std::vector<std::string> warnings{};  ///< In words, every reason for doubt.
  std::vector<figure> figures{};        ///< In the order in which they are shown.
  /// Sentences that lead the page.
  std::vector<std::string> finding{};
  /// With any, `text` is folded away at the end.
  std::vector<stipple::text::titled_table> tables{};
};

/// One HTML page that loads nothing and runs no script.
void write_report(std::ostream& out, const report_page& page);

/// The file is written whole or not at all. Throws `data_error` if it cannot be.
void write_report(const std::filesystem::path& path, const report_page& page);

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/plots/report.ipp>
#endif
