#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include <stipple/concepts/process.hpp>

namespace stipple::detail::glm {

struct layout;
struct weights;

/// What the features are made of: the past as it stood just after the last event.
class memory {
 public:
  /// It refers to the layout.
  memory(const layout& shape, double start);

  void record(const event& next);
  /// Writes `layout::feature_count()` values, which are neither capped nor centred.
  void write_raw(double* features) const;
  /// The same as the model takes them. All are 0 before the first event.
  void write(double* features) const;

  [[nodiscard]] bool is_empty() const { return count_ == 0; }
  [[nodiscard]] double last_time() const { return last_time_; }
  [[nodiscard]] std::size_t last_type() const { return last_type_; }

 private:
  const layout* shape_;
  std::size_t count_ = 0;
  double last_time_;
  std::size_t last_type_;
  std::size_t type_before_ = 0;
  double last_rank_ = 0;
  double rank_before_ = 0;
  std::vector<double> counts_;       // By scale, and then by type.
  std::vector<double> hat_means_;    // By span, and then by hat.
  std::vector<double> waits_after_;  // By type: the decayed mean of their ranks, from -1 to 1.
  std::vector<double> state_ranks_;
};

/// The state of a `log_linear` process. A bin of the wait holds its end, and not its start.
class state {
 public:
  state(std::shared_ptr<const weights> model, double start);

  [[nodiscard]] double time() const { return now_; }
  void advance(double time);
  void skip(double time);
  void restart(double time);
  void record(const event& next);
  [[nodiscard]] bool scores(double time) const { return time > first_time_; }
  double intensity(std::size_t type);
  [[nodiscard]] double compensator(std::size_t type) const { return compensators_[type]; }
  double score(const event& next);
  rate_bound bound();

 private:
  [[nodiscard]] double end_of(std::size_t bin) const;
  /// The intensities in a bin of the present wait.
  const std::vector<double>& rates_in(std::size_t bin);

  static constexpr std::size_t no_bin = -1;

  std::shared_ptr<const weights> model_;
  memory past_;
  double now_;
  double first_time_ = infinity;
  std::size_t bin_ = 0;
  std::size_t rated_bin_ = no_bin;  // That of the rates. With none, the drives are stale too.
  std::vector<double> features_;
  std::vector<double> drives_;  // A factor for each type, and then a weight for each cosine.
  std::vector<double> rates_;
  std::vector<double> compensators_;
};

}  // namespace stipple::detail::glm
