#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <stipple/impl/choose/wording.hpp>
#include <stipple/impl/fit/subsets.hpp>
#include <stipple/impl/hawkes/further_starts.hpp>
#include <stipple/impl/spatial/choice.hpp>
#include <stipple/impl/spatial/declustering.hpp>
#include <stipple/impl/spatial/starts.hpp>
#include <stipple/marks/magnitudes.hpp>

namespace stipple::detail {

/// All events as one type, with their marks and places.
inline events of_one_type(const events& data) {
  if (data.type_count() == 1) return data;
  std::vector<sequence> runs;
  for (const sequence& run : data.sequences()) {
    event_columns columns = run.columns();
    columns.types.clear();
    runs.emplace_back(std::move(columns), run.window());
  }
  return {std::move(runs), {}, data.resolution()};
}

STIPPLE_INLINE bool stands_in_for_background(const any_process& model, const events& data) {
  constexpr double share_of_record = 0.1;
  const double span = data_summary{data, data.type_count()}.longest_span;
  const auto inside = held_as<spatial_hawkes>(model).in_time().triggering();
  return std::ranges::any_of(inside->laws, [&](const auto& law) {
    return law->cdf(share_of_record * span) < law->cdf(span) / 2;
  });
}

/// A rough fit of one type, on the way to a choice.
struct space_trial {
  specification named;
  spatial_hawkes model;
  double log_likelihood;
  std::size_t parameter_count;
  std::size_t event_count;
  bool is_uniform;

  [[nodiscard]] bool triggers() const { return named.kernel != no_kernel::family; }
  [[nodiscard]] double bic() const {
    return static_cast<double>(parameter_count) * std::log(static_cast<double>(event_count)) -
           2 * log_likelihood;
  }

  [[nodiscard]] tried_model described() const {
    std::string name =
        triggers() ? concat(named.kernel, " kernel, ", named.space, " in space") : "no triggering";
    std::ranges::replace(name, '_', '-');
    return {name, bic(), log_likelihood, parameter_count, model.spectral_radius()};
  }
};

/// Chooses on the events of all types together: first the kernels, under a background that leaves
/// out each event's stretch of time; then the background, by declustering; and last whether the
/// taper and the triggering earn their parameters.
class space_search {
 public:
  space_search(const specification& wanted, const events& data, const any_baseline& pooled_baseline,
               const fit_options& options, const registry& known)
      : wanted_{wanted},
        data_{of_one_type(data)},
        known_{&known},
        is_pooled_{data.type_count() > 1},
        options_{.threads = options.threads, .on_progress = options.on_progress} {
    wanted_.decay = sharing::shared;
    if (is_pooled_) wanted_.made_baseline = pooled_baseline;
    if (!is_pooled_) options_.fixed = options.fixed;
    if (wanted.background != "auto" && wanted.background != "declustered") return;
    const region observed = wanted.region.value_or(region{});
    const place_summary places{data_};
    const double floor = places.usual_floor();
    first_.emplace(data_, observed, observed.is_plane() ? region{places.bounds} : observed,
                   address_share_of(scored_events(data_, observed), places.least_distance), floor);
  }

  /// The best comes first.
  std::vector<space_trial> run() {
    constexpr double far_behind = 20;
    std::vector<space_trial> trials;
    if (wanted_.kernel == no_kernel::family) return {untriggered()};
    const std::vector<space_trial> screened = screen_kernels();
    trials.push_back(declustered(screened[0]));
    if (is_open(wanted_.kernel) && trials[0].named.kernel == omori_kernel::family)
      trials.push_back(tapered(trials[0]));
    // Rivals that were far behind on a part of the events are not worth a fit to all.
    const bool saw_all = screened[0].event_count == trials[0].event_count;
    for (std::size_t k = 1;
         k < screened.size() && (saw_all || screened[k].bic() < screened[0].bic() + far_behind);
         ++k)
      trials.push_back(beside(screened[k], trials[0]));
    if (wanted_.kernel == "auto") trials.push_back(untriggered());
    std::ranges::stable_sort(trials, {}, &space_trial::bic);
    std::erase_if(trials, [&](const space_trial& each) {
      return wanted_.kernel == "auto" && stands_in(each);
    });
    return trials;
  }

 private:
  /// Only the limits: the search climbs by itself.
  struct bare_family final : family {
    void prepare(fit_task& task) const override { limit_to_places(task); }
  };

  static bool is_open(const std::string& part) { return part == "auto" || part == "any"; }

  [[nodiscard]] bool stands_in(const space_trial& done) const {
    return done.triggers() && stands_in_for_background(done.model, data_);
  }

  [[nodiscard]] fit_task task_of(const spatial_hawkes& model, const events& data) const {
    static const bare_family bare;
    fit_options own = options_;
    std::erase_if(own.fixed, [&](const auto& entry) {
      return std::ranges::count(model.parameters(), entry.first, &model_parameter::name) == 0;
    });
    fit_task task{model, bare, data, own};
    if (is_open(wanted_.kernel) && model.in_time().kernel_family() != tapered_omori_kernel::family)
      limit_time_scales(task, *model.in_time().triggering(), task.summary.shortest_gap / 100);
    return task;
  }

  [[nodiscard]] spatial_hawkes shape_of(specification named,
                                        const declustered_background* background) const {
    if (background == nullptr) return held_as<spatial_hawkes>(make_model(named, data_, *known_));
    // One centre is enough to make the model, and spares the integral of them all.
    declustered_background stub = *background;
    stub.centres.resize(1);
    named.made_background = std::make_shared<const declustered_background>(std::move(stub));
    return with_rough_background(held_as<spatial_hawkes>(make_model(named, data_, *known_)),
                                 *background);
  }

  [[nodiscard]] static space_trial trial_of(const specification& named, const spatial_hawkes& model,
                                            const fit_task& task, double height, bool is_uniform) {
    return {named,
            model,
            height,
            static_cast<std::size_t>(std::ranges::count(task.is_free, true)),
            task.event_count,
            is_uniform};
  }

  /// From the shape's values, or else from a scan of the scales.
  [[nodiscard]] space_trial climbed(const specification& named, const spatial_hawkes& shape,
                                    const events& data, bool scans, bool is_uniform) const {
    const fit_task task = task_of(shape, data);
    fit_likelihood likelihood{*shape.space(), data, options_.threads};
    rough_climb climb{task, likelihood};
    const spatial_hawkes model =
        climb.settle(scans ? rough_peak(shape, task, likelihood) : shape.with_values(task.values));
    return trial_of(named, model, task, climb.height() - likelihood.address_terms(), is_uniform);
  }

  [[nodiscard]] space_trial untriggered() const {
    specification named = wanted_;
    named.kernel = no_kernel::family;
    named.area_growth = false;
    if (named.space == "auto") named.space = spatial_gaussian::family;
    if (!first_) return climbed(named, shape_of(named, nullptr), data_, true, false);
    const declustering plain = first_->untriggered();
    const spatial_hawkes shape = shape_of(named, &plain.background());
    return climbed(named,
                   shape.with_values(with_suited_baseline(shape.baseline(), task_of(shape, data_))),
                   data_, false, !plain.beats_uniform());
  }

  /// Light tails and heavy ones, in time and in space, on the first events.
  [[nodiscard]] std::vector<space_trial> screen_kernels() const {
    constexpr std::size_t enough_events = 3000;
    const bool magnitudes = wanted_.marks == exponential_marks::family &&
                            has_magnitudes(inside_of(data_, wanted_.region));
    const events part = leading_part(data_, enough_events);
    std::vector<space_trial> trials;
    const auto add = [&](bool heavy_in_time, bool heavy_in_space) {
      specification named = wanted_;
      if (is_open(named.kernel))
        named.kernel = heavy_in_time ? (magnitudes ? omori_kernel::family : lomax_kernel::family)
                                     : exponential_kernel::family;
      if (named.space == "auto") {
        named.space = heavy_in_space ? spatial_power_law::family : spatial_gaussian::family;
        named.area_growth = named.area_growth || magnitudes;
      }
      const auto is_same = [&](const space_trial& each) {
        return each.named.kernel == named.kernel && each.named.space == named.space;
      };
      if (std::ranges::any_of(trials, is_same)) return;
      trials.push_back(climbed(named, shape_of(named, first_ ? &first_->background() : nullptr),
                               part, true, false));
      std::ranges::stable_sort(trials, {}, [&](const space_trial& each) {
        return std::pair{stands_in(each), each.bic()};
      });
    };
    add(true, true);
    add(false, false);
    add(true, false);
    add(false, true);
    return trials;
  }

  /// On all events, with the background that follows from it.
  [[nodiscard]] space_trial declustered(const space_trial& screened) const {
    if (!first_) return climbed(screened.named, screened.model, data_, false, false);
    const fit_task task = task_of(screened.model, data_);
    fit_likelihood likelihood{*screened.model.space(), data_, options_.threads};
    rough_climb climb{task, likelihood};
    declustering state = *first_;
    const spatial_hawkes model =
        state.alternate(screened.model, climb, likelihood, options_.on_progress);
    return trial_of(screened.named, model, task, climb.height() - likelihood.address_terms(),
                    !state.beats_uniform());
  }

  [[nodiscard]] spatial_hawkes under_background_of(const spatial_hawkes& model,
                                                   const space_trial& best) const {
    return first_ ? model.with_background(best.model.space()->layout->declustered) : model;
  }

  /// A rival under the best one's background.
  [[nodiscard]] space_trial beside(const space_trial& screened, const space_trial& best) const {
    return climbed(screened.named, under_background_of(screened.model, best), data_, false,
                   best.is_uniform);
  }

  [[nodiscard]] space_trial tapered(const space_trial& plain) const {
    specification named = plain.named;
    named.kernel = tapered_omori_kernel::family;
    spatial_hawkes shape =
        under_background_of(shape_of(named, first_ ? &first_->background() : nullptr), plain);
    for (const model_parameter& each : plain.model.parameters())
      shape = shape.with(each.name(), plain.model.value(each.name()));
    shape = shape
                .with("power",
                      std::min(shape.value("power"), tapered_omori_kernel::parameters[0].highest))
                .with("taper", data_summary{data_, 1}.longest_span);
    const auto at_once = [](const spatial_hawkes& model) {
      return model.in_time().triggering()->laws[0]->density(0);
    };
    shape =
        shape.with("branching", shape.value("branching") * at_once(plain.model) / at_once(shape));
    const fit_task task = task_of(shape, data_);
    fit_likelihood likelihood{*shape.space(), data_, options_.threads};
    rough_climb climb{task, likelihood};
    // A taper that gains nothing at once would only run off to infinity.
    constexpr std::size_t first_steps = 2;
    shape = climb.round(shape, first_steps);
    if (climb.height() - likelihood.address_terms() > plain.log_likelihood)
      shape = climb.settle(shape);
    return trial_of(named, shape, task, climb.height() - likelihood.address_terms(),
                    plain.is_uniform);
  }

  specification wanted_;
  events data_;
  const registry* known_;
  bool is_pooled_;
  fit_options options_;
  std::optional<declustering> first_;
};

inline std::string words_for_strays(const std::vector<event>& strays, const specification& wanted) {
  std::vector<std::string> names;
  for (const event& each : strays) {
    const point place =
        wanted.projection ? wanted.projection->to_globe({each.x, each.y}) : point{each.x, each.y};
    names.push_back(
        concat("at ", wanted.axis ? wanted.axis->text_at(each.time) : to_text(each.time), " (",
               wanted.projection ? "longitude " : "x ", rounded(std::round(place.x * 1e6) / 1e6, 7),
               wanted.projection ? ", latitude " : ", y ",
               rounded(std::round(place.y * 1e6) / 1e6, 7), ")"));
  }
  return concat(counted(strays.size(), "event"), strays.size() == 1 ? " lies" : " lie",
                " far from all others, as after a bad geocode: ", listed(names),
                ". The region is the box around the rest; to choose another, give --region");
}

/// Puts far strays outside the region, unless one is named.
inline void settle_region(model_choice& choice) {
  if (choice.named.region) return;
  std::vector<event> all = scored_events(choice.data, {});
  const std::vector<event> strays = take_strays(all);
  box bounds = no_box;
  for (const event& each : all) extend(bounds, {each.x, each.y});
  if (strays.empty() || bounds.x.start == bounds.x.end || bounds.y.start == bounds.y.end) return;
  choice.named.region = bounds;
  choice.warnings.push_back(words_for_strays(strays, choice.named));
}

inline void take_background(model_choice& choice, const space_trial& best) {
  specification& named = choice.named;
  const declustered_background& found = best.model.space()->layout->declustered->given();
  const bool has_addresses = found.address_share > 0;
  const std::vector<event> all = scored_events(choice.data, best.model.region());
  const declustered_background typed = with_types(found, all, choice.data.type_count());
  // Types may keep to their own places, though all together are even.
  constexpr double even_enough = 0.2;
  const bool is_uniform =
      best.is_uniform && (1 - typed.uniform_share) * typed.own_share < even_enough;
  if (is_uniform && !has_addresses && named.background == "auto" &&
      !(named.region && named.region->is_plane())) {
    named.background = "uniform";
    choice.notes.emplace_back(
        "Untriggered events fall evenly: no map of them predicts held-out time better.");
    return;
  }
  named.background = "declustered";
  named.made_background =
      std::make_shared<const declustered_background>(is_uniform ? found : typed);
  choice.notes.emplace_back(
      is_uniform        ? "Untriggered events fall evenly."
      : best.triggers() ? "Untriggered events fall unevenly. Their map is declustered, and "
                          "smoothed as held-out time prefers."
                        : "Events fall unevenly. Their map is smoothed as held-out time prefers.");
  if (has_addresses)
    choice.notes.push_back(
        concat(decimals(100 * found.address_share, 0),
               "% of the events share their very place with another. Such addresses are point "
               "masses, and a repeat does not count as triggering."));
}

inline std::map<std::string, double> delays_of(const spatial_hawkes& model) {
  const auto inside = model.in_time().triggering();
  const std::vector<model_parameter>& parameters = model.parameters();
  std::map<std::string, double> delays;
  for (std::size_t i = inside->first_kernel; i < inside->first_mark; ++i)
    delays[parameters[i].name()] = model.value(parameters[i].name());
  return delays;
}

STIPPLE_INLINE space_choice choose_in_space(model_choice open, const any_baseline& pooled_baseline,
                                            const fit_options& options, const registry& known) {
  constexpr std::size_t fewest_events = 20;
  space_choice result{std::move(open)};
  model_choice& choice = result.choice;
  specification& named = choice.named;
  if (named.made_background) return result;
  const events data = choice.data.spread();

  const box bounds = box_around(data);
  settle_region(choice);
  const bool has_map = named.background == "auto" || named.background == "declustered";
  const bool has_area = bounds.x.start < bounds.x.end && bounds.y.start < bounds.y.end;
  const bool has_enough =
      has_area && scored_events(data, named.region.value_or(region{})).size() >= fewest_events;
  if (!has_enough && named.background == "declustered")
    fail<data_error>("a declustered background needs at least ", fewest_events,
                     " events in the region, and not all on one line");
  if (!has_enough && has_map)
    named.background =
        has_area && !(named.region && named.region->is_plane()) ? "uniform" : "kernel_density";
  if (has_enough &&
      (has_map || named.kernel == "auto" || named.kernel == "any" || named.space == "auto")) {
    const std::vector<space_trial> trials =
        space_search{named, data, pooled_baseline, options, known}.run();
    const space_trial& best = trials[0];
    if (data.type_count() > 1 && named.kernel == "auto" && named.decay == sharing::shared)
      result.pooled_delays = delays_of(best.model);
    std::tie(named.kernel, named.space, named.area_growth) =
        std::tie(best.named.kernel, best.named.space, best.named.area_growth);
    if (has_map) take_background(choice, best);
    for (const space_trial& each : trials) choice.candidates.push_back(each.described());
    if (data.type_count() == 1) result.start = best.model.values();
  }
  if (named.background == "uniform" && !named.region)
    choice.warnings.emplace_back(
        "no region was given, so it is the box around the events (see --region)");
  return result;
}

}  // namespace stipple::detail
