#include "outputs.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include <sys/stat.h>
#include <unistd.h>

#include <stipple/io/files.hpp>

namespace program {
namespace {

using path_option = std::pair<const char*, std::string arguments::*>;

constexpr std::array<path_option, 7> input_options{{{"the events", &arguments::file},
                                                    {"--model", &arguments::model},
                                                    {"--windows", &arguments::windows},
                                                    {"--covariate", &arguments::covariate},
                                                    {"--region", &arguments::region},
                                                    {"--costs", &arguments::costs},
                                                    {"--allowed", &arguments::allowed}}};
constexpr std::array<path_option, 10> output_options{{{"-o", &arguments::output},
                                                      {"--save-model", &arguments::saved_model},
                                                      {"--report", &arguments::report},
                                                      {"--residuals", &arguments::residuals},
                                                      {"--intensities", &arguments::intensities},
                                                      {"--parents", &arguments::parents},
                                                      {"--map", &arguments::map},
                                                      {"--catalogs", &arguments::catalogs},
                                                      {"--declustered", &arguments::declustered},
                                                      {"--links", &arguments::links}}};

/// A file that exists, under whichever name or link.
struct file_identity {
  dev_t device = 0;
  ino_t inode = 0;
  bool is_regular = false;
  bool operator==(const file_identity&) const = default;
};

std::optional<file_identity> identity_of(const std::string& path, int descriptor_of_dash) {
  struct stat found {};
  if ((path == "-" ? ::fstat(descriptor_of_dash, &found) : ::stat(path.c_str(), &found)) != 0)
    return {};
  return file_identity{found.st_dev, found.st_ino, S_ISREG(found.st_mode)};
}

void check_is_no_input(const arguments& given, const std::string& option, const std::string& path) {
  const std::optional<file_identity> output = identity_of(path, STDOUT_FILENO);
  for (const auto& [name, member] : input_options) {
    if (output && output->is_regular && output == identity_of(given.*member, STDIN_FILENO))
      throw usage_error{option + " would overwrite an input: '" + given.*member +
                        "', the file of " + name};
  }
}

bool is_same_output(const std::string& one, const std::string& other) {
  if (one == "-" || other == "-") return one == other;
  const std::optional<file_identity> existing = identity_of(one, STDOUT_FILENO);
  if (existing) return existing->is_regular && existing == identity_of(other, STDOUT_FILENO);
  return st::link_target(one) == st::link_target(other);
}

}  // namespace

void settle_outputs(arguments& given) {
  if (given.command == "simulate" && given.output.empty()) given.output = "-";
  check_is_no_input(given, "standard output", "-");
  std::vector<std::pair<std::string, std::string>> earlier;
  if (given.json) earlier.emplace_back("--json", "-");
  for (const auto& [option, member] : output_options) {
    std::string& path = given.*member;
    if (path.empty()) continue;
    check_is_no_input(given, option, path);
    if (path != "/dev/null" && identity_of(path, STDOUT_FILENO) == identity_of("-", STDOUT_FILENO))
      path = "-";
    for (const auto& [other, other_path] : earlier) {
      if (is_same_output(path, other_path))
        throw usage_error{other + " and " + option + " would both write to " +
                          (path == "-" ? "standard output" : "'" + path + "'")};
    }
    if (path != "-") st::check_writable(path);
    earlier.emplace_back(option, path);
  }
}

bool writes_to_standard_output(const arguments& given) {
  return std::ranges::any_of(output_options,
                             [&](const path_option& each) { return given.*each.second == "-"; });
}

void write_output(const arguments& given, const std::string& path,
                  const std::function<void(std::ostream&)>& write) {
  if (path == "-") {
    write(given.io->output());
  } else if (!path.empty()) {
    st::write_file(path, write);
  }
}

}  // namespace program
