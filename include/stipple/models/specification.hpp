#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <stipple/baselines/covariate.hpp>
#include <stipple/core/time_axis.hpp>
#include <stipple/models/built_in.hpp>

namespace stipple {

/// A model by the names of its parts, without the values of its parameters. Times and lengths are
/// in model time.
struct specification {
  /// "hawkes", "sparse" (a network, so far without links), "mtd", or a registered process.
  std::string process = "hawkes";

  /// A registered one, "none", "auto" for the data to choose, or "any" for them to choose one that
  /// is not "none".
  std::string kernel = "auto";
  /// Which pairs of types share the kernel's parameters.
  sharing decay = sharing::shared;
  /// Those of a "multi_scale" or a "dead_time" kernel, once `choose_model` has found them.
  std::optional<any_kernel_table> made_kernels{};
  std::string link = "identity";  ///< "identity", "relu", "softplus", or a registered one.

  /// "auto", "constant", "trend", "steps", "piecewise", "daily", "weekly", "calendar", "harmonic",
  /// or a registered one. Several are multiplied, as in "weekly,trend".
  std::string baseline = "auto";
  /// One that is ready made, which takes the place of the named one.
  std::optional<any_baseline> made_baseline{};
  /// "auto"; "empty" if nothing happened before the record; or "running" if the process was under
  /// way.
  std::string past = "auto";
  /// Of counts in bins: "auto", "none", "batches", "ties" or "noise"; see `dispersion`.
  std::string dispersion = "auto";
  /// Whether rounded times are spread over their bins, though the model could score the bins.
  bool spread = false;
  /// Of the baseline's cycle, or of an MTD model's season.
  std::optional<double> period{};
  /// Of a piecewise baseline: so many equal pieces, or these edges. By default 10, or 24 in a
  /// period.
  std::size_t pieces = 0;
  std::vector<double> edges{};  ///< In model time; see `pieces`.
  /// As in `piecewise_values`.
  std::vector<std::size_t> levels{};
  std::vector<double> covariate{};  ///< By piece, as in `piecewise_values`.
  /// They multiply whichever baseline is named or chosen.
  covariate_table covariates{};
  std::size_t harmonics = 2;  ///< Of a harmonic baseline, or of an MTD model's season.
  /// As in `calendar_options`.
  bool by_hour = false;
  std::vector<std::string> holidays{};  ///< Dates, or ranges of dates, with a factor of their own.
  /// When nothing happens: "Sat", "16:00-09:30" or "2020-12-25".
  std::vector<std::string> closed{};
  /// Whether a calendar's factors are fitted first and then held, and the seed for that.
  bool plug_in = false;
  std::uint64_t seed = 1;  ///< For `plug_in`.
  /// That of the events, if they are dated.
  std::optional<time_axis> axis{};

  /// Empty for none, "exponential", "power", or a registered policy.
  std::string marks{};
  /// Whether each type has its own alpha, reference and law of marks.
  bool marks_by_type = false;
  /// "observed", "gutenberg_richter", or "auto": the second for magnitudes under an Omori kernel.
  std::string mark_law = "auto";
  /// By default the least mark.
  std::optional<double> reference_mark{};
  /// Under "auto", by default 2 above the largest magnitude, and at most 9.5.
  std::optional<double> max_mark{};
  /// For the forecasts of ETAS: "auto" allows for the small events that are missed after a large
  /// one, and "constant" does not.
  std::string completeness = "auto";
  /// What times count, if they are plain numbers. Generic laws of aftershocks need it.
  std::optional<time_unit> unit{};

  /// The spatial kernel, or "auto"; empty for a model in time alone.
  std::string space{};
  /// "uniform", "declustered", "kernel_density", "addresses", or "auto" for the better of the first
  /// two.
  std::string background = "auto";
  /// The declustered one, once `choose_model` has made it.
  std::shared_ptr<const declustered_background> made_background{};
  /// By default the whole plane, or under a uniform background the box around the events.
  std::optional<stipple::region> region{};
  /// As in `space_options`.
  double floor = 0;
  /// For a power law in space: the relative error allowed in an intensity, or 0 for the default.
  double tolerance = 0;
  bool area_growth = false;  ///< Whether the spatial kernel's area grows with the mark.
  std::optional<map_projection> projection{};  ///< For events in longitude and latitude.

  /// Of an MTD model. At order 0, the transition names the law of a renewal process.
  std::size_t order = 3;
  std::string transition = "lomax";  ///< A registered transition or copula.
  /// The law under a copula.
  std::string marginal = "weibull";
  /// The law of the durations that ignore the past; empty for none.
  std::string immigration{};
  bool by_lag = false;                         ///< Whether each lag has parameters of its own.
  season_form season = season_form::start;     ///< How a season acts on a duration.
  mtd_start initial = mtd_start::conditional;  ///< How the likelihood treats the first durations.
};

/// The model that a specification names, with the types of the events, ready to be fitted. For
/// "auto" it takes the exponential kernel, a constant baseline, a Gaussian and a kernel density;
/// see `choose_model`. Throws `argument_error` for an unknown name, or for parts that do not go
/// together.
any_process make_model(const specification& wanted, const events& data,
                       const registry& known = built_in_registry());

/// Its baseline alone. Throws as `make_model` does.
any_baseline make_baseline(const specification& wanted, const events& data,
                           const registry& known = built_in_registry());

namespace detail {

/// Whether a name, in which '-' and '_' are the same, is that of a family.
bool names(std::string_view name, std::string_view family);
/// Whether a kernel has settings that a choice must search for.
bool is_searched(std::string_view kernel);
bool is_omori(std::string_view kernel);
any_baseline times_covariates(const any_baseline& background, const specification& wanted);
any_hawkes make_hawkes(const specification& wanted, const any_baseline& background,
                       const events& data, const registry& known);

}  // namespace detail

}  // namespace stipple

#ifdef STIPPLE_HEADER_ONLY
#include <stipple/impl/specification.ipp>
#endif
