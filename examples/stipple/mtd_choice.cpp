#include <cstddef>
#include <string>

#include <stipple/io/mtd_reader.hpp>

#include "inputs.hpp"
#include "mtd_choice.hpp"

namespace program {

namespace st = stipple;

st::mtd chosen_mtd(const arguments& given, const st::event_file& file) {
  if (file.data.type_count() > 1)
    throw usage_error{
        "an MTD model has one type of event; leave out --type to take all events together"};
  const std::size_t order = given.order.value_or(3);
  const std::string family = given.transition.empty() ? "lomax" : given.transition;
  st::mtd model =
      st::detail::mtd_named(order, family, given.marginal.empty() ? "weibull" : given.marginal);
  if (given.immigration || !given.immigration_law.empty())
    model = st::detail::with_immigration_named(
        model, given.immigration_law.empty() ? "exponential" : given.immigration_law);
  if (given.by_lag) model = model.by_lag();
  if (given.initial == "stationary") model = model.with_start(st::mtd_start::stationary);
  if (given.cycle.empty()) return model;
  return model.with_season({length_of("--period", given.cycle, file.unit()),
                            given.harmonics > 0 ? given.harmonics : 2,
                            st::detail::season_form_named(given.season)});
}

}  // namespace program
