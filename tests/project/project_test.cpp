#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <map>
#include <set>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "support/program.hpp"

namespace {

std::vector<std::string> lines_of(const std::filesystem::path& path) {
  std::istringstream in{text_of(path)};
  std::vector<std::string> lines;
  for (std::string line; std::getline(in, line);) lines.push_back(line);
  return lines;
}

/// All that a file of the library includes, directly or not. Bodies are followed only if asked for.
std::set<std::string> includes_of(const std::string& name, bool with_bodies) {
  static std::map<std::string, std::vector<std::string>> direct;
  constexpr std::string_view directive = "#include <";
  std::set<std::string> found;
  for (std::vector<std::string> open{name}; !open.empty();) {
    const auto [entry, is_new] = direct.try_emplace(open.back());
    open.pop_back();
    if (is_new) {
      for (const std::string& line : lines_of(source_path("include/" + entry->first))) {
        if (line.starts_with(directive))
          entry->second.push_back(line.substr(directive.size(), line.find('>') - directive.size()));
      }
    }
    for (const std::string& each : entry->second) {
      if ((with_bodies || each.ends_with(".hpp")) && found.insert(each).second &&
          each.starts_with("stipple/"))
        open.push_back(each);
    }
  }
  return found;
}

/// By their paths from `root`.
std::vector<std::string> files_in(const std::string& root, const std::string& folder) {
  std::vector<std::string> names;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator{source_path(root) / folder}) {
    if (entry.is_regular_file())
      names.push_back(entry.path().lexically_relative(source_path(root)).string());
  }
  REQUIRE(!names.empty());
  return names;
}

/// The part after "stipple/".
std::string folder_of(const std::string& name) { return *++std::filesystem::path{name}.begin(); }

}  // namespace

TEST_CASE("Includes point down the layers") {
  const std::map<std::string, int> layers{
      {"support", 0},     {"numeric", 1}, {"core", 2},     {"concepts", 3},    {"kernels", 4},
      {"baselines", 4},   {"marks", 4},   {"links", 4},    {"integrators", 4}, {"transitions", 4},
      {"space", 4},       {"process", 5}, {"models", 5},   {"inference", 7},   {"analysis", 8},
      {"stipple.hpp", 9}, {"io", 10},     {"src.hpp", 11}, {"mpi", 11},        {"mpi.hpp", 12}};
  for (const std::string& name : files_in("include", "stipple")) {
    if (folder_of(name) == "impl") continue;
    const int own = layers.at(folder_of(name));
    for (const std::string& included : includes_of(name, false)) {
      INFO(name << " includes " << included);
      if (included.starts_with("stipple/") && folder_of(included) != "impl")
        CHECK(layers.at(folder_of(included)) <= own);
    }
    for (const std::string& included : includes_of(name, true)) {
      INFO(name << " includes " << included);
      if (included.starts_with("nlohmann") || included.starts_with("stipple/io/"))
        CHECK(own >= layers.at("io"));
      if (included == "mpi.h") CHECK(folder_of(name).starts_with("mpi"));
    }
  }
}

TEST_CASE("The generic fitter and sampler include no family") {
  for (const std::string engine : {"stipple/impl/fit", "stipple/impl/sample"}) {
    for (const std::string& name : files_in("include", engine)) {
      for (const std::string& included : includes_of(name, false)) {
        INFO(name << " includes " << included);
        for (const std::string family :
             {"hawkes", "histogram", "mtd", "segmented", "sparse", "spatial"})
          CHECK(included.find(family) == std::string::npos);
      }
    }
  }
}

TEST_CASE("The program and the examples use only public names and headers") {
  for (const std::string& name : files_in("examples", ".")) {
    const std::string text = text_of(source_path("examples") / name);
    INFO(name);
    CHECK(text.find("detail::") == std::string::npos);
    CHECK(text.find("::detail") == std::string::npos);
    CHECK(text.find("stipple/impl/") == std::string::npos);
  }
}

TEST_CASE("The command lines in the manual run, page by page") {
  std::vector<std::filesystem::path> pages{std::filesystem::directory_iterator{source_path("docs")},
                                           {}};
  pages.push_back(source_path("README.md"));
  std::size_t ran = 0;
  for (const std::filesystem::path& page : pages) {
    if (page.extension() != ".md") continue;
    const workplace here;
    for (std::string command; const std::string& line : lines_of(page)) {
      const bool runs = line.starts_with("printf ") ||
                        (line.starts_with("stipple ") && line.find(" -") != std::string::npos);
      if (command.empty() && !runs) continue;
      command += line + "\n";
      if (line.ends_with('\\')) continue;
      const outcome done = here.run(command);
      INFO(page << ": " << command << done.err);
      CHECK(done.status == 0);
      command.clear();
      ++ran;
    }
  }
  CHECK(ran >= 10);
}
