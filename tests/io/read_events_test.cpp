#include <algorithm>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/io/write_events.hpp>

#include "support/files.hpp"

TEST_CASE("Case 2: nanosecond stamps lose no digit") {
  const auto file = read_text("t\n1700000000000000010\n1700000000000000020\n1700000000000000040\n",
                              {.start = "1700000000000000000",
                               .end = "1700000000000000050",
                               .unit = st::time_unit::ns,
                               .epoch = st::time_unit::ns});
  CHECK_THAT(st::log_likelihood(base_model().with("baseline", 0.05).with("rate", 0.2), file.data),
             near(-12.6378300828));
}

TEST_CASE("Case 3: dates may lie centuries apart, and before 1970") {
  const auto file =
      read_text("date\n1650-06-01\n1650-12-01\n1969-12-31\n1970-01-02\n",
                {.start = "1650-01-01", .end = "2020-01-01", .unit = st::time_unit::year});
  CHECK_THAT(st::log_likelihood(base_model().with("baseline", 0.01), file.data),
             near(-15.8863156667));
}

TEST_CASE("Case 4: fractions of a second may differ in length") {
  const auto file =
      read_text("time\n2021-03-01 00:00:01\n2021-03-01 00:00:02.25\n2021-03-01 00:00:04.000005\n",
                {.start = "2021-03-01", .end = "2021-03-01T00:00:05Z", .unit = st::time_unit::s});
  CHECK_THAT(st::log_likelihood(base_model(), file.data), near(-5.7942488198));
}

TEST_CASE("Case 5: a bad row is refused with its line, column and text") {
  for (const std::string text : {"NaN", "inf", "", "1.5x", "1e999"}) {
    CHECK_REFUSED(read_text("time,id\n1,a\n" + text + ",b\n"),
                  {"events.csv, line 3", "column 'time'", "'" + text + "'"});
  }
  for (const std::string text :
       {"2021-02-30", "2021-03-01 25:00", "2021-03-01T10:00+25", "03/01/2021", "17"}) {
    CHECK_REFUSED(read_text("when\n2021-01-01\n" + text + "\n"), {"line 3", "column 'when'", text});
  }
  CHECK_REFUSED(read_text("time\n1\n\"\"\n2\n"), {"line 3", "column 'time'", "empty"});
  check_mentions(read_text("time\n1\n\n2\n").notes.at(0), {"1 empty line", "missing time"});
  CHECK_REFUSED(read_text("time,id\n1,\"a\nb\"\n2\n"), {"line 4", "1 field", "header has 2"});
  CHECK_REFUSED(read_text("time,id\n1,\"a\n"), {"line 2", "never closed"});
  CHECK_REFUSED(read_text("time\n1\n", {.time = "t"}), {"no column 't'", "'time'"});
  CHECK_REFUSED(read_text("a,b\n1,2\n"), {"cannot tell", "--time"});
  CHECK_REFUSED(read_text("when\nNaN\n1\n2\n"), {"line 2", "'NaN'", "--skip-bad-rows"});
  CHECK_REFUSED(read_text("time\n1\n", {.start = "5", .end = "0"}), {"end (0)", "start (5)"});
  CHECK_REFUSED(read_text("time\n1\n", {.start = "2021-01-01"}), {"start", "not a finite number"});
  CHECK_REFUSED(read_text("time,k\n1,c\n", {.type = "k", .type_names = {"a", "b"}}),
                {"line 2", "'c'", "a, b"});
  CHECK_REFUSED(read_text(""), {"empty"});
  CHECK_REFUSED(st::read_events("no-such.csv"), {"no-such.csv", "No such file"});
}

TEST_CASE("Stamps are read with offsets, leap seconds and signs") {
  const auto seconds = [](const std::string& text, std::optional<st::time_unit> epoch = {}) {
    return read_text("time\n" + text + "\n", {.start = "1970-01-01T00:00Z",
                                              .end = "1971-01-01",
                                              .unit = st::time_unit::s,
                                              .epoch = epoch})
        .data.sequences()[0][0]
        .time;
  };
  CHECK(seconds("1970-01-02T01:00:00+01:00") == 86400);
  CHECK(seconds("1970-01-01 18:30-0530") == 86400);
  CHECK(seconds("1970-01-01 23:59:60 UTC") == 86400);
  CHECK(seconds("-1.25", st::time_unit::s) == -1.25);
  CHECK(seconds("1500.5", st::time_unit::ms) == 1.5005);
  CHECK(seconds("1.5e3", st::time_unit::ms) == 1.5);
  CHECK(st::detail::iso_text({-1, 250'000'000}) == "1969-12-31T23:59:59.25");
}

TEST_CASE("Separators, quotes and line ends make no difference") {
  for (const std::string text :
       {"time,kind\n2,b\n1,\"a,x\"\n\n", "\xEF\xBB\xBFTime;kind\r\n1;a,x\r\n2;b",
        "kind\ttime\rb\t 2\ra,x\t\"1\"\r"}) {
    const st::events data = read_text(text, {.type = "kind"}).data;
    CHECK(data.type_names() == std::vector<std::string>{"a,x", "b"});
    CHECK(std::ranges::equal(data.sequences()[0].times(), std::vector{1.0, 2.0}));
    CHECK(data.sequences()[0][1].type == 1);
  }
}

TEST_CASE("What the window leaves out is counted") {
  const auto file = read_text("time\n1\n2\n3\n4\n5\n", {.start = "2.5", .end = "4"});
  check_mentions(file.notes.at(0), {"2 events before the start"});
  check_mentions(file.notes.at(1), {"1 event after the end"});
}

TEST_CASE("Written events are read back exactly") {
  const auto model = two_types<st::exponential_kernel>({});
  const st::events data{{simulated(model, 9000, 1), simulated(model, 9000, 2)},
                        {"say \"a\"", "two\nlines"}};
  std::ostringstream out;
  st::write_events(out, data);
  const st::events again = read_text(out.str(), {.type = "type", .sequence = "sequence"}).data;
  CHECK(again.type_names() == data.type_names());
  for (const std::size_t run : {0, 1}) {
    CHECK(std::ranges::equal(again.sequences()[run].times(), data.sequences()[run].times()));
    CHECK(std::ranges::equal(again.sequences()[run].types(), data.sequences()[run].types()));
  }
}
