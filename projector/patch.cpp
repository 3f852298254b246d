#include "projector/patch.hpp"

namespace suptomo {
namespace {

/// A patch that is off the grid's pixels by less than this fraction of one lies on them.
constexpr double unnoticed_shift = 1e-4;

double distance_from_whole(double number) { return std::abs(number - std::round(number)); }

/// Gives `count` columns of a table, from a place on that may lie between two of them.
Eigen::ArrayXXf columns_from(const Eigen::Ref<const Eigen::ArrayXXf>& table, double first,
                             Index count) {
  if (distance_from_whole(first) < unnoticed_shift) {
    return table.middleCols(std::lround(first), count);
  }
  const auto before = static_cast<Index>(std::floor(first));
  const Eigen::Array4f weights = cubic_weights(static_cast<float>(first - std::floor(first)));
  Eigen::ArrayXXf result = Eigen::ArrayXXf::Zero(table.rows(), count);
  for (Index column = 0; column < count; ++column) {
    for (Index tap = 0; tap < weights.size(); ++tap) {
      result.col(column) += weights[tap] * table.col(std::clamp<Index>(before + column + tap - 1, 0,
                                                                       table.cols() - 1));
    }
  }
  return result;
}

/// Gives the column and the row of a grid at which the patch's first pixel lies.
Eigen::Array2d first_place(const Grid& grid, const Patch& patch) {
  return Eigen::Array2d(patch.x(0), -patch.y(0)) / grid.pixel + (grid.size - 1) / 2.0;
}

}  // namespace

double Patch::radius() const {
  return std::hypot(std::abs(middle_x) + shape.columns * pixel / 2,
                    std::abs(middle_y) + shape.rows * pixel / 2);
}

Patch Patch::cropped(Range rows, Range columns) const {
  const auto middle = [](Range range) {
    return static_cast<double>(range.begin + range.end - 1) / 2;
  };
  return {{static_cast<int>(rows.size()), static_cast<int>(columns.size())},
          pixel,
          x(middle(columns)),
          y(middle(rows))};
}

Grid enclosing_grid(const Patch& patch) {
  const double side = std::max(2 * std::abs(patch.middle_x) / patch.pixel + patch.shape.columns,
                               2 * std::abs(patch.middle_y) / patch.pixel + patch.shape.rows);
  const auto size =
      static_cast<int>(std::min(std::ceil(side - unnoticed_shift), 2.0 * max_grid_size));
  return std::min({Grid{size, patch.pixel}, Grid{size + 1, patch.pixel}}, [&](const Grid& one,
                                                                              const Grid& other) {
    return first_place(one, patch).unaryExpr(&distance_from_whole).sum() + unnoticed_shift <
           first_place(other, patch).unaryExpr(&distance_from_whole).sum();
  });
}

Vector cut_out(const Vector& image, const Grid& grid, const Patch& patch) {
  const Eigen::Array2d first = first_place(grid, patch);
  const Eigen::ArrayXXf rows = columns_from(
      Eigen::ArrayXXf::Map(image.data(), grid.size, grid.size), first.y(), patch.shape.rows);
  return columns_from(rows.transpose(), first.x(), patch.shape.columns).transpose().reshaped();
}

}  // namespace suptomo
