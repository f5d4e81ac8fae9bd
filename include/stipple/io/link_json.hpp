#pragma once

#include <concepts>
#include <string>

#include <stipple/io/json_view.hpp>
#include <stipple/links/any.hpp>

namespace stipple::detail {

inline json link_json(const any_link& link, double scale) {
  if (link.family().empty()) fail("a model file cannot hold a link of your own");
  json part{{"family", link.family()}};
  if (link.scale()) part["scale"] = scale;
  return part;
}

inline any_link read_any_link(const json_view& file) {
  if (!file.has("link")) return {};
  const json_view part = file["link"];
  const std::string family = part["family"].one_of({"identity", "relu", "softplus"});
  if (family == "softplus") {
    part.allow_only({"family", "scale"});
    return softplus_link{{part["scale"].number(domain::positive)}};
  }
  part.allow_only({"family"});
  return family == "relu" ? any_link{relu_link{}} : any_link{};
}

template <link_function Link>
Link read_link_as(const json_view& file) {
  any_link found = read_any_link(file);
  if constexpr (std::same_as<Link, any_link>) {
    return found;
  } else {
    if (any_link{Link{}}.family() != found.family())
      file.refuse("has the link '", found.family(),
                  "', but the model type that was asked for has another");
    if constexpr (std::same_as<Link, softplus_link>) {
      return softplus_link{{found.scale().value_or(0)}};
    } else {
      return {};
    }
  }
}

}  // namespace stipple::detail
