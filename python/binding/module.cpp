// stipple._core: the program's commands, for the Python package to run.

#include <cstdint>
#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <stipple/io/any_model_file.hpp>
#include <stipple/io/files.hpp>

#include "arguments.hpp"
#include "job.hpp"

namespace binding {
namespace {

namespace nb = nanobind;
namespace st = stipple;

template <class Number>
using array = nb::ndarray<const Number, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class Number>
std::vector<Number> copy_of(const array<Number>& given) {
  return {given.data(), given.data() + given.size()};
}

/// Holds copies, so that no other thread can change what a command reads.
struct table_builder {
  table columns;

  void add(column next) {
    if (!columns.empty() && next.size() != columns[0].size())
      throw st::data_error{st::text::printable(
          st::text::concat("the column '", next.name, "' has ", next.size(), " values, but '",
                           columns[0].name, "' has ", columns[0].size()))};
    columns.push_back(std::move(next));
  }

  template <class Number>
  void add_numbers(const std::string& name, const array<Number>& values) {
    add({name, number_cells<Number>{copy_of(values)}});
  }

  void add_stamps(const std::string& name, const array<std::int64_t>& ticks,
                  std::int64_t ticks_a_second, const std::string& offset) {
    if (ticks_a_second < 1) throw st::argument_error{"a second needs at least one tick"};
    add({name, stamp_cells{copy_of(ticks), ticks_a_second, offset}});
  }

  void add_labels(const std::string& name, const array<std::int64_t>& codes,
                  std::vector<std::string> labels) {
    for (std::string& label : labels) label = quoted_field(label);
    add({name, label_cells{copy_of(codes), std::move(labels)}});
  }

  void save(const std::filesystem::path& path) const {
    const std::atomic<bool> never = false;
    column_text text{columns, never};
    st::write_file(path, [&](std::ostream& out) { out << &text; });
  }
};

void bind_errors(nb::module_& core) {
  const nb::exception<st::error> any{core, "Error"};
  const nb::exception<st::argument_error> argument{core, "ArgumentError", any};
  const nb::exception<program::usage_error> usage{core, "UsageError", argument};
  const nb::exception<st::data_error> data{core, "DataError", any};
  const nb::exception<st::limit_error> limit{core, "LimitError", any};
}

nb::dict described(const st::drawing::axis& axis) {
  nb::dict result;
  result["title"] = axis.title;
  result["range"] = std::pair{axis.start, axis.end};
  result["logarithmic"] = axis.logarithmic;
  result["ticks"] = axis.ticks;
  return result;
}

nb::dict described(const st::figure& plot) {
  nb::list layers;
  for (const st::drawing::layer& each : plot.drawing.layers) {
    nb::dict layer;
    layer["shape"] = std::string{each.shape};
    layer["xs"] = each.xs;
    layer["ys"] = each.ys;
    layer["colour"] = each.colour;
    layer["size"] = each.size;
    layer["opacity"] = each.opacity;
    layer["text"] = each.text;
    layers.append(layer);
  }
  nb::dict result;
  result["title"] = st::text::printable(plot.title);
  result["caption"] = st::text::printable(plot.caption);
  result["svg"] = plot.svg;
  result["x"] = described(plot.drawing.x);
  result["y"] = described(plot.drawing.y);
  result["size"] = std::pair{plot.drawing.width, plot.drawing.height};
  result["layers"] = layers;
  return result;
}

void bind_commands(nb::module_& core) {
  nb::class_<program::option_help>(core, "Option")
      .def_ro("name", &program::option_help::name)
      .def_ro("text", &program::option_help::text)
      .def_ro("is_flag", &program::option_help::is_flag)
      .def_ro("may_repeat", &program::option_help::may_repeat);
  nb::class_<program::command_help>(core, "Command")
      .def_ro("name", &program::command_help::name)
      .def_ro("text", &program::command_help::text)
      .def_ro("options", &program::command_help::options);
  core.def("commands", &program::commands);

  nb::class_<table_builder>(core, "Table")
      .def(nb::init<>())
      .def("add_doubles", &table_builder::add_numbers<double>)
      .def("add_floats", &table_builder::add_numbers<float>)
      .def("add_integers", &table_builder::add_numbers<std::int64_t>)
      .def("add_stamps", &table_builder::add_stamps)
      .def("add_labels", &table_builder::add_labels)
      .def("save", &table_builder::save);

  nb::class_<job>(core, "Job")
      .def("__init__",
           [](job* self, std::vector<std::string> words, table_builder& events, bool with_figures) {
             new (self) job{std::move(words), std::exchange(events.columns, {}), with_figures};
           })
      .def("run", &job::run, nb::call_guard<nb::gil_scoped_release>())
      .def("stop", &job::stop)
      .def("progress", &job::last_progress)
      .def("written", &job::written)
      .def_ro("json", &job::json_text)
      .def_ro("text", &job::text)
      .def_ro("warnings", &job::warnings)
      .def("figures", [](const job& self) {
        nb::list all;
        for (const st::figure& each : self.figures) all.append(described(each));
        return all;
      });
}

void bind_files(nb::module_& core) {
  core.def("check_model", [](const std::string& text, const std::string& name) {
    std::istringstream in{text};
    (void)st::load_model<st::any_process>(in, name);
  });
  core.def("write_file", [](const std::filesystem::path& path, const std::string& text) {
    st::write_file(path, [&](std::ostream& out) { out << text; });
  });
}

}  // namespace
}  // namespace binding

NB_MODULE(_core, core) {
  core.attr("version") = STIPPLE_VERSION;
  binding::bind_errors(core);
  binding::bind_commands(core);
  binding::bind_files(core);
}
