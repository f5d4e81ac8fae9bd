#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "support/program.hpp"

namespace {

std::vector<std::string> lines_of(const std::filesystem::path& path) {
  std::istringstream in{text_of(path)};
  std::vector<std::string> lines;
  for (std::string line; std::getline(in, line);) lines.push_back(line);
  return lines;
}

}  // namespace

TEST_CASE("Includes point down the layers") {
  const std::map<std::string, int> layers{
      {"support", 0},     {"numeric", 1}, {"core", 2},    {"concepts", 3},    {"kernels", 4},
      {"baselines", 4},   {"marks", 4},   {"links", 4},   {"integrators", 4}, {"transitions", 4},
      {"space", 4},       {"models", 5},  {"process", 6}, {"inference", 7},   {"analysis", 8},
      {"stipple.hpp", 9}, {"io", 10},     {"mpi", 11},    {"mpi.hpp", 12}};
  const std::filesystem::path root = source_path("include/stipple");
  const std::string prefix = "#include <stipple/";
  for (const auto& entry : std::filesystem::recursive_directory_iterator{root}) {
    if (!entry.is_regular_file()) continue;
    const int own = layers.at(entry.path().lexically_relative(root).begin()->string());
    for (const std::string& line : lines_of(entry.path())) {
      INFO(entry.path() << ": " << line);
      if (line.starts_with(prefix))
        CHECK(layers.at(line.substr(prefix.size(),
                                    line.find('/', prefix.size()) - prefix.size())) <= own);
      if (line.starts_with("#include <nlohmann")) CHECK(own == layers.at("io"));
      if (line.starts_with("#include <mpi.h>")) CHECK(own == layers.at("mpi"));
    }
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
      if (command.empty() && !line.starts_with("stipple ")) continue;
      if (command.empty() && line.find(" -") == std::string::npos) continue;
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
