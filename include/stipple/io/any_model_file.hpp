#pragma once

// load_model<any_process>, <any_hawkes> and <mtd>: a model of whichever built-in family the file
// names. It compiles every one of them, so include it in one source file.

#include <cstddef>
#include <string>

#include <stipple/io/model_file.hpp>
#include <stipple/io/mtd_reader.hpp>
#include <stipple/kernels/exponential_sum.hpp>

namespace stipple::detail {

template <>
struct model_reader<any_hawkes> {
  static any_hawkes read(const json_view& file) {
    (void)file["model"].one_of({"hawkes"});
    const std::string family = file["kernel"]["family"].one_of(
        {"exponential", "exponential_sum", "gamma", "lomax", "omori", "none"});
    if (family == "exponential") return read_with<exponential_kernel>(file);
    if (family == "exponential_sum") return read_sum<2>(file);
    if (family == "gamma") return read_with<gamma_kernel>(file);
    if (family == "lomax") return read_with<lomax_kernel>(file);
    if (family == "omori") return read_with<omori_kernel>(file);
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
struct model_reader<any_process> {
  static any_process read(const json_view& file) {
    if (file["model"].one_of({"hawkes", "mtd"}) == "mtd") return model_reader<mtd>::read(file);
    return model_reader<any_hawkes>::read(file);
  }
};

}  // namespace stipple::detail
