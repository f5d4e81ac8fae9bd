#pragma once

// Blocks along the diagonal of the Hessian, which precondition the fit: one for each bin of the
// hazard, each pair of types, and each drive.

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <stipple/impl/log_linear/pass.hpp>
#include <stipple/impl/log_linear/penalty.hpp>
#include <stipple/numeric/linear_algebra.hpp>

namespace stipple::detail::glm {

/// Of minus the log-likelihood, in the order of the weights. `some` of the blocks stand for
/// `scale` times as many.
inline std::vector<Eigen::MatrixXd> curvature_of(const block_list& some, double scale,
                                                 const weights& model, const events& data) {
  // A wait in which a type expects so small a share of the events hardly adds to its curvature.
  constexpr double negligible = 1e-3;
  const layout& shape = *model.shape;
  const std::size_t size = shape.feature_count();
  const Eigen::MatrixXd zero = Eigen::MatrixXd::Zero(size, size);
  std::vector<Eigen::MatrixXd> by_type(shape.types(), zero);
  pass sums{model, data};
  Eigen::MatrixXd weighted;
  for (const wait_block* const block : some) {
    const Eigen::MatrixXd& features = sums.add(*block);
    weighted.resize(features.rows(), features.cols());
    for (std::size_t type = 0; type < shape.types(); ++type) {
      Eigen::Index used = 0;
      for (Eigen::Index i = 0; i < features.cols(); ++i) {
        const double expected = sums.expected_by_wait()(type, i);
        if (expected * static_cast<double>(shape.types()) > negligible)
          weighted.col(used++) = std::sqrt(scale * expected) * features.col(i);
      }
      add_squares(by_type[type], weighted.leftCols(used));
    }
  }

  const Eigen::VectorXd expected = scale * sums.expected_by_bin();
  const auto by_cosines = [&](const double* by_bin) {
    Eigen::MatrixXd block = Eigen::MatrixXd::Zero(shape.cosines(), shape.cosines());
    for (Eigen::Index i = 0; i < block.size(); ++i) {
      for (std::size_t bin = 0; bin < shape.bins(); ++bin)
        block(i) += by_bin[bin] * model.cosines(bin, i / block.rows()) *
                    model.cosines(bin, i % block.rows());
    }
    return block;
  };
  std::vector<Eigen::MatrixXd> blocks(shape.bins());
  std::vector<double> by_bin(shape.bins());
  for (std::size_t pair = 0; pair < shape.types() * shape.types(); ++pair) {
    add_scaled(by_bin.data(), 1, &expected[pair * shape.bins()], shape.bins());
    blocks.push_back(by_cosines(&expected[pair * shape.bins()]));
  }
  for (std::size_t bin = 0; bin < shape.bins(); ++bin) blocks[bin].setConstant(1, 1, by_bin[bin]);
  Eigen::MatrixXd together = zero;
  for (Eigen::MatrixXd& block : by_type) {
    mirror(block);
    together += block;
    blocks.push_back(std::move(block));
  }
  // As if the features did not tell which bins a wait reaches.
  const Eigen::MatrixXd shares = by_cosines(by_bin.data());
  for (std::size_t m = 1; m < shape.cosines(); ++m)
    blocks.emplace_back(together * (shares(m, m) / shares(0, 0)));
  return blocks;
}

/// Those blocks with a penalty's, ready to be divided by.
class preconditioner {
 public:
  preconditioner(std::vector<Eigen::MatrixXd> curvature, const layout& shape, const penalty& prior)
      : factors_{std::move(curvature)} {
    const std::size_t first_drive = factors_.size() - shape.drives();
    for (std::size_t k = 0; k < factors_.size(); ++k) {
      for (Eigen::Index i = 0; i < factors_[k].rows(); ++i) {
        double ridge = prior.on_hazard();
        if (k >= shape.bins())
          ridge = k < first_drive ? prior.on_pair(i) : prior.on_drive(k - first_drive);
        // Rounding must not undo a very small penalty.
        factors_[k](i, i) = factors_[k](i, i) * (1 + 1e-9) + ridges_.emplace_back(ridge);
      }
      if (!factorise(factors_[k])) fail<data_error>("the fit has left the range of floating point");
    }
  }

  void divide(Eigen::VectorXd& slopes) const {
    for (double* next = slopes.data(); const Eigen::MatrixXd& factor : factors_)
      solve_factored(factor, std::exchange(next, next + factor.rows()));
  }

  /// The effective number of parameters: the trace of the curvature over that with the penalty.
  [[nodiscard]] double freedom() const {
    double total = 0;
    const double* ridge = ridges_.data();
    for (const Eigen::MatrixXd& factor : factors_) {
      for (Eigen::Index i = 0; i < factor.rows(); ++i) {
        std::vector<double> unit(factor.rows());
        unit[i] = 1;
        solve_lower(factor, unit.data());
        total += 1 - *ridge++ * dot(unit.data(), unit.data(), unit.size());
      }
    }
    return total;
  }

 private:
  std::vector<Eigen::MatrixXd> factors_;
  std::vector<double> ridges_;
};

}  // namespace stipple::detail::glm
