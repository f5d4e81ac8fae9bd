#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Core>

namespace stipple::detail {

/// A symmetric matrix that is block diagonal but for its last rows and columns. The curvature of a
/// likelihood has this shape: a block for each target type, and a border for what types share.
struct arrow_matrix {
  std::vector<Eigen::MatrixXd> blocks;
  Eigen::MatrixXd border;  ///< The last columns, whole.

  arrow_matrix() = default;
  arrow_matrix(const std::vector<Eigen::Index>& block_sizes, Eigen::Index size)
      : border{Eigen::MatrixXd::Zero(size, size - std::reduce(block_sizes.begin(), block_sizes.end()))} {
    for (const Eigen::Index each : block_sizes) blocks.emplace_back(Eigen::MatrixXd::Zero(each, each));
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
    Eigen::VectorXd result = Eigen::VectorXd::Zero(size());
    Eigen::Index first = 0;
    for (const auto& block : blocks) {
      for (Eigen::Index i = 0; i < block.rows(); ++i) {
        result[first + i] = block.col(i).dot(vector.segment(first, block.rows()));
      }
      first += block.rows();
    }
    for (Eigen::Index i = 0; i < border.cols(); ++i) {
      result.head(first) += vector[first + i] * border.col(i).head(first);
      result[first + i] = border.col(i).dot(vector);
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
    const auto add_factor = [&](Eigen::MatrixXd part, Eigen::Index first) {
      for (Eigen::Index i = 0; i < part.rows(); ++i) {
        part(i, i) += raised_by[first + i];
        if (kept[first + i] > 0) continue;
        part.row(i).setZero();
        part.col(i).setZero();
        part(i, i) = 1;
      }
      const bool definite = part.allFinite() && factorise(part);
      result.factors_.push_back(std::move(part));
      return definite;
    };
    Eigen::Index inner = 0;
    for (const auto& block : matrix.blocks) {
      if (!add_factor(block, inner)) return {};
      inner += block.rows();
    }
    const Eigen::Index width = matrix.border.cols();
    Eigen::MatrixXd corner = matrix.border.bottomRows(width);
    result.coupling_.resize(inner, width);
    for (Eigen::Index i = 0; i < width; ++i) {
      Eigen::VectorXd column = kept[inner + i] * matrix.border.col(i).head(inner).cwiseProduct(kept.head(inner));
      result.solve_blocks(column);
      result.coupling_.col(i) = column;
      for (Eigen::Index j = 0; j < width; ++j) corner(j, i) -= matrix.border.col(j).head(inner).dot(column);
    }
    if (!add_factor(corner, inner)) return {};
    return result;
  }

  /// Variables that take no part come out as zero.
  [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& right) const {
    Eigen::VectorXd result = right.cwiseProduct(kept_);
    const Eigen::Index inner = coupling_.rows();
    for (Eigen::Index i = 0; i < coupling_.cols(); ++i) result[inner + i] -= coupling_.col(i).dot(result.head(inner));
    solve_blocks(result);
    solve_one(factors_.back(), result, inner);
    for (Eigen::Index i = 0; i < coupling_.cols(); ++i) result.head(inner) -= result[inner + i] * coupling_.col(i);
    return result;
  }

  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const {
    Eigen::VectorXd result(kept_.size());
    Eigen::Index next = 0;
    for (const auto& factor : factors_) {
      for (Eigen::Index i = 0; i < factor.rows(); ++i, ++next) {
        Eigen::VectorXd column = Eigen::VectorXd::Unit(factor.rows(), i);
        solve_one(factor, column, 0);
        result[next] = column[i];
        if (next >= coupling_.rows()) continue;
        const Eigen::VectorXd link = coupling_.row(next);
        column = link;
        solve_one(factors_.back(), column, 0);
        result[next] += link.dot(column);
      }
    }
    return result;
  }

 private:
  /// Eigen's LLT would add seconds to the compile time of every program that fits a model.
  static bool factorise(Eigen::MatrixXd& part) {
    for (Eigen::Index i = 0; i < part.rows(); ++i) {
      const Eigen::Index below = part.rows() - i;
      for (Eigen::Index k = 0; k < i; ++k) part.col(i).tail(below) -= part(i, k) * part.col(k).tail(below);
      if (!(part(i, i) > 0)) return false;
      part.col(i).tail(below) /= std::sqrt(part(i, i));
    }
    return true;
  }

  static void solve_one(const Eigen::MatrixXd& lower, Eigen::VectorXd& values, Eigen::Index first) {
    const Eigen::Index size = lower.rows();
    for (Eigen::Index i = 0; i < size; ++i) {
      values[first + i] /= lower(i, i);
      values.segment(first + i + 1, size - i - 1) -= values[first + i] * lower.col(i).tail(size - i - 1);
    }
    for (Eigen::Index i = size - 1; i >= 0; --i) {
      values[first + i] -= lower.col(i).tail(size - i - 1).dot(values.segment(first + i + 1, size - i - 1));
      values[first + i] /= lower(i, i);
    }
  }

  void solve_blocks(Eigen::VectorXd& values) const {
    Eigen::Index first = 0;
    for (std::size_t i = 0; first < coupling_.rows(); first += factors_[i++].rows()) solve_one(factors_[i], values, first);
  }

  Eigen::VectorXd kept_;
  std::vector<Eigen::MatrixXd> factors_;  // The blocks, then the border's Schur complement.
  Eigen::MatrixXd coupling_;              // The blocks' inverse times the border.
};

}  // namespace stipple::detail
