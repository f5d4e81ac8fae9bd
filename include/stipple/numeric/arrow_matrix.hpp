#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// A symmetric matrix that is block diagonal but for its last rows and columns. The curvature of a
/// likelihood has this shape: a block for each target type, and a border for what types share.
struct arrow_matrix {
  std::vector<Eigen::MatrixXd> blocks;
  Eigen::MatrixXd border;  ///< The last columns, whole.

  arrow_matrix() = default;
  arrow_matrix(const std::vector<Eigen::Index>& block_sizes, Eigen::Index size)
      : border{Eigen::MatrixXd::Zero(size,
                                     size - std::reduce(block_sizes.begin(), block_sizes.end()))} {
    for (const Eigen::Index each : block_sizes)
      blocks.emplace_back(Eigen::MatrixXd::Zero(each, each));
  }

  [[nodiscard]] Eigen::Index size() const { return border.rows(); }

  [[nodiscard]] Eigen::VectorXd diagonal() const {
    Eigen::VectorXd result(size());
    Eigen::Index next = 0;
    for (const auto& block : blocks) {
      for (Eigen::Index i = 0; i < block.rows(); ++i) result[next++] = block(i, i);
    }
    for (Eigen::Index i = 0; next < size(); ++i, ++next) result[next] = border(next, i);
    return result;
  }

  [[nodiscard]] Eigen::VectorXd times(const Eigen::VectorXd& vector) const {
    Eigen::VectorXd result = filled(size(), 0);
    Eigen::Index first = 0;
    for (const auto& block : blocks) {
      for (Eigen::Index i = 0; i < block.rows(); ++i) {
        result[first + i] = dot(&block(0, i), &vector[first], block.rows());
      }
      first += block.rows();
    }
    for (Eigen::Index i = 0; i < border.cols(); ++i) {
      add_scaled(result.data(), vector[first + i], &border(0, i), first);
      result[first + i] = dot(&border(0, i), vector.data(), size());
    }
    return result;
  }
};

/// The Cholesky factors of an arrow matrix among some of its variables, with its diagonal raised.
/// The work is that of the blocks alone, not of the whole matrix.
class arrow_factors {
 public:
  /// `kept` is 1 for a variable that takes part and 0 for one that does not. Gives nothing unless
  /// the matrix is positive definite.
  static std::optional<arrow_factors> of(const arrow_matrix& matrix, const Eigen::VectorXd& kept,
                                         const Eigen::VectorXd& raised_by) {
    arrow_factors result;
    result.kept_ = kept;
    const auto add_factor = [&](const Eigen::MatrixXd& whole, Eigen::Index first) {
      factor& own = result.factors_.emplace_back();
      for (Eigen::Index i = first; i < first + whole.rows(); ++i) {
        if (kept[i] > 0) own.variables.push_back(i);
      }
      const std::size_t size = own.variables.size();
      own.lower.setZero(size, size);
      for (std::size_t j = 0; j < size; ++j) {
        for (std::size_t i = j; i < size; ++i)
          own.lower(i, j) = whole(own.variables[i] - first, own.variables[j] - first);
        own.lower(j, j) += raised_by[own.variables[j]];
      }
      return factorise(own.lower);
    };
    Eigen::Index inner = 0;
    for (const auto& block : matrix.blocks) {
      if (!add_factor(block, inner)) return {};
      inner += block.rows();
    }
    const Eigen::Index width = matrix.border.cols();
    Eigen::MatrixXd corner(width, width);
    result.inner_ = inner;
    for (Eigen::Index i = 0; i < width; ++i) {
      Eigen::VectorXd& column = result.coupling_.emplace_back(inner);
      for (Eigen::Index k = 0; k < inner; ++k)
        column[k] = kept[inner + i] * kept[k] > 0 ? matrix.border(k, i) : 0;
      result.solve_blocks(column);
      for (Eigen::Index j = 0; j < width; ++j)
        corner(j, i) =
            matrix.border(inner + j, i) - dot(&matrix.border(0, j), column.data(), inner);
    }
    if (!add_factor(corner, inner)) return {};
    return result;
  }

  /// Variables that take no part come out as zero.
  [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& right) const {
    Eigen::VectorXd result = right;
    for (Eigen::Index k = 0; k < result.size(); ++k) result[k] *= kept_[k];
    for (std::size_t i = 0; i < coupling_.size(); ++i)
      result[inner_ + i] -= dot(coupling_[i].data(), result.data(), inner_);
    solve_blocks(result);
    factors_.back().solve(result.data(), 0);
    for (std::size_t i = 0; i < coupling_.size(); ++i)
      add_scaled(result.data(), -result[inner_ + i], coupling_[i].data(), inner_);
    return result;
  }

  /// It is 1 for variables that take no part.
  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const {
    Eigen::VectorXd result = filled(kept_.size(), 1);
    std::vector<double> column;
    for (const auto& [variables, lower] : factors_) {
      for (std::size_t i = 0; const Eigen::Index own : variables) {
        column.assign(variables.size(), 0.0);
        column[i++] = 1;
        solve_lower(lower, column.data());
        result[own] = dot(column.data(), column.data(), column.size());
        if (own >= inner_) continue;
        column.resize(coupling_.size());
        for (std::size_t j = 0; j < coupling_.size(); ++j) column[j] = coupling_[j][own];
        factors_.back().solve(column.data(), inner_);
        for (std::size_t j = 0; j < coupling_.size(); ++j)
          result[own] += coupling_[j][own] * column[j];
      }
    }
    return result;
  }

 private:
  /// Among the variables of a block that take part.
  struct factor {
    std::vector<Eigen::Index> variables;
    Eigen::MatrixXd lower;

    /// `values` begin with the variable `first`.
    void solve(double* values, Eigen::Index first) const {
      std::vector<double> own(variables.size());
      for (std::size_t i = 0; i < own.size(); ++i) own[i] = values[variables[i] - first];
      solve_factored(lower, own.data());
      for (std::size_t i = 0; i < own.size(); ++i) values[variables[i] - first] = own[i];
    }
  };

  void solve_blocks(Eigen::VectorXd& values) const {
    for (const factor& each : factors_) {
      if (!each.variables.empty() && each.variables[0] < inner_) each.solve(values.data(), 0);
    }
  }

  Eigen::VectorXd kept_;
  Eigen::Index inner_ = 0;                 // The number of variables in blocks.
  std::vector<factor> factors_;            // The blocks, then the border's Schur complement.
  std::vector<Eigen::VectorXd> coupling_;  // The blocks' inverse times each column of the border.
};

}  // namespace stipple::detail
