// No output spoils a file or a terminal.

#include <csignal>
#include <filesystem>
#include <ostream>
#include <string>

#include <sys/stat.h>

#include "support/program.hpp"

namespace {

std::size_t entries_in(const std::filesystem::path& folder) {
  return std::distance(std::filesystem::directory_iterator{folder}, {});
}

}  // namespace

TEST_CASE("An output that is an input or another output is refused before any work") {
  const workplace here;
  REQUIRE(
      here.run("ln -s base.csv soft.csv && ln base.csv hard.csv && ln -s new.csv dangling.csv && "
               "printf 'start,end\\n0,5\\n' >windows.csv")
          .status == 0);
  const std::string model = text_of(here / "base.json");
  for (const char* line :
       {"fit base.csv -o base.csv", "fit base.csv -o ./soft.csv", "fit soft.csv --report hard.csv",
        "fit - --residuals base.csv <base.csv", "fit base.csv >>base.csv",
        "fit base.csv --windows windows.csv --parents windows.csv",
        "simulate --model base.json --end 5 -o base.json", "sample base.csv --save-model base.csv",
        "score base.csv --model base.json --intensities base.json"})
    here.check_refused(std::string{"stipple "} + line, {"would overwrite an input"});
  for (const char* line : {"-o new.csv --report ./new.csv", "-o dangling.csv --residuals new.csv",
                           "-o - --parents /dev/stdout", "--json --residuals -"})
    here.check_refused(std::string{"stipple fit base.csv "} + line, {"would both write"});
  here.check_refused("stipple fit base.csv -o new.csv --report no/page.html",
                     {"no/page.html", "No such file"});
  CHECK(text_of(here / "base.csv") == "time\n1\n2\n4\n");
  CHECK(text_of(here / "base.json") == model);
  CHECK(!std::filesystem::exists(here / "new.csv"));
  CHECK(here.run("stipple fit base.csv -o /dev/null --residuals /dev/null").status == 0);
}

TEST_CASE("Standard output and other descriptors are added to") {
  const workplace here;
  for (const char* target :
       {"-o /dev/stdout >>log", "-o - >>log", "-o /dev/fd/3 3>>log", "-o /dev/stderr 2>>log"}) {
    here.write("log", "earlier\n");
    CHECK(here.run(std::string{"stipple simulate --model base.json --end 9 "} + target).status ==
          0);
    CHECK(text_of(here / "log").starts_with("earlier\ntime,type\n"));
  }
  const outcome piped = here.run("stipple fit base.csv --residuals -");
  CHECK(piped.out.starts_with("sequence,time,type,intensity,residual\n"));
  CHECK(std::ranges::count(piped.out, '\n') == 4);
  check_mentions(piped.err, {"log-likelihood"});
  CHECK(here.run("stipple fit base.csv -o - | stipple moments --model - --horizon 1").status == 0);
  CHECK(!std::filesystem::exists(here / "-"));
}

TEST_CASE("A read-only file is kept, a dangling link followed, and a private file stays private") {
  namespace fs = std::filesystem;
  const scratch_folder folder;
  folder.write("kept", "old");
  fs::permissions(folder / "kept", fs::perms::owner_read);
  CHECK_REFUSED(st::save_model(folder / "kept", base_model()), {"read-only"});
  CHECK(text_of(folder / "kept") == "old");

  fs::create_symlink("far", folder / "link");
  st::save_model(folder / "link", base_model());
  CHECK(fs::is_symlink(folder / "link"));
  check_mentions(text_of(folder / "far"), {"stipple-model"});

  const scratch_folder secret;
  const fs::perms own = fs::perms::owner_read | fs::perms::owner_write;
  secret.write("table", "old");
  fs::permissions(secret / "table", own);
  st::write_file(secret / "table", [&](std::ostream& out) {
    out << std::string(200'000, 'x');
    CHECK(entries_in(secret / ".") == 2);
    for (const fs::directory_entry& entry : fs::directory_iterator{secret / "."})
      CHECK(entry.status().permissions() == own);
  });
  CHECK(fs::status(secret / "table").permissions() == own);
  CHECK(fs::file_size(secret / "table") == 200'000);
}

TEST_CASE("An interrupt while writing leaves nothing behind") {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const scratch_folder folder;
    folder.write("table", "old");
    const pid_t child = fork();
    if (child == 0) {
      std::signal(signal, SIG_DFL);
      st::write_file(folder / "table", [&](std::ostream& out) {
        out << std::string(200'000, 'x');
        std::raise(signal);
        out << "the rest";
      });
      _exit(0);
    }
    int status = 0;
    waitpid(child, &status, 0);
    CHECK((WIFSIGNALED(status) && WTERMSIG(status) == signal));
    CHECK(entries_in(folder / ".") == 1);
    CHECK(text_of(folder / "table") == "old");
  }
}

TEST_CASE("A name with a terminal escape is shown as text by every command") {
  const workplace here;
  const st::events data = simulated(two_types<st::exponential_kernel>({}), 300);
  std::string rows = "time,k,run\n";
  for (std::size_t i = 0; i < data.sequences()[0].size(); ++i)
    rows += st::detail::concat(data.sequences()[0][i].time,
                               data.sequences()[0][i].type == 0 ? ",a" : ",\x1B[2J\u009Bb",
                               ",\x1B]0;r\a\n");
  here.write("loud.csv", rows);
  const std::string events = " loud.csv --type k";
  for (const std::string& line :
       {"fit -o loud.json" + events, "fit --json" + events, "fit --parents -" + events,
        "fit --report -" + events, "fit --sequence run --each" + events,
        "fit --fix nothing=1" + events, "sample --draws 10 --warmup 10" + events,
        "network" + events, "forecast --model loud.json --horizon 1 --paths 9" + events,
        "intervene --model loud.json --horizon 1 --budget 90% --survival 0 --damping 1" + events,
        std::string{"moments --model loud.json --horizon 1"},
        std::string{"simulate --model loud.json --end 50"},
        std::string{"score base.csv --model loud.json"}, std::string{"fit \x1B.csv"},
        std::string{"fit base.csv --kernel \x1B"}}) {
    const outcome done = here.run("stipple " + line);
    const std::string shown = done.out + done.err;
    INFO(st::detail::printable(line));
    CHECK(shown.find_first_of("\x1B\a") == std::string::npos);
    CHECK(shown.find("\u009B") == std::string::npos);
    CHECK(shown.find("\\u001b") != std::string::npos);
  }
  CHECK(json::parse(text_of(here / "loud.json"))["types"][0] == "\x1B[2J\u009Bb");
}
