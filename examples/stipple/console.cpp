#include "console.hpp"

#include <filesystem>
#include <string>

#include <stipple/io/report.hpp>

#include "outputs.hpp"

namespace program {

void console::finish() {
  clear_bar();
  const std::string as_json = json();
  write_output(*given_, given_->report, [&](std::ostream& out) {
    const std::filesystem::path source = given_->file.empty() ? given_->model : given_->file;
    st::write_report(
        out, {"stipple " + given_->command + ": " + source.filename().string(),
              "$ " + given_->line + "\n\n" + text.str(), warnings, figures, finding, tables});
  });
  given_->io->present(*given_, *this, as_json);
  for (const std::string& warning : warnings) given_->io->warn(warning);
}

}  // namespace program
