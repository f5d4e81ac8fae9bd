#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <numbers>
#include <utility>

#include <stipple/impl/log_linear/layout.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail::glm {

using matrix_view = Eigen::Map<Eigen::MatrixXd>;
using constant_view = Eigen::Map<const Eigen::MatrixXd>;

inline matrix_view view(double* first, std::size_t rows, std::size_t columns) {
  return {first, static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns)};
}
inline constant_view view(const double* first, std::size_t rows, std::size_t columns) {
  return {first, static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns)};
}

/// By bin and cosine. Faster ones are smaller, so that one penalty holds them more.
inline Eigen::MatrixXd cosines_of(const layout& shape) {
  Eigen::MatrixXd table(shape.bins(), shape.cosines());
  for (Eigen::Index m = 0; m < table.cols(); ++m) {
    const auto order = static_cast<double>(m);
    for (Eigen::Index bin = 0; bin < table.rows(); ++bin)
      table(bin, m) = std::cos(std::numbers::pi * order * (static_cast<double>(bin) + 0.5) /
                               static_cast<double>(table.rows())) /
                      (1 + order);
  }
  return table;
}

/// A model's values, with the tables that follow from them.
struct weights {
  weights(std::shared_ptr<const layout> its_shape, Eigen::VectorXd given)
      : shape{std::move(its_shape)},
        values{std::move(given)},
        cosines{cosines_of(*shape)},
        hazards{filled(shape->types() * shape->types() * shape->bins(), 0)} {
    const std::size_t bins = shape->bins();
    for (std::size_t pair = 0; pair < shape->types() * shape->types(); ++pair) {
      double* const own = &hazards[pair * bins];
      add_scaled(own, 1, values.data(), bins);
      for (std::size_t m = 0; m < shape->cosines(); ++m)
        add_scaled(own, values[shape->pair_at(0, pair) + m], &cosines(0, m), bins);
    }
    hazards = hazards.array().exp();
  }

  /// By bin, for features at their centre.
  [[nodiscard]] const double* hazard(std::size_t last, std::size_t next) const {
    return hazards.data() + (last * shape->types() + next) * shape->bins();
  }
  /// By feature and drive.
  [[nodiscard]] constant_view by_feature() const {
    return view(values.data() + shape->drive_at(0), shape->feature_count(), shape->drives());
  }

  std::shared_ptr<const layout> shape;
  Eigen::VectorXd values;
  Eigen::MatrixXd cosines;
  Eigen::VectorXd hazards;
};

}  // namespace stipple::detail::glm
