#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

#include <stipple/impl/plots/chart.hpp>
#include <stipple/io/report.hpp>

namespace stipple {

STIPPLE_INLINE void write_report(std::ostream& out, const report_page& page) {
  using detail::escaped;
  out << R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 sans-serif; color: #222; background: #fff; max-width: 800px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.5em; overflow-wrap: anywhere } h2 { font-size: 1.15em }
pre { font-size: 12.5px; background: #f6f6f6; padding: 1em; white-space: pre-wrap;
      max-height: 48em; overflow: auto }
@media print { pre { max-height: none } }
ul { background: #fff6e0; border-left: 4px solid #e69f00; padding: .6em 1em .6em 2em }
p { font-size: 1.1em; margin: .3em 0; overflow-wrap: anywhere } details { margin-top: 2em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums } th { border-bottom: 1px solid #888 }
th, td { padding: .15em .8em; text-align: right } tr > :first-child { padding-left: 0; text-align: left; overflow-wrap: anywhere }
section { display: flex; flex-wrap: wrap; gap: 1.5em 1em }
figure { margin: 0; width: min-content; max-width: 100%; overflow-x: auto; break-inside: avoid }
figcaption { font-size: 13px; color: #555; overflow-wrap: anywhere }
</style>
<title>)"
      << escaped(page.title) << "</title></head>\n<body><h1>" << escaped(page.title) << "</h1>\n";
  for (const std::string& sentence : page.finding) out << "<p>" << escaped(sentence) << "</p>\n";
  const std::string printed = "<pre>" + escaped(page.text) + "</pre>\n";
  if (page.tables.empty()) out << printed;
  for (const auto& [title, rows] : page.tables) {
    out << "<h2>" << escaped(title) << "</h2>\n<table>\n";
    for (const std::vector<std::string>& row : rows) {
      const std::string_view tag = &row == rows.data() ? "th>" : "td>";
      out << "<tr>";
      for (const std::string& cell : row) out << '<' << tag << escaped(cell) << "</" << tag;
      out << "</tr>\n";
    }
    out << "</table>\n";
  }
  if (!page.warnings.empty()) out << "<h2>Warnings and assumptions</h2>\n<ul>\n";
  for (const std::string& warning : page.warnings) out << "<li>" << escaped(warning) << "</li>\n";
  out << (page.warnings.empty() ? "" : "</ul>\n") << "<section>\n";
  for (const auto& [title, caption, svg, drawing] : page.figures)
    out << "<figure><h2>" << escaped(title) << "</h2>\n"
        << svg << "<figcaption>" << escaped(caption) << "</figcaption></figure>\n";
  out << "</section>";
  if (!page.tables.empty())
    out << "<details><summary>The command, and all that it printed</summary>" << printed
        << "</details>";
  out << "</body></html>\n";
}

STIPPLE_INLINE void write_report(const std::filesystem::path& path, const report_page& page) {
  write_file(path, [&](std::ostream& out) { write_report(out, page); });
}

}  // namespace stipple
