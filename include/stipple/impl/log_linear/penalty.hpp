#pragma once

// The ridge penalties, as a normal prior. A weight is the sum of its own part and of parts that it
// shares with other types. Those are integrated out, which leaves the fit no flat direction.

#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/impl/log_linear/weights.hpp>

namespace stipple::detail::glm {

/// The variances of the parts of a table of weights, whose columns are the target types.
struct pooling {
  double own = 1;
  double by_row = 0;
  double by_column = 0;
  /// Shared by the diagonal of a square table.
  double diagonal = 0;

  /// The table times the inverse of its covariance.
  [[nodiscard]] Eigen::MatrixXd pull(const Eigen::MatrixXd& table) const {
    Eigen::MatrixXd result = without_diagonal(table);
    if (diagonal == 0) return result;
    // Sherman and Morrison's formula.
    const Eigen::MatrixXd unit =
        without_diagonal(Eigen::MatrixXd::Identity(table.rows(), table.cols()));
    add_scaled(result.data(), -result.trace() / (1 / diagonal + unit.trace()), unit.data(),
               unit.size());
    return result;
  }

 private:
  /// The grand mean, the rows' and the columns' means and the rest are the covariance's
  /// eigenspaces.
  [[nodiscard]] Eigen::MatrixXd without_diagonal(Eigen::MatrixXd table) const {
    const auto rows = static_cast<double>(table.rows());
    const auto columns = static_cast<double>(table.cols());
    std::vector<double> row_means(table.rows());
    std::vector<double> column_means(table.cols());
    for (Eigen::Index i = 0; i < table.size(); ++i) {
      row_means[i % table.rows()] += table(i) / columns;
      column_means[i / table.rows()] += table(i) / rows;
    }
    const double mean = sum_of(row_means) / rows;
    for (Eigen::Index i = 0; i < table.size(); ++i) {
      const double row = row_means[i % table.rows()] - mean;
      const double column = column_means[i / table.rows()] - mean;
      table(i) = (table(i) - row - column - mean) / own + row / (own + columns * by_row) +
                 column / (own + rows * by_column) +
                 mean / (own + columns * by_row + rows * by_column);
    }
    return table;
  }
};

class penalty {
 public:
  /// The hazard is held near its value in `centre`. It refers to the layout.
  penalty(const layout& shape, const penalties& strengths, const Eigen::VectorXd& centre)
      : shape_{&shape},
        level_{strengths[0]},
        bend_{strengths[1]},
        pair_{strengths[2]},
        hazard_{strengths[3]},
        hazard_centre_{centre.data(), centre.data() + shape.bins()} {}

  /// Takes the penalty's gradient from `slopes`, and gives its value.
  double subtract(const Eigen::VectorXd& values, Eigen::VectorXd& slopes) const {
    const std::size_t types = shape_->types();
    const std::size_t features = shape_->feature_count();
    double twice = 0;
    const auto add = [&](std::size_t at, double offset, double pull) {
      slopes[at] -= pull;
      twice += offset * pull;
    };
    const auto add_table = [&](const pooling& prior, std::size_t rows, std::size_t first,
                               std::size_t row_step, std::size_t column_step) {
      Eigen::MatrixXd table(rows, types);
      const auto place = [&](std::size_t i) {
        return first + i % rows * row_step + i / rows * column_step;
      };
      for (std::size_t i = 0; i < rows * types; ++i) table(i) = values[place(i)];
      const Eigen::MatrixXd pulls = prior.pull(table);
      for (std::size_t i = 0; i < rows * types; ++i) add(place(i), table(i), pulls(i));
    };
    for (std::size_t bin = 0; bin < shape_->bins(); ++bin) {
      const double offset = values[bin] - hazard_centre_[bin];
      add(bin, offset, hazard_ * offset);
    }
    for (std::size_t m = 0; m < shape_->cosines(); ++m)
      add_table(of_pairs(m), types, shape_->pair_at(0, 0) + m, types * shape_->cosines(),
                shape_->cosines());
    const std::size_t typed = typed_groups * types;
    for (std::size_t first = 0; first < typed; first += types)
      add_table(of_levels(true), types, shape_->drive_at(0) + first, 1, features);
    add_table(of_levels(false), features - typed, shape_->drive_at(0) + typed, 1, features);
    for (std::size_t at = shape_->drive_at(types); at < shape_->weight_count(); ++at)
      add(at, values[at], bend_ * values[at]);
    return twice / 2;
  }

  // About the curvature that it gives one weight of each kind.
  [[nodiscard]] double on_hazard() const { return hazard_; }
  [[nodiscard]] double on_pair(std::size_t cosine) const { return on_one(of_pairs(cosine)); }
  [[nodiscard]] double on_drive(std::size_t drive) const {
    return drive < shape_->types() ? on_one(of_levels(false)) : bend_;
  }

 private:
  [[nodiscard]] pooling of_pairs(std::size_t cosine) const {
    // Some types never follow others, so the constant term needs much room.
    constexpr pooling of_constant{.own = 4, .by_row = 1, .by_column = 4, .diagonal = 4};
    return cosine == 0 ? of_constant : pooling{1 / pair_, 1 / pair_, 1 / pair_, 1 / pair_};
  }
  [[nodiscard]] pooling of_levels(bool typed) const {
    return {.own = 1 / level_,
            .by_row = 1 / bend_,
            .diagonal = typed ? usual_penalties[0] / level_ : 0};
  }
  [[nodiscard]] double on_one(const pooling& prior) const {
    const auto types = static_cast<double>(shape_->types());
    return (1 - 1 / types) / prior.own + 1 / types / (prior.own + types * prior.by_row);
  }

  const layout* shape_;
  double level_;
  double bend_;
  double pair_;
  double hazard_;
  std::vector<double> hazard_centre_;
};

}  // namespace stipple::detail::glm
