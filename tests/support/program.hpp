#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

#include <sys/wait.h>

#include "support/files.hpp"
#include "support/reference.hpp"

/// The options that leave nothing to be chosen.
inline const std::string plain_model = " --kernel exponential --baseline constant --past empty";

struct outcome {
  int status = 0;
  std::string out;
  std::string err;
};

/// A folder to run shell lines in, with the built programs on the path and the shipped data at
/// hand.
class workplace : public scratch_folder {
 public:
  workplace() {
    std::filesystem::create_directory_symlink(source_path("examples"), *this / "examples");
    std::filesystem::create_directory_symlink(source_path("tests/data/faults"), *this / "faults");
    write("base.csv", "time\n1\n2\n4\n");
    st::save_model(*this / "base.json", base_model());
  }

  [[nodiscard]] outcome run(const std::string& line) const {
    const std::string script = "cd '" + (*this / ".").string() +
                               "' && PATH='" STIPPLE_PROGRAM_DIR "':$PATH && (" + line +
                               ") >.out 2>.err";
    const int status = std::system(script.c_str());
    return {WEXITSTATUS(status), text_of(*this / ".out"), text_of(*this / ".err")};
  }

  /// Runs a command that must succeed, with --json.
  [[nodiscard]] json result_of(const std::string& line) const {
    const outcome done = run(line + " --json");
    INFO(line << "\n" << done.err);
    REQUIRE(done.status == 0);
    return json::parse(done.out);
  }

  /// Runs a command that must fail without a result, and whose message must mention some things.
  void check_refused(const std::string& line, std::initializer_list<std::string_view> parts) const {
    const outcome done = run(line);
    INFO(line);
    CHECK((done.status == 1 || done.status == 2));
    CHECK(done.out.empty());
    check_mentions(done.err, parts);
  }
};
