#include "tomography/analytic/sinogram_filters.hpp"

#include <Eigen/SparseCholesky>

#include "core/parallel.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// The second differences of a row of the detector, from its second pixel on. A faulty pixel gives
/// the same one in all groups of views, while the object's edges move.
struct LastingBends {
  /// `means` has a column for each group.
  explicit LastingBends(const Eigen::ArrayXXf& means)
      : typical(means.rows() - 2), doubt(typical.size()) {
    const Index count = typical.size();
    const Eigen::ArrayXXf bends =
        means.topRows(count) - 2 * means.middleRows(1, count) + means.bottomRows(count);
    Vector scatter(count);
    for (Index at = 0; at < count; ++at) {
      typical[at] = median(bends.row(at).transpose());
      scatter[at] = median((bends.row(at) - static_cast<float>(typical[at])).abs().transpose());
    }
    // The groups share much of the object, so they count as only a few independent ones.
    constexpr double independent_groups = 2.5;
    doubt = blurred((scatter / static_cast<float>(median_of_unit_noise)).cwiseAbs2(), 1)
                .cast<double>()
                .array()
                .max(0) /
            independent_groups;
    usual = std::pow(median(typical.abs().cast<float>()) / median_of_unit_noise, 2) +
            std::pow(1e-4 * means.abs().mean() + 1e-15, 2);
  }

  /// A round wall about the axis lasts too, but it also shows in the pixel's mirror image.
  void doubt_walls(double axis) {
    constexpr double chance = 4;
    const Index count = typical.size();
    const auto strongest_near = [&](Index at) {
      const Range near = Range{at, at + 1}.widened(1, {0, count});
      return near.size() > 0 ? typical.segment(near.begin, near.size()).abs().maxCoeff() : 0;
    };
    for (Index at = 0; at < count; ++at) {
      // The pixels about the axis are their own mirror images.
      if (const Index mirror = std::lround(2 * (axis - 1)) - at; std::abs(mirror - at) > 6) {
        doubt[at] += std::max(
            std::pow(std::min(strongest_near(at), strongest_near(mirror)), 2) - chance * usual,
            0.0);
      }
    }
  }

  /// The median over the groups, and the variance of what the object adds to that.
  Eigen::ArrayXd typical;
  Eigen::ArrayXd doubt;
  /// The square of a usual one.
  double usual = 0;
};

/// Gives the offsets o that minimize Σ (bend of o − typical)² / doubt + Σ o² / expected. A pixel
/// that is found to be far off is then expected to be, so a few strong rings are not shared out
/// among their neighbors.
Vector likeliest_offsets(const LastingBends& bends) {
  constexpr int rounds = 4;
  constexpr double least_doubt = 0.02;
  const Eigen::Vector3d bend(1, -2, 1);
  const double usual_square = bends.usual / bend.squaredNorm();
  const Index rays = bends.typical.size() + 2;
  Eigen::SparseMatrix<double> normal(rays, rays);
  normal.reserve(Eigen::VectorXi::Constant(rays, 3));
  Eigen::VectorXd pull = Eigen::VectorXd::Zero(rays);
  for (Index at = 0; at + 2 < rays; ++at) {
    const double weight = 1 / (bends.doubt[at] + least_doubt * usual_square);
    pull.segment<3>(at) += weight * bends.typical[at] * bend;
    for (Index column = 0; column < 3; ++column) {
      for (Index row = column; row < 3; ++row) {
        normal.coeffRef(at + row, at + column) += weight * bend[row] * bend[column];
      }
    }
  }
  normal.makeCompressed();
  const Eigen::ArrayXd diagonal = normal.diagonal();
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower, Eigen::NaturalOrdering<int>>
      solver;
  solver.analyzePattern(normal);
  Eigen::VectorXd offsets = Eigen::VectorXd::Zero(rays);
  for (int round = 0; round < rounds; ++round) {
    normal.diagonal() =
        diagonal * (1 + 1e-12) + (usual_square + offsets.array().square() / 2).inverse();
    solver.factorize(normal);
    offsets = solver.solve(pull);
  }
  return offsets.cast<float>();
}

}  // namespace

Index remove_outliers(Vector& lines, Index rays) {
  // The range leaves out the highest and the lowest neighbor, which may be outliers too.
  constexpr float ranges_away = 3;
  const Eigen::ArrayXXf given = by_view(lines, rays);
  const Index count = given.cols();
  if (rays < 3) {
    return 0;
  }
  Index replaced = 0;
  Eigen::ArrayXf neighbor(rays);
  for (Index line = 0; line < count; ++line) {
    Eigen::ArrayXf lowest = Eigen::ArrayXf::Constant(rays, INFINITY);
    Eigen::ArrayXf low = lowest;
    Eigen::ArrayXf highest = -lowest;
    Eigen::ArrayXf high = highest;
    const auto meet = [&] {
      low = low.min(lowest.max(neighbor));
      lowest = lowest.min(neighbor);
      high = high.max(highest.min(neighbor));
      highest = highest.max(neighbor);
    };
    // At an edge, the neighbors on the other side count twice.
    for (const Index other :
         {line > 0 ? line - 1 : line + 1, line, line + 1 < count ? line + 1 : line - 1}) {
      const auto values = given.col(std::clamp<Index>(other, 0, count - 1));
      neighbor << values[1], values.head(rays - 1);
      meet();
      neighbor << values.tail(rays - 1), values[rays - 2];
      meet();
      if (other != line && count > 1) {
        neighbor = values;
        meet();
      }
    }
    const Eigen::ArrayXf reach = ranges_away * (high - low);
    const auto is_outlier =
        (given.col(line) > high + reach || given.col(line) < low - reach).eval();
    replaced += is_outlier.count();
    by_view(lines, rays).col(line) = is_outlier.select((low + high) / 2, given.col(line));
  }
  return replaced;
}

RingFinder::RingFinder(Index rays, Index rows, Index views)
    : rays_(rays),
      views_(views),
      sums_(Eigen::ArrayXXf::Zero(rays * rows, std::min(groups, views))),
      counts_(Eigen::ArrayXf::Zero(sums_.cols())) {}

void RingFinder::add(Index view, const Eigen::Ref<const Vector>& values) {
  sums_.col(group_of(view)) += values.array();
  ++counts_[group_of(view)];
}

Vector RingFinder::offsets(double axis) const {
  Vector all = Vector::Zero(sums_.rows());
  parallel_for(rays_ >= 3 ? sums_.rows() / rays_ : 0, [&](Index row) {
    LastingBends bends(sums_.middleRows(row * rays_, rays_).rowwise() / counts_.transpose());
    bends.doubt_walls(axis);
    all.segment(row * rays_, rays_) = likeliest_offsets(bends);
  });
  return all;
}

}  // namespace suptomo
