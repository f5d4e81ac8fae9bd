#pragma once

#include <concepts>
#include <filesystem>
#include <fstream>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include <stipple/core/time_axis.hpp>
#include <stipple/io/files.hpp>
#include <stipple/io/read_options.hpp>
#include <stipple/kernels/histogram.hpp>
#include <stipple/marks/exponential.hpp>
#include <stipple/models/hawkes.hpp>
#include <stipple/models/registry.hpp>
#include <stipple/models/uncertain_model.hpp>

namespace stipple {

/// What `load_model` gives.
template <process Process>
struct model_file {
  Process model;  ///< With its saved values.
  /// Only for a model of dates or Unix times.
  std::optional<time_axis> axis{};
  /// How its events were read; `read_events_for` reads others in the same way.
  event_reading reading{};
  /// The policies that it was read with.
  std::shared_ptr<const registry> known{};
  /// The model with the doubt that its fit left, for forecasts. Nothing if it was written or
  /// changed by hand. Its rivals may be of any type, so it is read only for an `any_process`.
  std::optional<uncertain_model> uncertainty{};
};

/// Writes a model as JSON. `axis` and `reading` are those of the `event_file` that it was fitted
/// to. Throws `argument_error` for a policy or a process of your own that has no name; see
/// `stipple::setting`.
void save_model(std::ostream& out, const any_process& model,
                const std::optional<time_axis>& axis = {}, const event_reading& reading = {});

/// The file is written whole or not at all. Throws `data_error` if it cannot be.
void save_model(const std::filesystem::path& path, const any_process& model,
                const std::optional<time_axis>& axis = {}, const event_reading& reading = {});

/// The same with what a forecast needs of the fit; see `with_uncertainty`.
void save_model(std::ostream& out, const uncertain_model& model,
                const std::optional<time_axis>& axis = {}, const event_reading& reading = {});
/// That too, into a file that is written whole or not at all.
void save_model(const std::filesystem::path& path, const uncertain_model& model,
                const std::optional<time_axis>& axis = {}, const event_reading& reading = {});

namespace detail {

class json_view;
using model_parser = any_process (*)(const json_view& file, const registry& known);

any_process parse_dense_hawkes(const json_view& file, const registry& known);
model_file<any_process> read_model_file(std::istream& in, const std::string& name,
                                        model_parser parse, const registry& known,
                                        bool with_uncertainty);
/// The same model on an axis that knows more of its clock.
model_file<any_process> on_axis(const model_file<any_process>& saved, const time_axis& axis,
                                model_parser parse, const registry& known);

/// For each type of model: the policies that it knows, its parser, and the way to its own type.
template <class Process>
struct model_reader;

template <class Baseline, class Kernel, class... Extras>
struct model_reader<hawkes<Baseline, Kernel, Extras...>> {
  using model = hawkes<Baseline, Kernel, Extras...>;
  static constexpr model_parser parse = parse_dense_hawkes;

  static registry policies() {
    registry known;
    if constexpr (std::same_as<Kernel, histogram_kernel>) {
      known.add_kernel(Kernel{{{0, 1}, {1}}});
    } else {
      known.add_kernel(Kernel{});
    }
    if constexpr (std::default_initializable<Baseline> && !name_of_family<Baseline>().empty())
      known.add_baseline(Baseline{});
    if constexpr (model::marked() && !std::same_as<typename model::marks_type, exponential_marks>)
      known.add_marks(typename model::marks_type{});
    for (const any_link& link : {any_link{}, any_link{relu_link{}}, any_link{softplus_link{}},
                                 any_link{typename model::link_type{}}})
      known.add_link(link);
    return known;
  }

  static model typed(const any_process& any, const std::string& name) {
    const auto& found = held_as<any_hawkes>(any);
    const auto refuse = [&](const auto&... problem) { fail<data_error>(name, ": ", problem...); };
    constexpr std::string_view asked = "the model type that was asked for";
    if (found.marked() && !model::marked()) refuse("/marks is there, but ", asked, " has no marks");
    if (found.marks().template get_if<typename model::marks_type>() == nullptr)
      refuse("the top level lacks 'marks' of the family of ", asked);
    if (!std::same_as<typename model::link_type, any_link> &&
        any_link{typename model::link_type{}}.family() != found.link().family())
      refuse("the top level has the link '", found.link().family(), "', but ", asked,
             " has another");
    if (baseline_as<Baseline>(found.baseline()) == nullptr)
      refuse("/baseline is of another family than ", asked);
    if (found.kernels().kernel().template get_if<Kernel>() == nullptr)
      refuse("/kernel is of another family than ", asked);
    return {found, {}};
  }
};

template <process Process>
model_file<Process> typed_file(model_file<any_process> file, const std::string& name) {
  return {model_reader<Process>::typed(file.model, name), file.axis, std::move(file.reading),
          std::move(file.known), std::move(file.uncertainty)};
}

template <process Process>
model_file<Process> on_axis(const model_file<Process>& saved, const time_axis& axis) {
  using reader = model_reader<Process>;
  return typed_file<Process>(
      on_axis({saved.model, saved.axis, saved.reading, {}, saved.uncertainty}, axis, reader::parse,
              saved.known ? *saved.known : reader::policies()),
      "the model");
}

}  // namespace detail

/// Reads a model of a known type, and throws `data_error` for a file that holds none. For any
/// type but a `hawkes`, include <stipple/io/any_model_file.hpp>. `known` is needed only for
/// policies of your own that the type does not name.
template <process Process>
model_file<Process> load_model(std::istream& in, const std::string& name = "input",
                               const registry& known = detail::model_reader<Process>::policies()) {
  return detail::typed_file<Process>(
      detail::read_model_file(in, name, detail::model_reader<Process>::parse, known,
                              std::same_as<Process, any_process>),
      name);
}

/// The same from a file. It also throws `data_error` if that cannot be opened.
template <process Process>
model_file<Process> load_model(const std::filesystem::path& path,
                               const registry& known = detail::model_reader<Process>::policies()) {
  std::ifstream in = open_to_read(path);
  return load_model<Process>(in, path.string(), known);
}

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/files/model_file.ipp>
#endif
