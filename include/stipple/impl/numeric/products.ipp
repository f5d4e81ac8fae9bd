#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include <stipple/numeric/linear_algebra.hpp>
#include <stipple/numeric/vector_math.hpp>

namespace stipple::detail {

/// to(i, j) += the sum over k of left(i, k) * right[k * along + j * across].
struct product_task {
  static constexpr std::size_t tile_columns = 4;

  matrix_part<double> to;
  matrix_part<const double> left;
  const double* right;
  std::size_t along;
  std::size_t across;
  bool lower_only = false;

  void run() const {
    if (to.rows < widest_pack) return run_plainly();
    in_vectors([task = *this]<class Pack>() {
      for (std::size_t row = 0; row < task.to.rows; row += 2 * Pack::width) {
        const std::size_t end =
            std::min(task.to.columns, task.lower_only ? row + 2 * Pack::width : task.to.columns);
        for (std::size_t column = 0; column < end; column += tile_columns)
          task.add_tile<Pack>(row, column);
      }
    });
  }

 private:
  void run_plainly() const {
    for (std::size_t j = 0; j < to.columns; ++j) {
      for (std::size_t i = 0; i < to.rows; ++i) {
        double sum = 0;
        for (std::size_t k = 0; k < left.columns; ++k)
          sum += left.first[i + k * left.stride] * right[k * along + j * across];
        to.first[i + j * to.stride] += sum;
      }
    }
  }

  /// Two packs by four columns, summed in registers. At an edge, the tile is moved back inside.
  template <class Pack>
  STIPPLE_IN_PACKS void add_tile(std::size_t row, std::size_t column) const {
    const std::size_t upper = std::min(row, to.rows - Pack::width);
    const std::size_t lower = std::min(row + Pack::width, to.rows - Pack::width);
    std::array<const double*, tile_columns> factors{};
    std::array<Pack, 2 * tile_columns> sums;
#pragma GCC unroll 4
    for (std::size_t j = 0; j < tile_columns; ++j) {
      factors[j] = right + std::min(column + j, to.columns - 1) * across;
      sums[2 * j] = sums[2 * j + 1] = 0;
    }
    for (std::size_t k = 0; k < left.columns; ++k) {
      const Pack above = Pack::at(left.first + upper + k * left.stride);
      const Pack below = Pack::at(left.first + lower + k * left.stride);
#pragma GCC unroll 4
      for (std::size_t j = 0; j < tile_columns; ++j) {
        const double factor = factors[j][k * along];
        sums[2 * j] += above * factor;
        sums[2 * j + 1] += below * factor;
      }
    }
#pragma GCC unroll 4
    for (std::size_t j = 0; j < tile_columns; ++j) {
      if (column + j >= to.columns) continue;
      double* const out = to.first + (column + j) * to.stride;
      add_from(sums[2 * j], out + upper, row - upper);
      add_from(sums[2 * j + 1], out + lower, row + Pack::width - lower);
    }
  }

  /// Without the lanes before `skipped`, which another tile has added.
  template <class Pack>
  STIPPLE_IN_PACKS static void add_from(const Pack& sums, double* out, std::size_t skipped) {
    static constexpr std::array<double, widest_pack> lanes{0, 1, 2, 3, 4, 5, 6, 7};
    if_less(Pack::at(lanes.data()), static_cast<double>(static_cast<int>(skipped)), 0, sums)
        .add_to(out);
  }
};

STIPPLE_INLINE void add_product(matrix_part<double> to, matrix_part<const double> left,
                                matrix_part<const double> right) {
  product_task{to, left, right.first, 1, right.stride}.run();
}

STIPPLE_INLINE void add_product_with_transpose(matrix_part<double> to,
                                               matrix_part<const double> left,
                                               matrix_part<const double> right) {
  product_task{to, left, right.first, right.stride, 1}.run();
}

STIPPLE_INLINE void add_squares(matrix_part<double> to, matrix_part<const double> columns) {
  product_task{to, columns, columns.first, columns.stride, 1, true}.run();
}

STIPPLE_INLINE void mirror(Eigen::MatrixXd& matrix) {
  for (Eigen::Index j = 1; j < matrix.cols(); ++j) {
    for (Eigen::Index i = 0; i < j; ++i) matrix(i, j) = matrix(j, i);
  }
}

}  // namespace stipple::detail
