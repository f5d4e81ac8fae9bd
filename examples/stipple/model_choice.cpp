#include "model_choice.hpp"

#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <stipple/kernels/exponential_sum.hpp>
#include <stipple/kernels/gamma.hpp>
#include <stipple/kernels/lomax.hpp>
#include <stipple/kernels/omori.hpp>

#include "baseline_choice.hpp"
#include "mtd_choice.hpp"
#include "space_choice.hpp"

namespace program {
namespace st = stipple;
namespace {

st::exponential_marks chosen_marks(const arguments& given, const st::events& data) {
  st::exponential_marks_values values{
      .reference = given.min_mark.value_or(st::exponential_marks{}.suited_to(data).reference())};
  if (given.mark_law == "gutenberg-richter") {
    values.distribution = st::gutenberg_richter::estimated_from(
        data, values.reference, given.max_mark.value_or(st::detail::infinity));
  }
  return st::exponential_marks{values};
}

template <st::kernel Kernel>
st::any_hawkes model_with(const arguments& given, const st::event_file& file) {
  st::sharing how = given.decay == "pair" ? st::sharing::pair : st::sharing::shared;
  if (given.decay == "self-cross") how = st::sharing::self_cross;
  const st::kernel_table<Kernel> kernels{Kernel{}, how};
  const st::any_baseline background = chosen_baseline(given, file);
  st::any_link link;
  if (given.link == "relu") link = st::relu_link{};
  if (given.link == "softplus") link = st::softplus_link{};
  if (given.mark.empty() || std::same_as<Kernel, st::no_kernel>) {
    return st::hawkes<st::any_baseline, Kernel, st::any_link>::shaped_for(file.data, background,
                                                                          kernels, link);
  }
  return st::hawkes<st::any_baseline, Kernel, st::any_link, st::exponential_marks>::shaped_for(
      file.data, background, kernels, link, chosen_marks(given, file.data));
}

}  // namespace

st::any_process chosen_model(const arguments& given, const st::event_file& file, console& out) {
  if (given.mtd()) return chosen_mtd(given, file);
  const st::any_hawkes in_time = chosen_hawkes(given, given.kernel, file);
  if (!given.located()) return in_time;
  return chosen_in_space(given.space, in_time, chosen_space(given, file, out), file.data);
}

st::any_hawkes chosen_hawkes(const arguments& given, const std::string& kernel,
                             const st::event_file& file) {
  if (kernel == "histogram")
    throw usage_error{
        "a histogram kernel is for fit, compare and segment, with the identity link and no "
        "location"};
  if (kernel == "none") return model_with<st::no_kernel>(given, file);
  if (kernel == "exponential-sum") return model_with<st::exponential_sum_kernel<2>>(given, file);
  if (kernel == "gamma") return model_with<st::gamma_kernel>(given, file);
  if (kernel == "lomax") return model_with<st::lomax_kernel>(given, file);
  if (kernel == "omori") return model_with<st::omori_kernel>(given, file);
  return model_with<st::exponential_kernel>(given, file);
}

st::fit_options chosen_options(const arguments& given, console& out) {
  st::fit_options options{.freed = given.freed,
                          .max_iterations = given.max_iterations,
                          .threads = given.threads,
                          .on_progress = out.progress()};
  for (const std::string& setting : given.fixed) {
    const std::size_t sign = setting.rfind('=');
    const std::optional<double> value = sign == std::string::npos
                                            ? std::nullopt
                                            : st::detail::parse_number(setting.substr(sign + 1));
    if (!value)
      throw usage_error{"--fix takes NAME=VALUE with a finite number, such as rate=2; got '" +
                        setting + "'"};
    options.fixed[setting.substr(0, sign)] = *value;
  }
  return options;
}

}  // namespace program
