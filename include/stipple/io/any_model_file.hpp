#pragma once

// load_model for every type but a `hawkes`: a model of whichever built-in family the file
// names. It compiles every one of them, so include it in one source file.

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <stipple/io/model_file.hpp>
#include <stipple/io/mtd_reader.hpp>
#include <stipple/io/space_reader.hpp>
#include <stipple/kernels/exponential_sum.hpp>

namespace stipple::detail {

template <>
struct model_reader<any_hawkes> {
  static any_hawkes read(const json_view& file) {
    (void)file["model"].one_of({"hawkes"});
    const std::string family = file["kernel"]["family"].one_of(
        {"exponential", "exponential_sum", "gamma", "lomax", "omori", "histogram", "none"});
    if (family == "exponential") return read_with<exponential_kernel>(file);
    if (family == "exponential_sum") return read_sum<2>(file);
    if (family == "gamma") return read_with<gamma_kernel>(file);
    if (family == "lomax") return read_with<lomax_kernel>(file);
    if (family == "omori") return read_with<omori_kernel>(file);
    if (family == "histogram") return read_with<histogram_kernel>(file);
    return read_with<no_kernel>(file);
  }

 private:
  template <class Kernel>
  static any_hawkes read_with(const json_view& file) {
    if (file.has("marks"))
      return model_reader<hawkes<any_baseline, Kernel, any_link, exponential_marks>>::read(file);
    return model_reader<hawkes<any_baseline, Kernel, any_link>>::read(file);
  }

  template <std::size_t Terms>
  static any_hawkes read_sum(const json_view& file) {
    if constexpr (Terms < most_exponentials) {
      if (file["kernel"].has(concat("rate_", Terms + 1))) return read_sum<Terms + 1>(file);
    }
    return read_with<exponential_sum_kernel<Terms>>(file);
  }
};

template <>
struct model_reader<spatial_hawkes> {
  static spatial_hawkes read(const json_view& file) {
    json in_time = file.copy();
    in_time.erase("space");
    return read_space(file["space"], model_reader<any_hawkes>::read(file.instead(in_time)));
  }
};

template <>
struct model_reader<sparse_hawkes> {
  static sparse_hawkes read(const json_view& file) {
    json like = file.copy();
    like.update({{"types", {"any"}},
                 {"baseline", {{"family", "constant"}, {"rate", {0}}}},
                 {"branching", {{0}}}});
    const std::vector<std::string> names = read_type_names(file);
    const json_view part = file["branching"];
    part.allow_only({"source", "target", "ratio"});
    std::vector<network_link> links;
    for (const double ratio : part["ratio"].numbers(domain::non_negative))
      links.push_back({.ratio = ratio});
    for (const auto& [key, end] :
         {std::pair{"source", &network_link::source}, {"target", &network_link::target}}) {
      const std::vector<json_view> types = part[key].entries();
      if (types.size() != links.size())
        part[key].refuse("must have ", counted(links.size(), "value"), ", got ", types.size());
      for (std::size_t i = 0; i < links.size(); ++i) links[i].*end = types[i].index();
    }
    return file.made_by([&] {
      return sparse_hawkes{read_baseline(file["baseline"], names.size(), read_preamble(file)),
                           std::move(links), model_reader<any_hawkes>::read(file.instead(like))}
          .named(names);
    });
  }
};

template <>
struct model_reader<segmented_hawkes> {
  static segmented_hawkes read(const json_view& file) {
    (void)file["model"].one_of({"segmented"});
    file.allow_only(
        {"format", "version", "model", "time", "types", "cuts", "period", "on_clock", "segments"});
    (void)read_type_names(file);
    json shared = file.copy();
    for (const char* own : {"cuts", "period", "on_clock", "segments"}) shared.erase(own);
    shared["model"] = "hawkes";
    std::vector<any_hawkes> segments;
    for (const json_view& part : file["segments"].entries()) {
      part.allow_only({"baseline", "branching", "kernel", "link"});
      json whole = shared;
      whole.update(part.copy());
      segments.push_back(model_reader<any_hawkes>::read(part.instead(whole)));
    }
    std::optional<double> period;
    if (file.has("period")) period = file["period"].number(domain::positive);
    return file.made_by([&] {
      return segmented_hawkes{segments, file["cuts"].numbers(domain::real), period,
                              axis_if_on_clock(file, read_preamble(file))};
    });
  }
};

template <>
struct model_reader<any_process> {
  static any_process read(const json_view& file) {
    const std::string family = file["model"].one_of({"hawkes", "mtd", "segmented"});
    if (family == "mtd") return model_reader<mtd>::read(file);
    if (family == "segmented") return model_reader<segmented_hawkes>::read(file);
    if (file.has("space")) return model_reader<spatial_hawkes>::read(file);
    if (file["branching"].is_object()) return model_reader<sparse_hawkes>::read(file);
    return model_reader<any_hawkes>::read(file);
  }
};

}  // namespace stipple::detail
