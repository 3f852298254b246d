// The alignment is projection matching: a view that is seen shifted by s has b(p + s) ≈ (A x)(p),
// and one step of Gauss and Newton gives the change of s from the difference and the gradient.

#include "tomography/calibrate/coarse_stack.hpp"

#include <Eigen/Cholesky>
#include <suptomo/algorithms.hpp>

#include "projector/patch.hpp"
#include "tomography/calibrate/heights.hpp"
#include "tomography/sinogram/coverage.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// Averages each run of `bin` rows, and blurs the result by the weights (1, 2, 1) / 4.
Eigen::ArrayXXf shrunk_rows(const Eigen::ArrayXXf& table, Index bin) {
  const Index count = table.rows() / bin;
  Eigen::ArrayXXf means(count, table.cols());
  for (Index column = 0; column < table.cols(); ++column) {
    means.col(column) = table.col(column).head(count * bin).reshaped(bin, count).colwise().mean();
  }
  if (const Index inner = count - 2; inner > 0) {
    means.middleRows(1, inner) =
        ((means.topRows(inner) + 2 * means.middleRows(1, inner) + means.bottomRows(inner)) / 4)
            .eval();
  }
  return means;
}

/// Gives a grid that holds all that the rays meet. A tilt series sees twice the detector's width of
/// its slab.
VolumeGrid grid_for_trial(const Acquisition& geometry, const CoarseStack& copy) {
  const double truncated_width = copy.is_slab ? 2 : 1.5;
  const double pixel = geometry.plane.spacing_at_axis();
  Grid plane = whole_field(geometry.plane, pixel);
  if (copy.is_truncated) {
    const double widest =
        geometry.plane.fan ? 1.2 * geometry.plane.fan->source_distance / pixel : INFINITY;
    plane.size = static_cast<int>(std::min(truncated_width * plane.size, widest));
  }
  if (!geometry.cone) {
    return {plane, geometry.rows};
  }
  // An even number of slices keeps their places from jumping between similar trials.
  const auto [lowest, highest] = heights_reached(geometry, plane);
  return {plane, 2 * static_cast<int>(std::ceil((highest - lowest) / pixel / 2)),
          (lowest + highest) / 2};
}

/// Lists the pixels outside a slab that faces the middle view, and is half as thick as the detector
/// is wide.
std::vector<Index> beside_slab(const ScanGeometry& plane, const Grid& grid) {
  const Eigen::Vector2d turn =
      unit_vector(missing_wedge(plane.angles).value_or(MissingWedge{}).middle_view);
  std::vector<Index> pixels;
  for (int row = 0; row < grid.size; ++row) {
    for (int column = 0; column < grid.size; ++column) {
      if (std::abs(grid.y(row) * turn.x() - grid.x(column) * turn.y()) >
          plane.rays * grid.pixel / 4) {
        pixels.push_back(Index{row} * grid.size + column);
      }
    }
  }
  return pixels;
}

}  // namespace

int bin_for(const StackGeometry& geometry, int most_pixels) {
  return (std::max(geometry.plane.rays, geometry.rows) + most_pixels - 1) / most_pixels;
}

CoarseStack::CoarseStack(const RowSource& source, int bin, int most_views) {
  const StackGeometry& scan = source.geometry;
  const int rays = scan.plane.rays;
  bins = {std::clamp(rays / 8, 1, bin), std::clamp(scan.rows / 4, 1, bin)};
  const Index count = std::min(scan.plane.views(), most_views);
  for (Index index = 0; index < count; ++index) {
    views.push_back(index * scan.plane.views() / count);
  }
  const Acquisition coarse = geometry_for(source.geometry);
  lengths = {coarse.plane.rays, coarse.rows};
  values.resize(coarse.size());
  Vector noises(count);
  const std::function<Vector(int)> read = whole_views(source);
  parallel_for(count, [&](Index index) {
    const Vector view = read(static_cast<int>(views[index]));
    noises[index] = static_cast<float>(noise_deviation(view, Vector::Ones(view.size()), rays));
    by_view(values, coarse.view_size()).col(index) =
        shrunk_rows(shrunk_rows(by_view(view, rays), bins[0]).transpose(), bins[1]).reshaped();
  });
  signal = std::max(signal_size(values, coarse.view_size()), 1e-30);
  // The blur leaves 3/8 of the variance along each axis.
  noise = median(noises) * std::sqrt((coarse.rows > 2 ? 0.375 : 1) * 0.375 / bins.prod()) / signal;
  const Vector mean_row = by_view(values, coarse.rows).colwise().mean().transpose();
  is_truncated = suptomo::is_truncated(coarse.plane, mean_row);
  may_be_negative = quantile(values, 0.02) < -0.5 * signal;
}

void CoarseStack::take_for_slab() {
  constexpr double blur = 4;
  parallel_for(std::ssize(views), [&](Index view) {
    auto frame = Eigen::MatrixXf::Map(&values[view * lengths.prod()], lengths[1], lengths[0]);
    Eigen::MatrixXf smooth = frame;
    for (auto column : smooth.colwise()) {
      column = blurred(column, blur);
    }
    for (auto row : smooth.rowwise()) {
      row = blurred(row, blur);
    }
    frame -= smooth;
  });
  signal = std::max(signal_size(values, lengths.prod()), 1e-30);
  may_be_negative = is_slab = true;
}

Acquisition CoarseStack::geometry_for(const Acquisition& scan) const {
  Acquisition coarse = scan.with_views(views);
  coarse.row_spacing = scan.row_pitch() * bins[1];
  coarse.center_row = (scan.source_row() + 0.5) / bins[1] - 0.5;
  coarse.rows = scan.rows / bins[1];
  coarse.plane.spacing = scan.plane.spacing * bins[0];
  coarse.plane.center = (scan.plane.axis() + 0.5) / bins[0] - 0.5;
  coarse.plane.rays = scan.plane.rays / bins[0];
  return coarse;
}

StackTrial::StackTrial(const CoarseStack& copy, const Acquisition& scan, const Shifts& shifts)
    : copy_(copy),
      geometry_(copy.geometry_for(scan)),
      projector_(geometry_.upright(), grid_for_trial(geometry_.upright(), copy)),
      shifts_(Shifts::Zero(projector_.views(), 2)),
      offsets_(Vector::Zero(projector_.views())),
      gains_(projector_.rows()),
      volume_(Vector::Zero(projector_.columns())),
      seen_(geometry_.rows, geometry_.plane.rays),
      known_(seen_.rows(), seen_.cols()),
      projection_(seen_.rows(), seen_.cols()) {
  if (shifts.size() > 0) {
    shifts_ =
        shifts(copy.views, Eigen::indexing::all).rowwise() / copy.bins.cast<double>().transpose();
  }
  if (copy.is_slab) {
    empty_pixels_ = beside_slab(geometry_.plane, projector_.grid().plane);
  }
  // With the gains 1 / (A Aᵀ 1) of its own rays, no view overshoots.
  for (const int& view : projector_.all_views()) {
    projector_.spread_bundles({&view, 1}, volume_, [](RayBundle& rays) { rays.values.setOnes(); });
    projector_.project_bundles({&view, 1}, volume_,
                               [&](RayBundle& rays) { rays.of(gains_) = rays.values; });
    volume_.setZero();
  }
  gains_ = gains_.cwiseMax(0.1F * gains_.mean() + 1e-30F).cwiseInverse();
}

Shifts StackTrial::shifts() const {
  return shifts_.rowwise() * copy_.bins.cast<double>().transpose();
}

void StackTrial::straighten(int view) {
  const Index rows = seen_.rows();
  const Index rays = seen_.cols();
  const auto measured = Eigen::ArrayXXf::Map(&copy_.values[view * seen_.size()], rows, rays);
  const auto place_of = [&](double ray, double row) -> Eigen::Array2d {
    return geometry_.place(projector_.geometry().position(ray, row));
  };
  const Eigen::Array2d corner = place_of(0, 0) + shifts_.row(view).transpose();
  const Eigen::Array2d per_ray = place_of(1, 0) - place_of(0, 0);
  const Eigen::Array2d per_row = place_of(0, 1) - place_of(0, 0);
  const Eigen::Array2d last(rays - 1, rows - 1);
  for (Index ray = 0; ray < rays; ++ray) {
    for (Index row = 0; row < rows; ++row) {
      const Eigen::Array2d exact =
          corner + static_cast<double>(ray) * per_ray + static_cast<double>(row) * per_row;
      const Eigen::Array2d place = exact.max(0).min(last);
      const Eigen::Array2i low = place.cast<int>();
      const Eigen::Array4f across = cubic_weights(static_cast<float>(place[0] - low[0]));
      const Eigen::Array4f down = cubic_weights(static_cast<float>(place[1] - low[1]));
      const Eigen::Array4i taps(-1, 0, 1, 2);
      const Eigen::Array4i from_rays = (low[0] + taps).max(0).min(static_cast<int>(rays) - 1);
      const Eigen::Array4i from_rows = (low[1] + taps).max(0).min(static_cast<int>(rows) - 1);
      float sum = 0;
      for (int tap = 0; tap < 16; ++tap) {
        sum += across[tap / 4] * down[tap % 4] * measured(from_rows[tap % 4], from_rays[tap / 4]);
      }
      seen_(row, ray) = sum - offsets_[view];
      known_(row, ray) =
          static_cast<float>(std::max(1 - 2 * (exact - place).abs().maxCoeff(), 0.0));
    }
  }
}

void StackTrial::align(int view) {
  constexpr double damping = 0.01;
  const Index rows = seen_.rows();
  const Index rays = seen_.cols();
  Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
  Eigen::Vector3d pulls = Eigen::Vector3d::Zero();
  const Index border = rows > 2 ? 1 : 0;
  for (Index ray = 1; ray + 1 < rays; ++ray) {
    for (Index row = border; row + border < rows; ++row) {
      // The third unknown is the view's offset.
      const Eigen::Vector3d gradient(
          (projection_(row, ray + 1) - projection_(row, ray - 1)) / 2,
          (projection_(row + border, ray) - projection_(row - border, ray)) / 2, copy_.signal);
      products += known_(row, ray) * gradient * gradient.transpose();
      pulls += known_(row, ray) * (projection_(row, ray) - seen_(row, ray)) * gradient;
    }
  }
  // Nothing moves a view along a rod, nor one that sees only air.
  const double least = std::pow(0.01 * copy_.signal, 2) * static_cast<double>(seen_.size());
  products.diagonal().head<2>().array() += damping * (products(0, 0) + products(1, 1)) + least;
  shifts_.row(view) += products.ldlt().solve(pulls).head<2>().array().max(-1).min(1).transpose();
}

void StackTrial::fit_view(int view, bool aligns) {
  constexpr float relaxation = 0.7F;
  constexpr int blind_passes = 2;
  auto packed = Vector::Map(projection_.data(), projection_.size());
  projector_.project_bundles({&view, 1}, volume_,
                             [&](RayBundle& rays) { rays.pixels.of(packed) = rays.values; });
  straighten(view);
  if (aligns) {
    align(view);
    straighten(view);
  }
  auto& residual = projection_;
  residual = seen_ - projection_;
  if (passes_ >= blind_passes) {
    const float mean = (known_ * residual).sum() / std::max(known_.sum(), 1.0F);
    offsets_[view] += mean;
    residual -= mean;
  }
  squares_ += (known_ * residual.square()).rowwise().sum().cast<double>();
  known_pixels_ += known_.rowwise().sum().cast<double>();
  residual *= relaxation * known_;
  projector_.spread_bundles({&view, 1}, volume_, [&](RayBundle& rays) {
    rays.values = rays.pixels.of(packed) * rays.of(gains_);
  });
  for (const Index pixel : empty_pixels_) {
    by_view(volume_, projector_.grid().slices).col(pixel).setZero();
  }
  if (!copy_.may_be_negative) {
    for_chunks(volume_.size(), [&](Range chunk) { chunk.of(volume_) = chunk.of(volume_).max(0); });
  }
}

/// Takes out of the shifts what moving the whole object would give. An axis that is elsewhere
/// shifts all views alike, and that stays. In under half a turn the two look too much alike for
/// that.
void StackTrial::keep_object_in_place() {
  const Index views = shifts_.rows();
  const double shrink = geometry_.plane.spacing_at_axis() / geometry_.plane.spacing;
  const double shows_axis = Coverage(geometry_.plane.angles, 180).is_complete() ? 1 : 0;
  Eigen::MatrixX4d moves = Eigen::MatrixX4d::Zero(2 * views, 4);
  for (int view = 0; view < views; ++view) {
    const ViewPose pose = geometry_.pose(view);
    moves.row(view) << pose.across.transpose(), shows_axis;
    moves.row(views + view).head<3>() =
        pose.down * geometry_.plane.spacing_at_axis() / (shrink * geometry_.row_pitch());
  }
  const Eigen::Matrix4d products = moves.transpose() * moves + 1e-6 * Eigen::Matrix4d::Identity();
  const Eigen::Vector4d found =
      products.ldlt().solve(moves.transpose() * shifts_.reshaped().matrix());
  shifts_.reshaped() -= (moves.leftCols<3>() * found.head<3>()).array();
}

StackTrial& StackTrial::fit(int passes, bool aligns) {
  const std::vector<int> ranked = projector_.views_by_direction();
  for (int pass = 0; pass < passes; ++pass, ++passes_) {
    squares_ = known_pixels_ = Eigen::ArrayXd::Zero(geometry_.rows);
    for (const int place : efficient_order(projector_.views())) {
      fit_view(ranked[place], aligns);
    }
    if (aligns) {
      keep_object_in_place();
    }
  }
  return *this;
}

double StackTrial::misfit(double share_of_rows) const {
  const auto border = static_cast<Index>((1 - share_of_rows) / 2 * geometry_.rows);
  const Range rows{border, geometry_.rows - border};
  return std::sqrt(squares_.segment(rows.begin, rows.size()).sum() /
                   std::max(known_pixels_.segment(rows.begin, rows.size()).sum(), 1.0)) /
         copy_.signal;
}

}  // namespace suptomo
