#include "tomography/fit/artifact_model.hpp"

#include "core/parallel.hpp"
#include "tomography/fit/artifact_measures.hpp"
#include "tomography/preprocess/detectors.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// The variance of a line integral is the inverse of its count. A reading's own count would favor
/// its own noise, and a zinger most of all, so its neighbors have a say.
Vector weights_from(const Measurements& readings, Index rays, bool by_counts) {
  Vector weights = Vector::Ones(readings.sinogram.size());
  if (by_counts) {
    weights = without_spikes(
        readings.counts.size() > 0 ? readings.counts : implied_counts(readings.sinogram, rays),
        rays);
    const float level = weight_level(readings.sinogram, weights, rays);
    weights = weights.array() * level / (weights.array() + level);
  }
  weights(readings.dead).setZero();
  return weights;
}

}  // namespace

ArtifactModel::ArtifactModel(const ScanGeometry& geometry, const Measurements& readings,
                             Corrections in_use)
    : geometry_(geometry),
      sinogram_(readings.sinogram),
      in_use_(in_use),
      count_weights_(weights_from(readings, geometry.rays, in_use.weights)),
      noise_(noise_deviation(sinogram_, count_weights_, geometry.rays)),
      weights_(count_weights_),
      drift_(Vector::Zero(geometry.views())),
      rings_(Vector::Zero(geometry.rays)) {
  if (in_use.outliers) {
    erratic_ = erratic_detectors(geometry, sinogram_);
    by_view(count_weights_, geometry.rays)(erratic_, Eigen::indexing::all).setZero();
    weights_ = count_weights_;
  }
  if (in_use.drift && !in_use.truncation) {  // One side of the detector, at least, sees air.
    drift_ = drift_in_air(sinogram_, geometry.rays);
  }
  apply_offsets();
}

void ArtifactModel::leave_out(const std::vector<Index>& rays) {
  weights_(left_out_) = count_weights_(left_out_);
  left_out_ = rays;
  weights_(left_out_).setZero();
}

void ArtifactModel::use(Corrections in_use) {
  in_use_ = in_use;
  if (!in_use.drift) {
    drift_.setZero();
  }
  if (!in_use.rings) {
    rings_.setZero();
  }
  if (!in_use.outliers) {
    weights_ = count_weights_;
    weights_(left_out_).setZero();
  }
  apply_offsets();
}

void ArtifactModel::apply_offsets() {
  corrected_.resize(sinogram_.size());
  parallel_for(geometry_.views(), [&](Index view) {
    by_view(corrected_, geometry_.rays).col(view) =
        by_view(sinogram_, geometry_.rays).col(view) - rings_.array() - drift_[view];
  });
}

void ArtifactModel::to_residual(Vector& projection) const { projection = corrected_ - projection; }

void ArtifactModel::find_outliers(const Vector& residual) {
  // A zinger stands out twice. It does so in the residual, where a pore in the object does not,
  // and in the data, where the rim of an edge that is not fitted yet does not.
  const Index rays = geometry_.rays;
  const auto limit = static_cast<float>(std::pow(outlier_threshold * noise_, 2));
  parallel_for(rays >= 5 ? geometry_.views() : 0, [&](Index view) {
    for (Index ray = 0; ray < rays; ++ray) {
      const Index at = view * rays + ray;
      const Index first = view * rays + std::clamp<Index>(ray - 2, 0, rays - 5);
      const auto below_neighbors = [&](const Vector& values) {
        const float* five = &values[first];
        return median_of_five(five[0], five[1], five[2], five[3], five[4]) - values[at];
      };
      const float excess =
          std::max(std::min(below_neighbors(residual), 2 * below_neighbors(corrected_)), 0.0F);
      weights_[at] =
          count_weights_[at] / std::max(count_weights_[at] * excess * excess / limit, 1.0F);
    }
  });
  weights_(left_out_).setZero();
}

std::pair<Vector, Vector> ArtifactModel::detector_means(const Vector& residual) const {
  Vector sums = Vector::Zero(geometry_.rays);
  Vector totals = sums;
  for (Index view = 0; view < geometry_.views(); ++view) {
    const auto weights = by_view(weights_, geometry_.rays).col(view);
    sums.array() += weights * by_view(residual, geometry_.rays).col(view);
    totals.array() += weights;
  }
  return {sums.cwiseQuotient(totals.cwiseMax(1e-30F)), totals};
}

void ArtifactModel::refit(Vector& residual) {
  auto table = by_view(residual, geometry_.rays);
  if (in_use_.outliers) {
    find_outliers(residual);
  }
  if (in_use_.drift) {
    Vector change(geometry_.views());
    parallel_for(change.size(), [&](Index view) {
      const auto weights = by_view(weights_, geometry_.rays).col(view);
      change[view] = (weights * table.col(view)).sum() / std::max(weights.sum(), 1e-30F);
    });
    // A faint haze over the whole image would fit as well as an offset that all views share. So the
    // mean offset stays at the level of the air, or at 0 if no air is seen.
    change.array() -= change.mean();
    drift_ += change;
    table.rowwise() -= change.array().transpose();
  }
  if (in_use_.rings || in_use_.flat) {
    const auto [means, totals] = detector_means(residual);
    const Vector change =
        in_use_.flat
            ? means
            : without_wall(high_pass(rings_ + means, totals), totals, geometry_.axis()) - rings_;
    rings_ += change;
    table.colwise() -= change.array();
  }
  apply_offsets();
}

Index ArtifactModel::outliers() const {
  return (weights_.array() > 0 && weights_.array() < 0.5F * count_weights_.array()).count();
}

double ArtifactModel::drift_evidence() const {
  const auto totals = by_view(weights_, geometry_.rays).colwise().sum().transpose();
  return std::sqrt((drift_.array().square() * totals).mean()) / noise_;
}

double ArtifactModel::ring_evidence(const Vector& residual) const {
  const auto [means, totals] = detector_means(residual);
  RingEvidence evidence;
  evidence.add_row(high_pass(rings_ + means, totals), totals, geometry_.axis());
  return evidence.size() / noise_;
}

void ArtifactModel::keep_state(const Archive& archive) {
  archive.keep("flaws.weights", weights_);
  archive.keep("flaws.drift", drift_);
  archive.keep("flaws.rings", rings_);
  apply_offsets();
}

}  // namespace suptomo
