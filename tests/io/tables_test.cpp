// Tables as people have them: wide ones, counts, and times that cannot belong.

#include <cstddef>
#include <sstream>
#include <string>
#include <vector>

#include <stipple/io/write_events.hpp>

#include "support/files.hpp"

namespace {

/// Forty stamps of March 2021, at uneven hours.
std::string march_rows() {
  std::string rows;
  for (int i = 0; i < 40; ++i)
    rows += st::detail::iso_text({1'614'556'800 + 50'000LL * i + 977LL * (i * i % 31)}) + "\n";
  return rows;
}

std::string numbers_from(double first, double step) {
  std::string rows;
  for (int i = 0; i < 40; ++i)
    rows += st::detail::concat(first + step * (i + i * i % 7 / 8.0), "\n");
  return rows;
}

}  // namespace

TEST_CASE("Several columns give a type for each combination, and a condition may compare two") {
  CHECK(st::read_events(fault_file("two_type_columns.csv"), {.time = "time", .type = "kind,side"})
            .data.type_names() == std::vector<std::string>{"1/-1", "1/1", "4/-1", "4/1"});
  CHECK(read_text("time,a,b\n1,x/y,z\n2,x,y/z\n", {.type = "a,b"}).data.type_count() == 2);
  CHECK(st::read_events(fault_file("completeness.csv"), {.time = "time", .where = {"mag>=mc"}})
            .data.scored_count() == 4);
  const std::string trips = "time,from,to,home\n1,a,a,0\n2,a,b,0\n3,home,b,0\n";
  CHECK(times_in(trips, {.where = {"from!=to"}}) == std::vector{2.0, 3.0});
  CHECK(times_in(trips, {.where = {"from=home"}}) == std::vector{3.0});
  CHECK(times_in(trips, {.where = {"to!=\"from\""}}).size() == 3);
}

TEST_CASE("A wide table is refused with the option that reads it") {
  CHECK_REFUSED(st::read_events(fault_file("line_per_sequence.txt")), {"--wide rows"});
  CHECK_REFUSED(st::read_events(fault_file("column_per_type.csv")), {"--wide columns"});
  const st::read_options rows{.wide = st::wide_layout::rows};
  const st::events lines = st::read_events(fault_file("line_per_sequence.txt"), rows).data;
  CHECK(lines.sequences().size() == 12);
  CHECK(lines.scored_count() == 98);
  const st::events columns =
      st::read_events(fault_file("column_per_type.csv"), {.wide = st::wide_layout::columns}).data;
  CHECK(st::detail::data_summary{columns, 3}.counts == std::vector{9.0, 6.0, 11.0});

  for (const char* text : {"100 200 300.5\n4\n", "100,200,300.5\n4,,\n", "100;200;300,5\n4\n",
                           "Spikes\n100\t200\t300.5\n4\n"})
    CHECK(times_in(text, rows) == std::vector{100.0, 200.0, 300.5});
  CHECK(times_in("2021-03-01 12:00,2021-03-03 00:00\n2021-03-04 06:00\n", rows) ==
        std::vector{0.0, 1.5});
  CHECK(read_text("1 2\n\n3\n\n", {.start = "0", .end = "5", .wide = st::wide_layout::rows})
            .data.duration() == 15);
  const st::events matrix =
      read_text(",a,b,c\n0,1.5,2,NA\n1,2.5\n", {.wide = st::wide_layout::columns}).data;
  CHECK(st::detail::data_summary{matrix, 3}.counts == std::vector{2.0, 1.0, 0.0});
  CHECK_REFUSED(read_text("1 2 x\n3 4\n", rows), {"line 1", "'x'"});
}

TEST_CASE("Counts are not taken for events, nor running totals for counts") {
  const std::filesystem::path totals = fault_file("running_totals.csv");
  CHECK_REFUSED(st::read_events(totals, {.count = "cases"}), {"--cumulative", "--no-cumulative"});
  CHECK(st::read_events(totals, {.count = "cases", .cumulative = true}).data.scored_count() == 275);
  CHECK(st::read_events(totals, {.count = "cases", .cumulative = false}).data.scored_count() ==
        8309);
  const st::read_options by_type{.type = "k", .count = "n", .cumulative = true};
  CHECK(
      st::detail::data_summary{read_text("time,k,n\n2,a,5\n2,b,1\n1,a,3\n1,b,1\n", by_type).data, 2}
          .counts == std::vector{5.0, 1.0});
  CHECK_REFUSED(read_text("time,k,n\n1,a,5\n2,a,4\n", by_type), {"line 3", "falls", "line 2"});

  const std::filesystem::path counts = fault_file("counts_unnamed.csv");
  CHECK_REFUSED(st::read_events(counts), {"--count cases", "--count none"});
  CHECK(st::read_events(counts, {.count = "cases"}).data.scored_count() == 342);
  CHECK(st::read_events(counts, {.count = "none"}).data.scored_count() == 60);
  std::string by_region = "time,region,cases\n";
  std::string orders = "time,quantity\n";
  st::random_engine random{1};
  for (int day = 0; day < 60; ++day) {
    for (const char* region : {",north,", ",south,"})
      by_region += st::detail::concat(day, region, random() % 9, "\n");
    for (std::size_t left = 1 + random() % 6; left > 0; --left)
      orders += st::detail::concat(day, ",", random() % 9, "\n");
  }
  CHECK_REFUSED(read_text(by_region), {"--count cases"});
  CHECK_NOTHROW(read_text(orders));
}

TEST_CASE("A time that cannot belong is refused by line, and a long quiet time is not") {
  CHECK_REFUSED(st::read_events(fault_file("placeholder_date.csv")),
                {"line 52", "1970-01-01", "--start"});
  CHECK(st::read_events(fault_file("placeholder_date.csv"), {.start = "2021-03-01"})
            .data.scored_count() == 209);
  for (const char* stray : {"1900-01-01", "1899-12-30", "1969-12-31T19:00",
                            "0001-01-01\n1970-01-01", "1021-03-05", "2000-01-01"})
    CHECK_REFUSED(read_text("time\n" + march_rows() + stray + "\n", {.end = "2021-04-01"}),
                  {"line 42", "--start"});
  for (const char* stray : {"9999-12-31", "2038-01-19T03:14:07", "2201-03-05"})
    CHECK_REFUSED(read_text("time\n" + march_rows() + stray + "\n", {.start = "2021-03-01"}),
                  {"line 42", "--end"});
  for (const char* stray : {"0", "-1", "-999", "9999"})
    CHECK_REFUSED(read_text("time\n" + numbers_from(1990, 0.5) + stray + "\n"),
                  {"line 42", "placeholder"});
  CHECK_REFUSED(read_text("time\n" + numbers_from(1.7e9, 60) + "0\n", {.epoch = st::time_unit::s}),
                {"line 42"});

  for (const char* honest : {"2024-07-04", "1994-01-17T04:30:55"})
    check_mentions(all_notes(read_text("time\n" + march_rows() + honest + "\n")),
                   {"no event between", "line 42"});
  for (const char* honest : {"0", "5000.5", "-1"})
    CHECK_NOTHROW(read_text("time\n" + numbers_from(2, 0.5) + honest + "\n"));
  CHECK_NOTHROW(read_text("time\n1970-01-01\n1970-01-09\n1970-02-03\n1970-03-01\n1972-01-01\n"));

  for (const st::read_options& options :
       {st::read_options{.epoch = st::time_unit::us}, st::read_options{}})
    CHECK_REFUSED(st::read_events(fault_file("mixed_epoch.csv"), options), {"line 119", "unit"});
  CHECK_NOTHROW(read_text("time\n200000000\n9000000000\n200000000000\n"));
}

TEST_CASE("Leaving bad rows out is advised only where they are few") {
  std::string halves = "time,mag\n";
  std::string blanks = halves;
  for (int row = 0; row < 200; ++row) {
    halves += st::detail::concat(row * row, row < 120 ? "," : " s,", "1.5\n");
    blanks += st::detail::concat(row * row, row % 5 == 0 ? ",\n" : ",1.5\n");
  }
  for (const std::string& text : {halves, blanks})
    CHECK(refusal([&] { (void)read_text(text, {.mark = "mag"}); }).find("--skip") ==
          std::string::npos);
  CHECK_REFUSED(read_text(halves), {"line 122", "80 fail"});
  CHECK_REFUSED(read_text(blanks, {.mark = "mag"}), {"line 2", "--where 'mag!='"});
  CHECK(times_in(blanks, {.mark = "mag", .where = {"mag>1", "mag!="}}).size() == 160);
  CHECK_REFUSED(read_text(blanks, {.mark = "mag", .min_mark = 9, .where = {"mag!="}}),
                {"--min-mark"});
}

TEST_CASE("A sequence without events keeps its row") {
  const st::window span{0, 10};
  std::ostringstream out;
  st::write_events(out, {{st::sequence{st::event_columns{}, span},
                          st::sequence{{.times = {1}, .marks = {3}}, span}}});
  CHECK(out.str() == "time,type,sequence,mark\n,,0,\n1,event,1,3\n");
  const st::read_options options{
      .sequence = "sequence", .mark = "mark", .start = "0", .end = "10", .where = {"mark>2"}};
  CHECK(read_text(out.str(), options).data.duration() == 20);
  CHECK_REFUSED(read_text(out.str() + ",,2,3\n", options), {"line 4", "empty"});
}
