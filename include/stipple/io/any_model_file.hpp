#pragma once

// load_model for every type but a `hawkes`: a model of whichever family the file names. Without
// separate compilation it compiles every built-in policy, so include it in one source file.

#include <concepts>
#include <string>

#include <stipple/io/model_file.hpp>
#include <stipple/models/built_in.hpp>
#include <stipple/models/segmented.hpp>
#include <stipple/models/sparse_hawkes.hpp>

namespace stipple::detail {

any_process parse_any_model(const json_view& file, const registry& known);

template <class Process>
struct model_reader {
  static constexpr model_parser parse =
      std::same_as<Process, any_hawkes> ? parse_dense_hawkes : parse_any_model;

  static registry policies() {
    registry known = built_in_registry();
    if constexpr (std::default_initializable<Process>) known.add_process(Process{});
    return known;
  }

  static Process typed(const any_process& any, [[maybe_unused]] const std::string& name) {
    if constexpr (std::same_as<Process, any_process>) {
      return any;
    } else {
      const auto* const found = any.get_if<Process>();
      if (found == nullptr)
        fail<data_error>(name,
                         ": /model is of another family than the model type that was asked for");
      return *found;
    }
  }
};

}  // namespace stipple::detail

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/files/any_model_file.ipp>
#endif
