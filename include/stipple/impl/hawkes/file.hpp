#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <stipple/impl/hawkes/baseline_file.hpp>
#include <stipple/impl/hawkes/kernel_file.hpp>
#include <stipple/impl/hawkes/marks_file.hpp>

namespace stipple::detail {

inline json hawkes_json(const any_hawkes& model, std::span<const double> values,
                        const std::optional<time_axis>& axis) {
  const auto& layout = model.triggering();
  const std::size_t types = model.type_count();
  json file = preamble_json("hawkes", axis_for(model.baseline(), axis));
  file["types"] = model.type_names();
  file["baseline"] = baseline_json(model.baseline(), values.first(layout->first_ratio));
  const std::vector<double> zeros(types * types);
  file["branching"] = matrix_json(
      sharing::pair, types, layout->laws.empty() ? zeros : values.subspan(layout->first_ratio));
  file["kernel"] = kernel_json(model.kernels(), types, values.subspan(layout->first_kernel));
  if (model.marked()) file["marks"] = marks_json(model.marks(), values.subspan(layout->first_mark));
  if (!model.link().is_identity())
    file["link"] = {{"family", name_to_save(model.link().family(), "link")}};
  if (model.link().scale()) file["link"]["scale"] = values.back();
  if (const dispersion spread = model.dispersion().with_values(values); !spread.is_none()) {
    file["dispersion"] = {{"form", spread.name()}, {"extra", spread.extra}};
    if (spread.mixes()) file["dispersion"]["mixing"] = spread.mixing;
  }
  return file;
}

inline any_link read_link(const json_view& file, const registry& known) {
  if (!file.has("link")) return {};
  const json_view part = file["link"];
  const any_link& link = known.links[family_among(part, known.links.names())];
  if (!link.scale()) {
    part.allow_only({"family"});
    return link;
  }
  part.allow_only({"family", "scale"});
  return softplus_link{{part["scale"].number(domain::positive)}};
}

inline any_marks read_any_marks(const json_view& file, const registry& known) {
  return file.has("marks") ? read_marks(file["marks"], known) : any_marks{};
}

inline dispersion read_dispersion(const json_view& file) {
  if (!file.has("dispersion")) return {};
  const json_view part = file["dispersion"];
  if (file.has("space")) part.refuse("is for a model in time alone");
  part.allow_only({"form", "extra", "mixing"});
  return {dispersion::form_named(part["form"].one_of({"batches", "ties", "noise"})),
          part["extra"].numbers(domain::non_negative),
          part.has("mixing") ? part["mixing"].number(domain::unit_interval) : 0};
}

/// From a whole file, or from one segment of it.
inline any_hawkes read_hawkes(const json_view& part, const std::vector<std::string>& names,
                              const std::optional<time_axis>& axis, const registry& known) {
  const any_link link = read_link(part, known);
  const any_baseline background = read_baseline(part["baseline"], names.size(), axis, known);
  const branching ratios{part["branching"].matrix(
      link.is_identity() ? domain::non_negative : domain::real, names.size(), names.size())};
  const any_kernel_table kernels = read_kernel(part["kernel"], names.size(), known);
  const any_marks marks = read_any_marks(part, known);
  const dispersion spread = read_dispersion(part);
  return part.made_by([&] {
    return any_hawkes{background, ratios, kernels, marks, link}.named(names).with_dispersion(
        spread);
  });
}

inline void check_hawkes_keys(const json_view& file) {
  (void)file["model"].one_of({"hawkes"});
  file.allow_only({"format", "version", "model", "types", "time", "baseline", "branching", "kernel",
                   "marks", "link", "space", "dispersion"});
}

}  // namespace stipple::detail
