#include <cstdint>
#include <string>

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
