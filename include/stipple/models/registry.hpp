#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <stipple/models/any_hawkes.hpp>
#include <stipple/models/any_process.hpp>
#include <stipple/models/mtd.hpp>
#include <stipple/models/spatial_hawkes.hpp>
#include <stipple/transitions/copula.hpp>

namespace stipple {

/// Things of one kind, by name. In a name, '-' and '_' are the same.
template <class Entry>
class catalogue {
 public:
  /// `kind` names an entry in messages, such as "kernel". The text must outlive it.
  explicit catalogue(std::string_view kind) : kind_{kind} {}

  /// It takes the place of any entry of that name. Throws `argument_error` for an empty name.
  void add(std::string_view name, Entry entry) {
    if (name.empty())
      detail::fail("to be registered, a ", kind_,
                   " needs a name: static constexpr std::string_view family");
    const std::size_t place = place_of(name);
    if (place < names_.size()) {
      entries_[place] = std::move(entry);
      return;
    }
    names_.emplace_back(name);
    entries_.push_back(std::move(entry));
  }

  /// Whether there is an entry of this name.
  [[nodiscard]] bool has(std::string_view name) const { return place_of(name) < names_.size(); }
  /// Throws `argument_error` for an unknown name.
  [[nodiscard]] const Entry& operator[](std::string_view name) const {
    if (!has(name))
      detail::fail("'", name, "' is no ", kind_, "; use one of ", detail::listed(names_));
    return entries_[place_of(name)];
  }
  /// In the order in which they were added.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  [[nodiscard]] std::size_t place_of(std::string_view name) const {
    const auto plain = [](char letter) { return letter == '-' ? '_' : letter; };
    const auto same = [&](const std::string& known) {
      return std::ranges::equal(known, name, {}, plain, plain);
    };
    return std::ranges::find_if(names_, same) - names_.begin();
  }

  std::string_view kind_;
  std::vector<std::string> names_;
  std::vector<Entry> entries_;
};

/// The policies that a specification or a model file may name. To use one of your own, copy
/// `built_in_registry()`, add it, and pass the copy to `make_model` or `load_model`. Each goes by
/// its `family`; see concepts/settings.hpp.
struct registry {
  /// What a law of durations can be used for.
  struct duration_law_entry {
    std::function<mtd()> renewal;                     ///< Makes its renewal process.
    std::function<mtd(const mtd&)> with_immigration;  ///< Adds it to a model.
  };
  /// Makes an MTD model with equal weights.
  using transition_entry = std::function<mtd(std::size_t order)>;
  /// Puts a model in time into space.
  using spatial_entry = std::function<spatial_hawkes(const any_hawkes&, const space_options&)>;

  /// Kernels of one family that differ in their number of parameters need names of their own.
  void add_kernel(const any_kernel& kernel, std::string_view name = {}) {
    kernels.add(name.empty() ? kernel.family() : name, kernel);
  }
  /// @name Adding a policy or a process
  /// Each goes by its `family`. Throws `argument_error` if it has none.
  ///@{
  void add_baseline(const any_baseline& baseline) { baselines.add(baseline.family(), baseline); }
  void add_marks(const any_marks& policy) { marks.add(policy.family(), policy); }
  void add_link(const any_link& link) { links.add(link.family(), link); }
  void add_process(const any_process& model) { processes.add(model.erased().name, model); }

  template <spatial_kernel Kernel>
  void add_spatial_kernel(const Kernel& steps) {
    spatial_kernels.add(detail::name_of_family<Kernel>(),
                        [steps](const any_hawkes& in_time, const space_options& options) {
                          return spatial_hawkes{in_time, steps, options};
                        });
  }

  template <class Transition>
  void add_transition(const Transition& transition) {
    transitions.add(detail::name_of_family<Transition>(),
                    [transition](std::size_t order) { return mtd::of_order(order, transition); });
  }
  ///@}

  /// For a renewal process, for immigration, and as the marginal law of each of the copulas.
  template <duration_law Law, class... Copulas>
  void add_duration_law(const Law& law, const Copulas&... copulas) {
    const std::string_view name = detail::name_of_family<Law>();
    duration_laws.add(name, {[law] { return mtd::renewal(law); },
                             [law](const mtd& model) { return model.with_immigration(0.5, law); }});
    [[maybe_unused]] const auto couple = [&](std::string_view copula, const auto& transition) {
      couplings.add(coupling_name(copula, name),
                    [transition](std::size_t order) { return mtd::of_order(order, transition); });
      if (std::ranges::count(copula_names, copula) == 0) copula_names.emplace_back(copula);
    };
    (couple(Copulas::family, copula_transition{copulas, law}), ...);
  }

  /// With equal weights. At order 0 the family is that of a law of durations. Throws
  /// `argument_error` for an unknown name.
  [[nodiscard]] mtd mtd_of(std::size_t order, std::string_view family,
                           std::string_view marginal) const {
    if (order == 0) return duration_laws[family].renewal();
    if (std::ranges::count(copula_names, family) == 0) return transitions[family](order);
    return couplings[coupling_name(family, marginal)](order);
  }
  /// With the copulas.
  [[nodiscard]] std::vector<std::string> transition_names() const {
    std::vector<std::string> all = transitions.names();
    all.insert(all.end(), copula_names.begin(), copula_names.end());
    return all;
  }

  catalogue<any_kernel> kernels{"kernel"};  ///< Laws of the delay in time.
  /// The built-in baselines and marks have settings of their own in a specification, and are not
  /// here.
  catalogue<any_baseline> baselines{"baseline"};
  catalogue<any_marks> marks{"mark policy"};                   ///< Mark policies of your own.
  catalogue<any_link> links{"link"};                           ///< From the drive to the intensity.
  catalogue<spatial_entry> spatial_kernels{"spatial kernel"};  ///< Laws of the step in space.
  catalogue<transition_entry> transitions{"transition"};       ///< Without the copulas.
  /// For renewal and immigration.
  catalogue<duration_law_entry> duration_laws{"law of durations"};
  /// Named as in "gaussian_copula of weibull".
  catalogue<transition_entry> couplings{"copula with a marginal law"};
  std::vector<std::string> copula_names{};  ///< Those that have a coupling.
  /// Whole families that need no more than their process and its `family_type`.
  catalogue<any_process> processes{"process"};

 private:
  static std::string coupling_name(std::string_view copula, std::string_view marginal) {
    return detail::concat(copula, " of ", marginal);
  }
};

}  // namespace stipple
