#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include <stipple/analysis/forecast.hpp>
#include <stipple/impl/forecast/mark_law.hpp>
#include <stipple/impl/hawkes/marks_of.hpp>
#include <stipple/marks/power.hpp>
#include <stipple/models/in_open_hours.hpp>

namespace stipple::detail {

/// Whether a model draws its marks from those that it has seen, and so none larger.
inline bool resamples_marks(const any_process& given) {
  const auto* const hours = given.get_if<in_open_hours>();
  const any_process& model = hours != nullptr ? hours->model() : given;
  const exponential_marks* const marks = exponential_marks_of(model);
  const auto* const dense = model.get_if<any_hawkes>();
  return !model.marked() || (dense != nullptr && dense->marks().get_if<power_marks>() != nullptr) ||
         (marks != nullptr && std::holds_alternative<observed_marks>(marks->distribution()));
}

/// Notes what each path of a forecast holds. Threads may add different paths.
class path_records {
 public:
  path_records(const any_process& model, const sequence& history, const forecast_options& options,
               random_engine random)
      : options_{&options},
        span_{horizon_after(history, options.horizon)},
        laws_{history, model.type_count()},
        marked_{model.marked() || !laws_.empty()},
        extends_{!laws_.empty() && resamples_marks(model)},
        located_{model.located()},
        mark_seed_{random() + 1} {
    if (options.paths > most_values / (model.type_count() + options.above.size()))
      fail<limit_error>("forecast: paths times types must be at most 50 million, got ",
                        options.paths, " paths");
    if (!marked_ && !options.above.empty())
      fail("counts above a mark (--above) need the marks of the events (--mark)");
    for (const double mark : options.above) checked("a mark to count above", domain::real, mark);
    result_ = {model.type_names(), options.horizon,
               Eigen::MatrixXd::Zero(options.paths, model.type_count()),
               std::vector<double>(options.paths)};
    result_.mark_sums.resize(marked_ ? options.paths : 0);
    result_.marks_have_mean = !extends_ || laws_.have_means();
    first_types_.resize(options.paths);
    above_.resize(options.paths * options.above.size());
    kept_.resize(options.keep_paths ? options.paths : 0);
  }

  void add(std::size_t path, const future_sampler& futures, random_engine& random) {
    result_.waits[path] = infinity;
    std::optional<mark_laws::path> marks;
    if (!laws_.empty()) marks.emplace(laws_, random_engine{mark_seed_, path});
    const auto take = [&](const event_group& group) {
      event next = group.first;
      if (next.time - span_.start < result_.waits[path])
        std::tie(result_.waits[path], first_types_[path]) =
            std::pair{next.time - span_.start, next.type};
      result_.counts(path, next.type) += static_cast<double>(group.count);
      for (std::size_t i = 0; marked_ && i < group.count; ++i) {
        if (marks && !futures.marked) next.mark = marks->draw(next.type);
        if (marks && futures.marked && extends_) next.mark = marks->extend(next.mark);
        add_mark(path, next.mark);
      }
      if (!kept_.empty()) keep(path, next);
    };
    if (kept_.empty()) return futures.draw_groups(random, take);
    futures.draw(random, [&](const event& next) { take({next, 1, next.time}); });
  }

  /// A path that another member of the team has drawn is all zeros here.
  forecast_result finish(const team& workers) {
    workers.merge(result_.counts.data(), result_.counts.size());
    for (std::vector<double>* const values : {&result_.waits, &result_.mark_sums, &above_})
      workers.merge(values->data(), values->size());
    workers.merge(first_types_.data(), first_types_.size());
    const std::size_t paths = options_->paths;
    result_.means.resize(result_.counts.cols());
    for (Eigen::Index type = 0; type < result_.means.size(); ++type)
      result_.means[type] = mean_of({&result_.counts(0, type), paths});
    for (std::size_t k = 0; k < options_->above.size(); ++k) {
      const std::span<const double> counts{&above_[k * paths], paths};
      result_.above.push_back(
          {options_->above[k], mean_of(counts),
           1 - static_cast<double>(std::ranges::count(counts, 0)) / static_cast<double>(paths)});
    }
    for (event_columns& each : kept_)
      result_.paths.emplace_back(std::move(each), window{span_.start, span_.end});
    note_next();
    return std::move(result_);
  }

 private:
  static constexpr std::size_t most_values = 50'000'000;

  void add_mark(std::size_t path, double mark) {
    result_.mark_sums[path] += mark;
    // A mark on a grid may have lost a digit.
    for (std::size_t k = 0; k < options_->above.size(); ++k)
      above_[k * options_->paths + path] +=
          mark + 1e-9 * std::abs(mark) >= options_->above[k] ? 1 : 0;
  }

  void keep(std::size_t path, const event& next) {
    if (++kept_count_ > most_values)
      fail<limit_error>(
          "the paths hold over 50 million events, which is too many to keep; lower the paths "
          "(--paths) or the horizon");
    column_set{true, marked_, located_}.add(kept_[path], next);
  }

  /// A path without an event is taken to go on at the pace of the others.
  void note_next() {
    next_outlook& next = result_.next = {std::vector<double>(result_.type_names.size()), 0};
    const auto seen =
        static_cast<double>(options_->paths - std::ranges::count(result_.waits, infinity));
    for (std::size_t path = 0; path < options_->paths; ++path) {
      next.mean_wait += std::min(result_.waits[path], options_->horizon) / seen;
      if (std::isfinite(result_.waits[path])) next.type_chances[first_types_[path]] += 1 / seen;
    }
  }

  const forecast_options* options_;
  interval span_;
  mark_laws laws_;
  bool marked_;
  bool extends_;
  bool located_;
  std::uint64_t mark_seed_;
  forecast_result result_;
  std::vector<std::size_t> first_types_;
  std::vector<double> above_;  // By mark and then path.
  std::vector<event_columns> kept_;
  std::atomic<std::size_t> kept_count_ = 0;
};

}  // namespace stipple::detail
