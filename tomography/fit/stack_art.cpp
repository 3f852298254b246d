// The pass of corrected_fit.cpp, for a volume. The rays of one detector column are corrected at
// once,
//
//     y += Σ η w (b − d − r − ⟨a, y⟩) a / (1 + η w M),
//
// where M bounds the sum of a ray's inner products with all rays of its column.

#include "tomography/fit/stack_art.hpp"

#include "core/vector_math.hpp"
#include "tomography/fit/artifact_measures.hpp"
#include "tomography/fit/fit_schedule.hpp"
#include "tomography/fit/held_out.hpp"
#include "tomography/sinogram/statistics.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// Gives the drift that the air shows, as the median over the sampled rows that see air.
Vector drift_beside(const WeightedStack& stack) {
  const ScanGeometry& plane = stack.geometry.plane;
  const Vector sample = stack.sample(stack.values);
  Eigen::MatrixXf drifts(plane.views(), 0);
  for (Index first = 0; first < sample.size(); first += plane.shape().size()) {
    const Vector sinogram = sample.segment(first, plane.shape().size());
    if (!is_truncated(plane, sinogram)) {
      drifts.conservativeResize(Eigen::NoChange, drifts.cols() + 1);
      drifts.rightCols(1) = drift_in_air(sinogram, plane.rays);
    }
  }
  return Vector::NullaryExpr(plane.views(),
                             [&](Index view) { return median(drifts.row(view).transpose()); });
}

/// Takes out of the offsets what looks like a wall about the axis, which the volume should hold. A
/// wall shows on both sides of the axis. It goes on through the next rows, or it is larger than the
/// faults of detectors, whose deviation is `scatter`.
Eigen::ArrayXXf without_walls(Eigen::ArrayXXf offsets, double axis, float scatter) {
  constexpr Index reach = 3;
  Eigen::ArrayXXf lasting(offsets.rows(), offsets.cols());
  for (Index row = 0; row < offsets.rows(); ++row) {
    const Index first = std::max<Index>(row - reach, 0);
    lasting.row(row) = offsets.middleRows(first, std::min(row + reach + 1, offsets.rows()) - first)
                           .colwise()
                           .mean();
  }
  offsets -= common_part(lasting, axis);
  const Eigen::ArrayXXf common = common_part(offsets, axis);
  return offsets - (common - common.max(-scatter).min(scatter));
}

}  // namespace

StackArt::StackArt(const WeightedStack& stack, const VolumeGrid& grid, Corrections in_use,
                   const AlgorithmOptions& options)
    : stack_(stack),
      system_(stack.geometry, grid),
      order_(pass_order(system_, options.order)),
      roles_(stack.geometry.plane.shape().size(), Role::fitted),
      lower_(static_cast<float>(options.lower)),
      upper_(static_cast<float>(options.upper)),
      fits_rings_(in_use.rings ? 1 : 0),
      fits_drift_(in_use.drift ? 1 : 0),
      drift_(in_use.drift && !in_use.truncation ? drift_beside(stack)
                                                : Vector::Zero(system_.views())),
      rings_(Vector::Zero(stack.geometry.view_size())) {
  const ScanGeometry& plane = stack.geometry.plane;
  const HeldOutRays held_out(plane.shape());
  for (const Index line : held_out.all) {
    roles_[line] = Role::held_out;
  }
  for (const Index line : held_out.scored) {
    roles_[line] = Role::scored;
  }

  // A column's mass M is about its squared norm in the plane, times the rows that a voxel covers.
  const double rows_per_voxel =
      stack.geometry.cone
          ? grid.plane.pixel * plane.spacing / plane.spacing_at_axis() / stack.geometry.row_pitch()
          : 1;
  const Vector masses =
      static_cast<float>(rows_per_voxel) * PixelProjector(plane, grid.plane).squared_row_norms();
  const Vector weights = stack.sample(stack.weights);
  const Index sampled_rows = weights.size() / masses.size();
  const Vector pulls = weights.cwiseProduct(masses.replicate(sampled_rows, 1));
  first_floor_ = positive_quantile(weights, 0.9);
  // A volume converges in fewer passes with twice the step of a slice.
  step_ = first_step_ =
      2 * typical_relaxation(grid.plane, plane.views()) / positive_quantile(pulls, 0.5);
  gradient_noise_ =
      stack.noise * std::sqrt(rows_per_voxel * pulls.cast<double>().sum() /
                              static_cast<double>(sampled_rows * grid.plane.pixels()));
  proximity_ = std::sqrt(sum_chunks(stack.values.size(), [&](Range chunk) {
    return (chunk.of(stack.weights) * chunk.of(stack.values).square()).cast<double>().sum();
  }));
}

Vector StackArt::start() const {
  return Vector::Constant(system_.columns(), std::clamp(0.0F, lower_, upper_));
}

void StackArt::prepare_pass(bool holds_out, bool measures) {
  holds_out_ = holds_out;
  measures_next_ = measures;
}

void StackArt::use_offsets(bool rings, bool drift) {
  fits_rings_ = rings ? 1 : 0;
  fits_drift_ = drift ? 1 : 0;
  rings_ *= static_cast<float>(fits_rings_);
  drift_ *= static_cast<float>(fits_drift_);
}

StackArt::Role StackArt::role_of(const ColumnRays& rays) const {
  return holds_out_ ? roles_[rays.first / stack_.geometry.rows] : Role::fitted;
}

void StackArt::to_residual(ColumnRays& rays) const {
  const Index rows = stack_.geometry.rows;
  rays.values = rays.of(stack_.values) - rings_.segment(rays.ray * rows, rows).array() -
                drift_[rays.view] - rays.values;
}

void StackArt::apply(Vector& x) {
  const auto step = static_cast<float>(step_);
  const float floor = weight_floor(first_floor_, passes_++);
  sweep_columns(system_, order_, x, [&](ColumnRays& rays) {
    to_residual(rays);
    const auto weights = rays.of(stack_.weights);
    // The floor lifts each weight but 0.
    const auto pulls =
        (role_of(rays) == Role::fitted ? step : 0) * weights.max((weights * 1e30F).min(floor));
    rays.values *= pulls / (1 + pulls * rays.mass);
  });
  clamp_values(x, lower_, upper_);
  if (measures_next_) {
    measure(x, passes_ > blind_passes);
  }
}

double StackArt::measure(const Vector& x, bool refits) {
  const StackGeometry& geometry = stack_.geometry;
  // One thread visits a detector column in all views, in their order, so these sums are safe.
  Eigen::ArrayXXf pixel_sums = Eigen::ArrayXXf::Zero(geometry.rows, geometry.plane.rays);
  Eigen::ArrayXXf pixel_totals = pixel_sums;
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(geometry.plane.rays, geometry.plane.views());
  Eigen::ArrayXXd totals = sums;
  Eigen::ArrayXXd squares = sums;
  Eigen::ArrayXXd losses = sums;
  const auto per_variance = static_cast<float>(std::pow(2 * stack_.noise, -2));
  project_columns(system_, system_.all_views(), x, [&](ColumnRays& rays) {
    to_residual(rays);
    const auto weights = rays.of(stack_.weights);
    if (role_of(rays) == Role::scored) {
      losses(rays.ray, rays.view) = (1 + per_variance * weights * rays.values.square()).log().sum();
    } else if (role_of(rays) == Role::fitted) {
      pixel_sums.col(rays.ray) += weights * rays.values;
      pixel_totals.col(rays.ray) += weights;
      sums(rays.ray, rays.view) = (weights * rays.values).sum();
      totals(rays.ray, rays.view) = weights.sum();
      squares(rays.ray, rays.view) = (weights * rays.values.square()).sum();
    }
  });
  proximity_ = std::sqrt(squares.sum());
  if (holds_out_) {
    const auto scored =
        static_cast<double>(std::ranges::count(roles_, Role::scored) * geometry.rows);
    measures_.held_out_loss = losses.sum();
    measures_.held_out_error = 2 * std::sqrt(std::expm1(losses.sum() / std::max(scored, 1.0)));
  }
  if (refits) {
    refit_drift(sums, totals);
    refit_rings(pixel_sums, pixel_totals);
  }
  return proximity_;
}

void StackArt::refit_drift(const Eigen::ArrayXXd& sums, const Eigen::ArrayXXd& totals) {
  const Eigen::ArrayXd weights = totals.colwise().sum().transpose();
  const Eigen::ArrayXd change = sums.colwise().sum().transpose() / weights.max(1e-30);
  if (fits_drift()) {
    // The mean offset stays where it began, as in ArtifactModel::refit().
    drift_ += (change - change.mean()).cast<float>().matrix();
  }
  // Many rows find an offset that is too small to matter. So it is judged as one row would see it.
  measures_.drift_evidence =
      std::sqrt((drift_.array().cast<double>().square() * weights).mean() / stack_.geometry.rows) /
      stack_.noise;
}

void StackArt::refit_rings(const Eigen::ArrayXXf& sums, const Eigen::ArrayXXf& totals) {
  auto rings = by_view(rings_, sums.rows());
  Eigen::ArrayXXf offsets = rings + sums / totals.max(1e-30F);
  parallel_for(offsets.rows(), [&](Index row) {
    offsets.row(row) =
        high_pass(offsets.row(row).transpose(), totals.row(row).transpose()).transpose();
  });
  RingEvidence evidence;
  for (Index row = 0; row < offsets.rows(); ++row) {
    evidence.add_row(offsets.row(row).transpose(), totals.row(row).transpose(),
                     stack_.geometry.plane.axis());
  }
  measures_.ring_evidence = evidence.size() / stack_.noise;
  if (fits_rings()) {
    const auto scatter =
        static_cast<float>(evidence.size() / std::sqrt(positive_quantile(totals.reshaped(), 0.5)));
    rings = without_walls(offsets, stack_.geometry.plane.axis(), scatter);
  }
}

void StackArt::keep_state(const Archive& archive) {
  archive.keep("fit.passes", passes_);
  archive.keep("fit.proximity", proximity_);
  archive.keep("fit.held_out_loss", measures_.held_out_loss);
  archive.keep("fit.held_out_error", measures_.held_out_error);
  archive.keep("flaws.drift_evidence", measures_.drift_evidence);
  archive.keep("flaws.ring_evidence", measures_.ring_evidence);
  archive.keep("flaws.fits_drift", fits_drift_);
  archive.keep("flaws.fits_rings", fits_rings_);
  archive.keep("flaws.drift", drift_);
  archive.keep("flaws.rings", rings_);
}

}  // namespace suptomo
