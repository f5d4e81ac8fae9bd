#include <filesystem>
#include <sstream>
#include <string>

#include "support/files.hpp"
#include "support/kernel_cases.hpp"
#include "support/reference.hpp"
#include "support/space_cases.hpp"

TEST_CASE("Every built-in model is saved and loaded whole") {
  const st::time_axis axis{{-10'000'000'000, 5}, st::time_unit::h};
  for (const kernel_case& each : kernel_cases()) {
    if (each.name == "rayleigh") continue;
    INFO(each.name);
    std::stringstream file;
    st::save_model(file, each.model, axis);
    const auto loaded = st::load_model<st::any_hawkes>(file);
    CHECK(loaded.axis == axis);
    REQUIRE(loaded.model.parameters().size() == each.model.parameters().size());
    CHECK(loaded.model.values() == each.model.values());
    CHECK(
        std::ranges::equal(simulated(loaded.model, 50).times(), simulated(each.model, 50).times()));
  }
}

TEST_CASE("Every built-in model in space is saved and loaded whole") {
  for (const auto& [name, model] : space_cases()) {
    INFO(name);
    std::stringstream file;
    if (name == "own") {
      CHECK_REFUSED(st::save_model(file, model), {"spatial kernel of your own"});
      continue;
    }
    st::save_model(file, model);
    const st::spatial_hawkes loaded = st::load_model<st::spatial_hawkes>(file).model;
    const st::sequence run = simulated(model, 50);
    CHECK(std::ranges::equal(simulated(loaded, 50).xs(), run.xs()));
    CHECK(st::log_likelihood(loaded, run) == st::log_likelihood(model, run));
  }
  json file = reference_cases("spatiotemporal")[0]["model"];
  CHECK_REFUSED(model_from(file), {"/space"});
  file["space"]["kernel"]["sigma"] = 0;
  CHECK_REFUSED(model_from<st::any_process>(file), {"/space/kernel/sigma", "positive"});
}

TEST_CASE("The files of every format version open, and mean what they did") {
  std::size_t opened = 0;
  for (const auto& entry : std::filesystem::directory_iterator{source_path("tests/data/models")}) {
    INFO(entry.path());
    const auto loaded = st::load_model<st::any_process>(entry.path());
    auto wanted = nlohmann::json::parse(text_of(entry.path()));
    if (wanted["version"] == 1 && wanted.contains("time")) {
      wanted["time"]["origin"] = wanted["time"]["origin"].get<std::string>() + "Z";
      if (entry.path().stem() == "v1_calendar") wanted["time"]["zone"] = "UTC";
    }
    wanted["version"] = 2;
    CHECK(nlohmann::json::parse(
              st::detail::file_json(loaded.model, loaded.axis, loaded.reading).dump()) == wanted);
    ++opened;
  }
  CHECK(opened >= 4);
}

TEST_CASE("A bad model file is refused with the cause and the place") {
  const auto changed = [](const std::string& pointer, const json& value) {
    json file = reference_cases("hawkes")[1]["model"];
    file[json::json_pointer{pointer}] = value;
    return model_from(file);
  };
  CHECK_REFUSED(changed("/kernel/rate", -2), {"model.json", "/kernel/rate", "positive", "-2"});
  CHECK_REFUSED(changed("/branching/1/0", "x"), {"/branching/1/0", "number"});
  CHECK_REFUSED(changed("/branching/1", {0.1}), {"/branching/1", "2 values, got 1"});
  CHECK_REFUSED(changed("/kernel/family", "cauchy"), {"/kernel/family", "'cauchy'", "gamma"});
  CHECK_REFUSED(changed("/kernel/decay", 1), {"/kernel", "unknown key 'decay'"});
  CHECK_REFUSED(changed("/version", 3), {"/version is 3", "reads versions 1 to 2"});
  CHECK_REFUSED(changed("/types/1", "a"), {"two types are named 'a'"});
  CHECK_REFUSED(model_from(json::object()), {"lacks 'format'"});

  const auto load = [](const std::string& text) {
    std::istringstream in{text};
    return st::load_model<st::hawkes<>>(in);
  };
  CHECK_REFUSED(load("{\n\"format\": oops"), {"not valid JSON", "line 2"});
  CHECK_REFUSED(load(R"({"version": 1, "version": 1})"), {"'version' is given twice"});
  CHECK_REFUSED(load(std::string(100000, '[')), {"nested"});
  CHECK_REFUSED(load(reference_cases("hawkes")[9]["model"].dump()),
                {"/kernel/family must be exponential, got 'gamma'"});
  CHECK_REFUSED(load(reference_cases("hawkes")[17]["model"].dump()), {"/marks", "no marks"});
}

TEST_CASE("A failed write leaves the old file as it was") {
  const scratch_folder folder;
  folder.write("model.json", "old");
  CHECK_REFUSED(st::save_model(folder / "model.json", two_types<rayleigh_kernel>({})),
                {"kernel of your own needs a name"});
  CHECK(text_of(folder / "model.json") == "old");
  CHECK(std::distance(std::filesystem::directory_iterator{folder / "."}, {}) == 1);
  CHECK_REFUSED(st::save_model(folder / "no/model.json", base_model()),
                {"no/model.json", "cannot be written"});
}
