#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <stipple/impl/fit/climb.hpp>
#include <stipple/impl/hawkes/baseline_start.hpp>
#include <stipple/inference/fit.hpp>
#include <stipple/mpi/share.hpp>

namespace stipple {
namespace detail {

/// Only the leader gets the whole.
inline data_summary summary_of_all(const mpi::share& data, std::size_t types, int leader) {
  const ranks& all = share_access::ranks_of(data);
  data_summary whole{data.own(), types};
  all.sum(whole.counts, leader);
  struct figures {
    std::size_t scored;
    std::size_t ties;
    double duration;
    double longest_span;
    double shortest_gap;
    bool window_assumed;
  };
  if (whole.scored < 2) whole.shortest_gap = infinity;
  const auto parts = all.all(figures{whole.scored, whole.ties, whole.duration, whole.longest_span,
                                     whole.shortest_gap, whole.window_assumed});
  for (int rank = 0; rank < all.count(); ++rank) {
    if (rank == all.own()) continue;
    whole.scored += parts[rank].scored;
    whole.ties += parts[rank].ties;
    whole.duration += parts[rank].duration;
    whole.longest_span = std::max(whole.longest_span, parts[rank].longest_span);
    whole.shortest_gap = std::min(whole.shortest_gap, parts[rank].shortest_gap);
    whole.window_assumed = whole.window_assumed || parts[rank].window_assumed;
  }
  whole.shortest_gap = std::min(whole.shortest_gap, whole.longest_span);
  if (const std::vector<stretch>& stretches = share_access::stretches_of(data);
      !stretches.empty()) {
    whole.longest_span = std::max(whole.longest_span,
                                  stretches.back().observed.end - stretches.front().observed.start);
    whole.window_assumed = stretches.front().window_assumed || stretches.back().window_assumed;
  }
  return whole;
}

/// Runs `lead` on one rank, with the sum of all ranks' objectives. The others only serve it, so
/// that no difference in rounding can set the ranks at odds.
inline void with_summed_objective(const ranks& all, int leader, const model_objective& own,
                                  Eigen::Index size,
                                  const std::function<void(const model_objective&)>& lead) {
  struct rank_failed {};
  std::exception_ptr failure;
  // The values, and then whether to go on; the gradient, the value, and the ranks that failed.
  Eigen::VectorXd order = filled(size + 1, 0);
  Eigen::VectorXd answer = filled(size + 2, 0);
  const auto exchange = [&] {
    all.broadcast(as_span(order), leader);
    if (order[size] == 0) return false;
    Eigen::VectorXd values(size);
    std::copy_n(order.data(), size, values.data());
    Eigen::VectorXd gradient = filled(size, 0);
    try {
      answer[size] = own(values, gradient);
    } catch (...) {
      failure = std::current_exception();
    }
    std::copy_n(gradient.data(), size, answer.data());
    answer[size + 1] = failure ? 1 : 0;
    all.sum(as_span(answer), leader);
    return true;
  };
  if (all.own() == leader) {
    try {
      lead([&](const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
        std::copy_n(values.data(), size, order.data());
        order[size] = 1;
        exchange();
        if (answer[size + 1] > 0) throw rank_failed{};
        std::copy_n(answer.data(), gradient.size(), gradient.data());
        return answer[size];
      });
    } catch (const rank_failed&) {
      // That rank holds the error.
    } catch (...) {
      failure = std::current_exception();
    }
    order[size] = 0;
  }
  while (exchange()) {
  }
  all.together([&] {
    if (failure) std::rethrow_exception(failure);
  });
}

inline fit_report report_of(const ranks& all, fit_report fit, int leader) {
  const auto share = [&](auto&... parts) { (all.broadcast(std::span{&parts, 1}, leader), ...); };
  std::size_t rivals = fit.rivals.size();
  std::size_t correlated = fit.spread.factor.size();
  share(fit.level, fit.log_likelihood, fit.event_count, fit.iterations, fit.converged,
        fit.explosive, fit.constraints, fit.settings, fit.search_price, fit.observations,
        fit.record, rivals, correlated);
  fit.spread.factor.resize(correlated);
  for (std::vector<double>& row : fit.spread.factor) row = all.copy_of(std::move(row), leader);
  fit.spread.errors = all.copy_of(std::move(fit.spread.errors), leader);
  fit.spread.pins = all.copy_of(std::move(fit.spread.pins), leader);
  fit.warnings = all.texts_of(std::move(fit.warnings), leader);
  fit.rivals.resize(rivals);
  for (rival_peak& rival : fit.rivals) {
    share(rival.log_likelihood);
    rival.values = all.copy_of(std::move(rival.values), leader);
  }
  std::vector<std::string> names;
  std::vector<std::array<double, 5>> figures;
  for (const estimate& each : fit.estimates) {
    names.push_back(each.name);
    figures.push_back({each.value, each.standard_error, each.lower, each.upper,
                       static_cast<double>(each.status)});
  }
  names = all.texts_of(std::move(names), leader);
  fit.estimates.clear();
  for (const auto& [value, error, lower, upper, status] : all.copy_of(std::move(figures), leader))
    fit.estimates.push_back({names[fit.estimates.size()], value, error, lower, upper,
                             static_cast<estimate_status>(static_cast<int>(status))});
  return fit;
}

/// Some events from all over the leader's fullest sequence, on which every rank's model must agree.
inline sequence probe_of(const ranks& all, const events& own, int leader) {
  const sequence& run = *std::ranges::max_element(own.sequences(), {}, &sequence::size);
  std::vector<event> picked;
  for (std::size_t i = 0; i < run.size(); i += i % 4 == 3 ? 1 + run.size() / 64 * 4 : 1)
    picked.push_back(run[i]);
  event_columns columns;
  for (const event& each : all.copy_of(std::move(picked), leader))
    column_set{.located = true}.add(columns, each);
  const interval span = all.all(interval{run.window().start(), run.window().end()})[leader];
  return sequence{std::move(columns), window{span.start, span.end}};
}

/// One fit over all ranks. The rank with the most events leads: it searches its own for starts.
class shared_fit {
 public:
  shared_fit(const fittable& shape, const mpi::share& data, const fit_options& options)
      : shape_{&shape},
        model_{&shape.model},
        data_{&data},
        options_{&options},
        all_{share_access::ranks_of(data)} {
    const any_process& model = shape.model;
    const std::vector<std::size_t> counts = all_.all(data.own().scored_count());
    leader_ = static_cast<int>(std::ranges::max_element(counts) - counts.begin());
    all_.check_alike(static_cast<double>(model.values().size()),
                     "the number of their models' parameters");
    all_.together([&] { check_suits(model, data.own()); });
    whole_ = summary_of_all(data, model.type_count(), leader_);
    all_.together([&] {
      if (all_.own() != leader_) return;
      task_ = shape.task(data.own(), options);
      shape.methods->check_size(*task_, whole_->scored);
      starts_ = starts_for(*task_);
      for (Eigen::VectorXd& start : starts_) allow_for_all_types(start, *task_, *whole_);
    });
    check_same_model();
  }

  fit_report run() {
    const bool joins = share_access::stretches_of(*data_).size() > 1 && model_->weigher();
    if (joins) return climb(data_->own(), joined_objective());
    // The history is fetched for the starts, and again if the estimate remembers longer.
    for (double history = 0;;) {
      double shortest = infinity;
      for (const Eigen::VectorXd& start : starts_) {
        shortest = std::min(shortest, memory_at(start));
        history = std::max(history, 4 * memory_at(start));
      }
      check_history(all_.all(shortest)[leader_]);
      history = all_.all(history)[leader_];
      fit_report report = climb(share_access::with_history(*data_, history));
      starts_ = {estimated_values(report)};
      const double needed = all_.all(memory_at(starts_[0]))[leader_];
      check_history(needed);
      if (needed <= history) return report;
    }
  }

 private:
  [[nodiscard]] double memory_at(const Eigen::VectorXd& values) const {
    if (share_access::stretches_of(*data_).size() < 2) return 0;
    return memory_length(model_->with_values(values), whole_->longest_span);
  }

  void check_history(double needed) const {
    if (std::isinf(needed))
      fail(
          "only a Hawkes model in time, with exact integrals, can be fitted to stretches; give "
          "each rank whole sequences");
    if (needed > share_access::longest_history(*data_))
      fail<data_error>("the kernel is felt for longer than a rank's stretch of ",
                       rounded(share_access::longest_history(*data_), 4),
                       " lasts; use fewer ranks, or give each whole sequences");
  }

  void check_same_model() const {
    const Eigen::VectorXd values =
        all_.copy_of(starts_.empty() ? Eigen::VectorXd{} : starts_[0], leader_);
    const sequence probe = probe_of(all_, data_->own(), leader_);
    double value = 0;
    all_.together([&] { value = log_likelihood(model_->with_values(values), probe); });
    all_.check_alike(
        value,
        "their models: give all the same settings, such as an Omori kernel's reach, a reference "
        "mark or a baseline's edges, rather than take those from their own events");
  }

  /// For stretches under a kernel that is never forgotten, such as a power law.
  [[nodiscard]] model_objective joined_objective() const {
    return [this, parts = std::make_shared<const shards>(data_->own(), gradient_size(*model_))](
               const Eigen::VectorXd& values, Eigen::VectorXd& gradient) {
      const any_process model = model_->with_values(values);
      const condensed_past before = share_access::earlier_events(*data_, model.weigher().value());
      return summed_log_likelihood(model, *parts, as_span(gradient), options_->threads, &before);
    };
  }

  /// `given` takes the place of the family's objective, unless it is empty.
  [[nodiscard]] fit_report climb(const events& own, const model_objective& given = {}) const {
    model_objective objective;
    double count = 0;
    all_.together([&] {
      objective = objective_for(*model_, own, options_->threads);
      if (scored_count(*model_, own) == 0 || !(own.duration() > 0)) return;
      const fit_task part = shape_->task(own, *options_);
      objective = part.objective;
      count = static_cast<double>(part.event_count);
    });
    all_.sum({&count, 1}, leader_);
    fit_report report;
    with_summed_objective(all_, leader_, given ? given : objective, model_->values().size(),
                          [&](const model_objective& summed) {
                            fit_task whole = *task_;
                            whole.summary = *whole_;
                            whole.event_count = static_cast<std::size_t>(count);
                            whole.objective = summed;
                            whole.blocks = {};
                            whole.likeness = {};
                            // Each rank's objective has the threads; MPI is called from one.
                            whole.options.threads = 1;
                            report = result_of(climb_from(starts_, whole), *task_);
                          });
    return report_of(all_, std::move(report), leader_);
  }

  const fittable* shape_;
  const any_process* model_;
  const mpi::share* data_;
  const fit_options* options_;
  ranks all_;
  int leader_ = 0;
  std::optional<data_summary> whole_;
  std::optional<fit_task> task_;
  std::vector<Eigen::VectorXd> starts_;
};

}  // namespace detail

namespace mpi {

/// Fits a model to the events of all ranks, and gives each the result. All must pass the same
/// model. Throws as `stipple::fit` does; `argument_error` if the models differ or cannot be fitted
/// to stretches; and `data_error` for stretches that are shorter than the kernel's memory.
template <parametric_process Process>
fit_result<Process> fit(const Process& model, const share& data, const fit_options& options = {}) {
  return detail::typed_as(model, detail::shared_fit{model, data, options}.run());
}

}  // namespace mpi
}  // namespace stipple
