#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "support/files.hpp"

namespace {

/// The first event of a file, in seconds of Unix time.
std::int64_t first_moment(const std::string& rows, const std::string& format = "") {
  return read_text("day;clock\n" + rows + "\n", {.time = "day,clock", .date_format = format})
      .axis->origin.seconds;
}

}  // namespace

TEST_CASE("Dates are read as people write them") {
  const std::int64_t wanted = 1'726'254'600;  // 2024-09-13 19:10:00 UTC.
  for (const char* rows : {"09/13/2024 12:00:00 AM;1910", "13.09.2024;19:10", "2024/09/13;7:10 PM",
                           "13 Sep 2024;191000", "Friday September 13th 2024;21:10+02:00",
                           "9/14/2024;0710\n9/13/2024;1910"}) {
    INFO(rows);
    CHECK(first_moment(rows) == wanted);
  }
  CHECK(first_moment("24-13-09;1910", "%y-%d-%m") == wanted);
  CHECK(first_moment("13/09/24;07.10 pm", "%d/%m/%y %I.%M %p") == wanted);
  CHECK(first_moment("09/02/2024;0005", "%m/%d/%Y") == wanted - 11 * 86400LL - 19 * 3600LL - 300);
}

TEST_CASE("Dates that could mean two things are refused") {
  CHECK_REFUSED(first_moment("09/02/2024;0710"),
                {"line 2", "day or its month first", "--date-format"});
  CHECK_REFUSED(first_moment("13/02/2024;0710\n02/13/2024;0710"), {"line 3"});
  CHECK_REFUSED(first_moment("09/13/2024 03:00:00 PM;0710"), {"line 2"});
  CHECK_REFUSED(first_moment("09/13/2024;2575"), {"line 2", "2575"});
  CHECK_REFUSED(first_moment("09/13/2024;0710", "%m/%d/%Q"), {"'%Q'"});
  CHECK_REFUSED(first_moment("09/13/2024;0710", "%d/%m/%Y"), {"line 2", "%d/%m/%Y"});
}

TEST_CASE("Every form of ISO 8601 is read, and a given format means what strptime's does") {
  const auto reading = [](const std::string& text, const std::string& format = "") {
    return st::detail::iso_text(
        read_text("when\n" + text + "\n", {.date_format = format}).axis->origin);
  };
  for (const auto& [text, format, wanted] : std::vector<std::array<std::string, 3>>{
           {"20210301T123005Z", "", "2021-03-01T12:30:05"},
           {"20210301T123005.25+0100", "", "2021-03-01T11:30:05.25"},
           {"2021-060", "", "2021-03-01T00:00:00"},
           {"2021-W09-1", "", "2021-03-01T00:00:00"},
           {"2020W537T10:00", "", "2021-01-03T10:00:00"},
           {"202103011230", "", "2021-03-01T12:30:00"},
           {"20210301123005250", "", "2021-03-01T12:30:05.25"},
           {"2021-03-01 PM 03:10", "%Y-%m-%d %p %I:%M", "2021-03-01T15:10:00"},
           {"2021-03-01 12:10 AM", "%F %H:%M %p", "2021-03-01T00:10:00"},
           {"2020 366", "%Y %j", "2020-12-31T00:00:00"},
           {"2021-03-01 03:10:05.5 PM", "%F %r", "2021-03-01T15:10:05.5"},
           {"2021-03-01 12:30:05,125", "%F %T", "2021-03-01T12:30:05.125"},
           {"2021-03-01 12:30:05:125 +0530", "%F %T:%f %z", "2021-03-01T07:00:05.125"},
           {"Mon Mar 1 12:30:05 EST 2021", "%a %b %e %T %Z %Y", "2021-03-01T12:30:05"},
           {"20210301 12:00", "%Y%m%d %H:%M", "2021-03-01T12:00:00"},
           {"20210301 1200", "%Y%m%d %H%M", "2021-03-01T12:00:00"},
           {"3/2021", "%m/%Y", "2021-03-01T00:00:00"}}) {
    INFO(text << " as " << format);
    CHECK(reading(text, format) == wanted);
  }
  for (const auto& [text, format] :
       std::vector<std::array<std::string, 2>>{{"2021-366", ""},
                                               {"2021-W53-1", ""},
                                               {"2021 366", "%Y %j"},
                                               {"30.02.2021", "%d.%m.%Y"},
                                               {"01/03/21", "%d/%m/%Y"},
                                               {"2021-03-01 12:30 1015", "%F %R"}})
    CHECK_REFUSED(read_text("when;k\n" + text + ";a\n", {.time = "when", .date_format = format}),
                  {"line 2", text});
  CHECK_REFUSED(reading("2021-03-01 3:10", "%F %I:%M"), {"no %p"});
  CHECK_REFUSED(reading("2021-03-01", "%Y-%M-%d"), {"no month"});
  CHECK_REFUSED(reading("2021-03-01 3:10", "%F %H:%m"), {"%m twice"});
}

TEST_CASE("Fractions, packed digits and padded clocks keep their value") {
  const auto span = [](const std::string& name, const st::read_options& options) {
    const st::events data = st::read_events(fault_file(name), options).data;
    return std::pair{data.scored_count(), data.duration()};
  };
  const auto fractions =
      span("comma_fraction.csv",
           {.time = "time", .unit = st::time_unit::s, .date_format = "%Y-%m-%d %H:%M:%S"});
  CHECK(fractions.first == 40);
  CHECK_THAT(fractions.second, near(4626.961));
  CHECK(span("fourteen_digits.csv", {}).first == 210);
  CHECK_THAT(span("fourteen_digits.csv", {}).second, WithinAbs(99.8079, 5e-5));
  CHECK(times_in(text_of(fault_file("padded_clock.csv")),
                 {.time = "date,clock", .unit = st::time_unit::s}) ==
        std::vector{0.0, 1505.0, 4050.0, 7200.0});
  CHECK_REFUSED(first_moment("2020-05-01;10h25"), {"column 'clock'", "time of day"});
  CHECK(first_moment("20240913;1910") == 1'726'254'600);
  const std::string months = "time\n202111\n202112\n202201\n202202\n202203\n";
  CHECK_REFUSED(read_text(months), {"--date-format %Y%m,", "--date-format none"});
  CHECK(times_in(months, {.date_format = "%Y%m"})[2] == 61);
  CHECK(times_in(months, {.date_format = "none"})[2] == 202'201);
}

TEST_CASE("A date may stand in several columns") {
  const st::read_options seconds{.time = "y,m,d,h,min,s", .unit = st::time_unit::s};
  CHECK(times_in("y,m,d,h,min,s\n2020,2,28,23,59,58.5\n2020.0,Mar,1,0,0,60\n", seconds) ==
        std::vector{0.0, 86'461.5});
  CHECK(times_in("y,m,d,h\n2020,1,1,0\n2020,1,2,1.5\n2020,1,3,6:00\n", {.time = "y,m,d,h"}) ==
        std::vector{0.0, 1.0625, 2.25});
  CHECK(times_in("day,h,min\n2020-01-01,0,0\n2020-01-02,1,30\n", {.time = "day,h,min"}) ==
        std::vector{0.0, 1.0625});
  CHECK_REFUSED(read_text("y,m,d\n2021,2,30\n", {.time = "y,m,d"}), {"line 2", "'2021 2 30'"});
  CHECK_REFUSED(read_text("y,m,d\n2021,2,3\n", {.time = "d,m,y"}), {"line 2", "in that order"});
  CHECK(times_in("y,m,d\n99,12,31\n00,1,1\n", {.time = "y,m,d", .date_format = "%y %m %d"}) ==
        std::vector{0.0, 1.0});
  CHECK_REFUSED(read_text("date,hour\n2021-02-03,5\n"), {"cannot tell"});
}
