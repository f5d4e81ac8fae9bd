#pragma once

#include <cstddef>
#include <initializer_list>
#include <utility>

#include <Eigen/Core>

#include <stipple/core/parameter.hpp>

namespace stipple {

namespace detail {
inline constexpr std::size_t most_dense_types = 1000;
}  // namespace detail

/// The mean number of events of type `target` that one event of type `source` triggers directly.
/// Rows are sources: `branching{0.5}`, or `branching{{0.5, 0.1}, {0.0, 0.3}}` for two types.
class branching {
 public:
  /// For one type.
  explicit branching(double ratio) : branching{Eigen::MatrixXd::Constant(1, 1, ratio).eval()} {}

  /// Row by row. Throws `argument_error` unless the matrix is square and not empty.
  branching(std::initializer_list<std::initializer_list<double>> rows)
      : branching{from_rows(rows)} {}

  /// The same from a matrix.
  explicit branching(Eigen::MatrixXd matrix) : matrix_{std::move(matrix)} {
    if (matrix_.rows() != matrix_.cols() || matrix_.size() == 0) {
      detail::fail("branching must be a square matrix, got ", matrix_.rows(), " by ",
                   matrix_.cols());
    }
  }

  /// The number of rows, and of columns.
  [[nodiscard]] std::size_t type_count() const { return matrix_.rows(); }
  /// Rows are sources and columns are targets.
  [[nodiscard]] const Eigen::MatrixXd& matrix() const { return matrix_; }
  /// One entry of the matrix.
  [[nodiscard]] double operator()(std::size_t source, std::size_t target) const {
    return matrix_(source, target);
  }

 private:
  static Eigen::MatrixXd from_rows(std::initializer_list<std::initializer_list<double>> rows) {
    Eigen::MatrixXd matrix(rows.size(), rows.size());
    Eigen::Index source = 0;
    for (const auto& row : rows) {
      if (row.size() != rows.size()) {
        detail::fail("branching must be a square matrix, but row ", source, " of ", rows.size(),
                     " has ", detail::counted(row.size(), "value"));
      }
      Eigen::Index target = 0;
      for (const double ratio : row) matrix(source, target++) = ratio;
      ++source;
    }
    return matrix;
  }

  Eigen::MatrixXd matrix_;
};

namespace detail {

inline branching no_branching(std::size_t types) {
  return branching{Eigen::MatrixXd::Zero(types, types).eval()};
}

}  // namespace detail
}  // namespace stipple
