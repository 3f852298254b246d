#include "projector/kernels/traced_rays.hpp"

namespace suptomo {
namespace {

using BandRows = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <class Band>
auto pixels_of(Band& band) {
  using Rows = std::conditional_t<std::is_const_v<Band>, const BandRows, BandRows>;
  const Range rows = band.image_rows();
  return Eigen::Map<Rows, 0, Eigen::OuterStride<>>(
      band.row(rows.begin), rows.size(), band.columns(), Eigen::OuterStride<>(band.stride()));
}

/// A ray along an axis meets every line alike. Calls visit(ray, cell, weight) for one line.
template <class Visit>
void walk_one_line(const ViewPlan& plan, const PaddedImage& band, const Visit& visit) {
  const Range rows = band.image_rows();
  for (const TracedRay& each : plan.traced) {
    const bool steep = each.track.steep;
    each.track.walk(steep ? Range{0, 1} : rows, {0, steep ? band.columns() : 1},
                    [&](Index row, Index column, double weight) {
                      visit(each.ray, steep ? column : row - rows.begin,
                            static_cast<float>(weight));
                    });
  }
}

}  // namespace

void project_traced(const ViewPlan& plan, const PaddedImage& band, float* sums) {
  if (plan.along_axis) {
    const auto pixels = pixels_of(band);
    const bool steep = plan.traced.front().track.steep;
    Vector cells = Vector::Zero(steep ? pixels.cols() : pixels.rows());
    for (Index row = 0; row < pixels.rows(); ++row) {
      if (steep) {
        cells += pixels.row(row).transpose();
      } else {
        cells[row] = pixels.row(row).sum();
      }
    }
    std::fill_n(sums, plan.rays, 0.0F);
    walk_one_line(plan, band,
                  [&](int ray, Index cell, float weight) { sums[ray] += weight * cells[cell]; });
    return;
  }
  for (const auto& [ray, track] : plan.traced) {
    double sum = 0;
    track.walk(band.image_rows(), {0, band.columns()}, [&](Index row, Index column, double weight) {
      sum += weight * band.row(row)[column];
    });
    sums[ray] = static_cast<float>(sum);
  }
}

void back_traced(const ViewPlan& plan, const float* values, PaddedImage& band) {
  if (plan.along_axis) {
    auto pixels = pixels_of(band);
    const bool steep = plan.traced.front().track.steep;
    Vector cells = Vector::Zero(steep ? pixels.cols() : pixels.rows());
    walk_one_line(plan, band,
                  [&](int ray, Index cell, float weight) { cells[cell] += weight * values[ray]; });
    if (steep) {
      pixels.rowwise() += cells.transpose();
    } else {
      pixels.colwise() += cells;
    }
    return;
  }
  for (const TracedRay& each : plan.traced) {
    const double value = values[each.ray];
    each.track.walk(band.image_rows(), {0, band.columns()},
                    [&](Index row, Index column, double weight) {
                      band.row(row)[column] += static_cast<float>(weight * value);
                    });
  }
}

}  // namespace suptomo
