#include <algorithm>
#include <cstddef>
#include <sstream>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/io/read_table.hpp>
#include <stipple/io/write_events.hpp>

#include "support/files.hpp"

namespace {

std::string replaced(std::string text, const std::string& old, const std::string& fresh) {
  st::detail::replace_all(text, old, fresh);
  return text;
}

std::string in_utf16(const std::u16string& text, bool high_first) {
  std::string bytes;
  for (const char16_t unit : text) {
    for (const bool high : {high_first, !high_first})
      bytes += static_cast<char>(high ? unit >> 8U : unit & 0xFFU);
  }
  return bytes;
}

std::string written(const st::events& data) {
  std::ostringstream out;
  st::write_events(out, data);
  return out.str();
}

}  // namespace

TEST_CASE("The shipped samples give the same events however they are saved") {
  // Only the first six columns, so that every comma is a separator.
  std::string quakes;
  std::istringstream lines{text_of(source_path("examples/data/usgs_week_2018_02.csv"))};
  for (std::string line; std::getline(lines, line); quakes.back() = '\n') {
    std::istringstream cells{line};
    std::string cell;
    for (int column = 0; column < 6 && std::getline(cells, cell, ','); ++column)
      quakes += cell + ",";
  }
  for (const auto& [text, options] : std::vector<std::pair<std::string, st::read_options>>{
           {quakes, {.time = "time", .type = "net", .mark = "mag"}},
           {text_of(source_path("examples/data/coal.csv")), {}}}) {
    const std::string clean = written(read_text(text, options).data);
    const std::u16string wide{text.begin(), text.end()};
    const std::size_t body = text.find('\n') + 1;
    for (const std::string& form :
         {replaced(text, ",", ";"), replaced(text, ",", "\t"), replaced(text, ",", "   "),
          replaced(text, ",", " | "), replaced(replaced(text, ",", ";"), ".", ","),
          replaced(text, "\n", "\r"), replaced(text, "\n", ",\r\n"),
          "\"" + replaced(replaced(text.substr(0, text.size() - 1), ",", "\",\""), "\n", "\"\n\"") +
              "\"",
          "\xEF\xBB\xBF" + text, "Events, 5\" scale\n\n" + text,
          "Source,survey\nExported,2024-01-01\n\n" + text, "sep=,\n" + text,
          "# made by hand\n" + text + "# the end\n\n", "# " + text, "```csv\n" + text + "```\n",
          text.substr(0, body) + "\n" + text.substr(body),
          replaced(replaced(text, "time", "TIME"), "date", " Date ")}) {
      INFO(form.substr(0, 120));
      CHECK(written(read_text(form, options).data) == clean);
    }
    for (const auto& [form, encoding] : {std::pair{in_utf16(u"\uFEFF" + wide, false), "UTF-16"},
                                         {in_utf16(u"\uFEFF" + wide, true), "UTF-16"},
                                         {in_utf16(wide, false), "UTF-16LE"}}) {
      CHECK_REFUSED(read_text(form, options), {"line 1", "--encoding"});
      st::read_options named = options;
      named.table.encoding = encoding;
      CHECK(written(read_text(form, named).data) == clean);
    }
    st::read_options by_number = options;
    if (!options.time.empty()) by_number = {.time = "1", .type = "6", .mark = "5"};
    const st::event_file bare = read_text(text.substr(body), by_number);
    CHECK(written(bare.data) == clean);
    check_mentions(all_notes(bare), {"no header"});
  }
}

TEST_CASE("Numbers are read with either decimal mark, or refused where that is in doubt") {
  CHECK(times_in("time\n1,5\n2,25\n") == std::vector{1.5, 2.25});
  CHECK(times_in("time;x\n1.234,5;a\n2.000;b\n") == std::vector{1234.5, 2000.0});
  CHECK(times_in("time\n\"1,234.5\"\n\"2,000\"\n\u22123\n") == std::vector{-3.0, 1234.5, 2000.0});
  CHECK(times_in("time;x\n1,234;0,5\n") == std::vector{1.234});
  CHECK(times_in("a,b\n1,5\n2,25\n", {.time = "a"}) == std::vector{1.0, 2.0});
  CHECK_REFUSED(read_text("time;x\n1,234;a\n"), {"line 2", "'1,234'", "--decimal"});
  CHECK(times_in("time;x\n1,234;a\n", {.table = {.decimal_mark = ','}}) == std::vector{1.234});
  CHECK_REFUSED(read_text("time;x\n1.5;a\n2,5;b\n"), {"line 3", "decimal comma"});
  CHECK_REFUSED(read_text("time;x\n1.234;0,5\n"), {"column 'time'", "thousands", "--decimal"});
  CHECK_REFUSED(read_text("1,5\n2,25\n"), {"cannot tell", "--separator"});
  CHECK_REFUSED(read_text("time\n20210301\n20210302\n"), {"--date-format %Y%m%d"});
}

TEST_CASE("Dates with spaces and commas stay whole, and a clock beside a date is not lost") {
  CHECK(times_in("event time\n2021-03-01 12:00\n2021-03-02 00:00\n") == std::vector{0.0, 0.5});
  CHECK(times_in("when\nMarch 1, 2021\nMarch 3, 2021\n") == std::vector{0.0, 2.0});
  CHECK(times_in("when\n1 Mar 2021 6:00\u202FPM GMT\n2 Mar 2021\n") == std::vector{0.0, 0.25});
  CHECK(times_in("time,id\n2021-03-01 12:00:00,5\n2021-03-02 00:00:00,7\n") ==
        std::vector{0.0, 0.5});
  CHECK(times_in("time\n2021-03-01 12:00:00,5\n2021-03-01 12:00:02,75\n",
                 {.unit = st::time_unit::s}) == std::vector{0.0, 2.25});
  CHECK(times_in("time\n10:00:01\n10:00:05\n", {.unit = st::time_unit::s, .date_format = "%T"}) ==
        std::vector{0.0, 4.0});
  CHECK(times_in("time,updated\n2021-03-01,2022-01-01\n2021-03-03,2022-01-01\n") ==
        std::vector{0.0, 2.0});
  const std::string split = "DATE OCC,TIME OCC\n09/13/2024,5\n09/13/2024,130\n";
  CHECK(times_in(split, {.time = "date occ,time occ", .unit = st::time_unit::min}) ==
        std::vector{0.0, 85.0});
  CHECK_REFUSED(read_text(split), {"--time DATE,TIME"});
  CHECK_REFUSED(read_text("time\n2021-03-01\n", {.start = "01/02/2021"}),
                {"day or its month first"});
}

TEST_CASE("Names are read in the encoding that is named, and are refused in any other") {
  for (const auto& [bytes, encoding, name] :
       {std::tuple{"Zo\xEB \x80", "Windows-1252", "Zo\u00EB \u20AC"},
        {"\x93\x8C\x8B\x9E", "Shift_JIS", "\u6771\u4EAC"},
        {"\xCA\xE8\xBF\xE2", "Windows-1251", "\u041A\u0438\u0457\u0432"}}) {
    const std::string text = std::string{"time,k\n1,A\n2,"} + bytes + "\n";
    CHECK_REFUSED(read_text(text, {.type = "k", .skip_bad_rows = true}), {"line 3", "--encoding"});
    CHECK(
        read_text(text, {.type = "k", .table = {.encoding = encoding}}).data.type_names().back() ==
        name);
  }
  CHECK_REFUSED(read_text("time\n1\n", {.table = {.encoding = "Klingon"}}),
                {"'Klingon'", "unknown"});
  CHECK_REFUSED(read_text("time,k\n1,\xE6\x9D"), {"line 2", "--encoding"});
  // Characters of three bytes straddle the parts in which a file is read.
  std::string text = "time,k\n";
  for (int row = 0; row < 20'000; ++row) text += st::detail::concat(row, ",\u6771\u4EAC\n");
  CHECK(read_text(text, {.type = "k"}).data.type_count() == 1);
  CHECK_REFUSED(read_text(text + "1,\xFF\n"), {"line 20002"});
}

TEST_CASE("A file of another format is said to be no text table") {
  for (const auto& [start, format] : {std::pair{"PAR1\x15\x04\x15", "Parquet"},
                                      {"BZh91AY&SY", "bzip2"},
                                      {"\xFD\x37zXZ", "xz"},
                                      {"PK\3\4", "spreadsheet"},
                                      {"{\n  \"type\": \"FeatureCollection\"}", "JSON"},
                                      {"[{\"time\": 1}]", "JSON"},
                                      {"[1.5, 2.5]", "JSON"},
                                      {"<?xml version=\"1.0\"?>\n<q:quakeml>", "XML"},
                                      {"<q:quakeml xmlns:q=\"q\">", "XML"}})
    CHECK_REFUSED(read_text(start), {"no text table", format});
  CHECK(times_in("<TIME>,<PRICE>\n1,2.5\n2,3.5\n", {.time = "<TIME>"}) == std::vector{1.0, 2.0});
  CHECK(times_in("[time]\n1\n2\n") == std::vector{1.0, 2.0});
}

TEST_CASE(
    "Names that look alike are pointed out, and none is written as a formula or a control code") {
  check_mentions(all_notes(read_text("time,k\n1,ci\n2,\uFF43\uFF49\n", {.type = "k"})),
                 {"differ only"});
  check_mentions(all_notes(read_text("time,k\n1,Zo\u00EB\n2,Zoe\u0308\n", {.type = "k"})),
                 {"differ only"});
  CHECK(read_text("time,k\n1,Zo\u00EB\n2,Zo\u00E9\n", {.type = "k"}).notes.empty());
  const st::events loud{st::sequence{{1}, st::window{0, 5}}, {"a\x1B[2J\u009B"}};
  CHECK(written(loud) == "time,type\n1,a\\u001b[2J\\u009b\n");
  CHECK(read_text(written(loud), {.type = "type", .type_names = loud.type_names()})
            .data.scored_count() == 1);
  check_mentions(all_notes(read_text("time,k\n1,ci\n2,CI.\n", {.type = "k"})), {"'CI.' and 'ci'"});

  const st::events data{st::sequence{{1, 2, 3}, {0, 1, 2}, st::window{0, 5}},
                        {"'=1", "-1", "=SUM(A1)"}};
  CHECK(written(data) == "time,type\n1,''=1\n2,-1\n3,'=SUM(A1)\n");
  CHECK(read_text(written(data), {.type = "type"}).data.type_names() == data.type_names());
}

TEST_CASE("Rows are left out only on request, and are counted") {
  const std::string text =
      "time,net,depth\n1,ci,5\n2,nc,80\n2,nc,80\n3,ak,10\noops,ci,1\n4,ci\n5,ci,70.0\n";
  CHECK_REFUSED(read_text(text), {"line 6", "'oops'", "--skip-bad-rows"});
  st::read_options options{.skip_bad_rows = true};
  CHECK(times_in(text, options) == std::vector{1.0, 2.0, 2.0, 3.0, 5.0});
  options.drop_duplicates = true;
  options.where = {"NET=ci|nc", "depth!=70"};
  CHECK(times_in(text, options) == std::vector{1.0, 2.0});
  check_mentions(all_notes(read_text(text, options)),
                 {"2 rows left out by NET", "1 duplicate row", "2 bad rows", "line 6"});
  options.where = {"depth <= 70", "depth>5"};
  CHECK(times_in(text, options) == std::vector{3.0, 5.0});
  options.where = {"net=xx"};
  CHECK_REFUSED(read_text(text, options), {"no row is left"});
  CHECK_REFUSED(read_text(text, {.where = {"depth"}}), {"--where", "'depth'"});
  CHECK_REFUSED(read_text("id,time\na,1\nb,2\nTotal,3\n"), {"line 4", "totals"});
}

TEST_CASE("Cases 8, 9 and 11: windows by sequence, closed hours and counts per bin") {
  const scratch_folder folder;
  folder.write("windows.csv", "who,start,end\na,0,5\na,20,25\nquiet,0,5\n");
  const st::event_file file =
      read_text("time,who\n1,a\n2,a\n4,a\n21,a\n22,a\n24,a\n",
                {.sequence = "who", .windows = st::read_windows(folder / "windows.csv")});
  CHECK_THAT(st::log_likelihood(base_model(), file.data), near(-11.4601496077 - 2.5));
  CHECK_REFUSED(read_text("time,who\n1,b\n", {.sequence = "who", .windows = {{"a", "0", "5"}}}),
                {"sequence 'b'", "--windows"});

  const st::event_file days = read_text(
      "time\n2024-01-01 01:00\n2024-01-01 02:00\n2024-01-01 04:00\n2024-01-01 21:00\n2024-01-01 "
      "22:00\n2024-01-02 00:00\n",
      {.start = "2024-01-01", .end = "2024-01-02 01:00", .unit = st::time_unit::h});
  CHECK_THAT(
      st::log_likelihood(base_model(), st::outside_of(days.data, *days.axis, {"05:00-20:00"})),
      near(-11.4601496077));

  const st::events binned = read_text("time,n\n0,0\n1,2\n2,1\n3,0\n", {.count = "n"}).data;
  CHECK(written(binned.sequences()[0].at_middles()) ==
        "time,type\n1.5,event\n1.5,event\n2.5,event\n");
  CHECK(binned.duration() == 4);
  CHECK_REFUSED(read_text("time,n\n0,1.5\n", {.count = "n"}), {"line 2", "whole number"});
}

TEST_CASE("Input past a limit is refused") {
  CHECK_REFUSED(read_text("time\n" + std::string(2'000'000, '1')), {"line 2", "1 MiB"});
  CHECK_REFUSED(read_text("time,a\n1,\"" + std::string(2'000'000, 'x') + "\"\n"),
                {"line 2", "1 MiB"});
  CHECK_REFUSED(read_text("time,a\n1,2\n1" + std::string(20'000, ',') + "\n"), {"line 3", "10000"});
  CHECK_REFUSED(read_text("time,n\n1,1e12\n2,1\n", {.count = "n"}).data.spread(),
                {"limit", "200000000"});
  CHECK_REFUSED(read_text("time,n\n1,1e15\n", {.count = "n"}), {"limit", "line 2"});
  std::string text = "time,id,group\n";
  for (int row = 0; row < 3000; ++row)
    text += st::detail::concat(row, ",e", row, ",", row % 1200, "\n");
  CHECK_REFUSED(read_text(text, {.type = "id"}),
                {"'id'", "3000 different values", "looks like an id"});
  CHECK_REFUSED(st::hawkes<>::shaped_for(read_text(text, {.type = "group"}).data),
                {"1200 types", "limit of 1000"});
  CHECK_REFUSED(simulated(base_model(), 2.5e8), {"expected to give over", "limit of 200000000"});
}
