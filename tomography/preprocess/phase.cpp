// Behind an object of one material, free propagation sharpens the transmission T to
//
//     I / I₀ = (1 − α ∇²) T,    α = (δ / β) λ z M / 4π,
//
// where λ is the wavelength, z the distance to the detector, M the magnification, and lengths are
// those on the detector. The filter divides the spectrum by 1 + α k².
//
// Source: D. Paganin, S. C. Mayo, T. E. Gureyev, P. R. Miller and S. W. Wilkins, Journal of
// Microscopy 206 (2002).

#include "tomography/preprocess/phase.hpp"

#include "core/parallel.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// The filter's kernel falls as exp(−distance / √α).
Index kernel_reach(double length) { return std::lround(std::min(12 * length + 16, 1e6)); }

/// One axis of a view, with the margins that keep its ends from meeting.
struct PaddedAxis {
  PaddedAxis(Index count, double length)
      : size(count),
        plan(fast_length(static_cast<int>(count + 2 * std::min(kernel_reach(length), 2 * count)))),
        per_frequency(2 * std::numbers::pi * length / plan.length()) {}

  /// Gives the index whose value a sample has.
  [[nodiscard]] Index source(Index sample) const {
    return sample < size ? sample : sample < (size + plan.length()) / 2 ? size - 1 : 0;
  }
  /// Gives α k².
  [[nodiscard]] float damping(Index frequency) const {
    return static_cast<float>(std::pow(per_frequency * static_cast<double>(frequency), 2));
  }

  Index size;
  FourierPlan plan;
  double per_frequency;
};

/// Calls visit(range) for groups of as many indices as a batch has signals.
void for_batches(Index count, const std::function<void(Range)>& visit) {
  parallel_for((count + batch_signals - 1) / batch_signals, [&](Index group) {
    visit({group * batch_signals, std::min((group + 1) * batch_signals, count)});
  });
}

}  // namespace

PaganinFilter::PaganinFilter(const Propagation& propagation, const StackGeometry& geometry)
    : rays_(geometry.plane.rays) {
  constexpr double metres_at_one_kiloelectronvolt = 1.23984198e-9;
  const double wavelength = metres_at_one_kiloelectronvolt / propagation.kiloelectronvolts;
  const double magnification = geometry.plane.spacing / geometry.plane.spacing_at_axis();
  in_rays_ = std::sqrt(propagation.delta_over_beta * wavelength * propagation.metres *
                       magnification / (4 * std::numbers::pi)) /
             propagation.pixel_metres;
  in_rows_ = in_rays_ * geometry.plane.spacing / geometry.row_pitch();
}

Index PaganinFilter::reach() const { return kernel_reach(in_rows_); }

Vector PaganinFilter::retrieve(const Vector& view) const {
  const PaddedAxis across(rays_, in_rays_);
  const PaddedAxis down(view.size() / rays_, in_rows_);
  Vector values = (-view.array()).exp();
  auto table = by_view(values, rays_);
  // A real view needs only the frequencies from 0 up along its rows. These have one in each column.
  const Index frequencies = across.plan.length() / 2 + 1;
  Eigen::ArrayXXf real(down.size, frequencies);
  Eigen::ArrayXXf imaginary(down.size, frequencies);

  for_batches(down.size, [&](Range rows) {
    SignalBatch batch = SignalBatch::Zero(sample_floats, across.plan.length());
    for (Index sample = 0; sample < batch.cols(); ++sample) {
      batch.col(sample).head(rows.size()) =
          table.row(across.source(sample)).segment(rows.begin, rows.size());
    }
    across.plan.forward(batch);
    for (Index frequency = 0; frequency < frequencies; ++frequency) {
      const auto parts = batch.col(across.plan.column_of(frequency));
      real.col(frequency).segment(rows.begin, rows.size()) = parts.head(rows.size());
      imaginary.col(frequency).segment(rows.begin, rows.size()) =
          parts.segment(batch_signals, rows.size());
    }
  });

  for_batches(frequencies, [&](Range some) {
    const Index length = down.plan.length();
    SignalBatch batch = SignalBatch::Zero(sample_floats, length);
    for (Index sample = 0; sample < length; ++sample) {
      batch.col(sample).head(some.size()) =
          real.row(down.source(sample)).segment(some.begin, some.size());
      batch.col(sample).segment(batch_signals, some.size()) =
          imaginary.row(down.source(sample)).segment(some.begin, some.size());
    }
    down.plan.forward(batch);
    using PerPart = Eigen::Array<float, sample_floats, 1>;
    const PerPart along_rows = PerPart::NullaryExpr(
        [&](Index part) { return 1 + across.damping(some.begin + part % batch_signals); });
    for (Index frequency = -length / 2; frequency < length / 2; ++frequency) {
      batch.col(down.plan.column_of(frequency)) /=
          static_cast<float>(length) * (along_rows + down.damping(frequency));
    }
    down.plan.inverse(batch);
    real.middleCols(some.begin, some.size()) =
        batch.block(0, 0, some.size(), down.size).transpose();
    imaginary.middleCols(some.begin, some.size()) =
        batch.block(batch_signals, 0, some.size(), down.size).transpose();
  });

  for_batches(down.size, [&](Range rows) {
    SignalBatch batch = SignalBatch::Zero(sample_floats, across.plan.length());
    for (Index frequency = 0; frequency < frequencies; ++frequency) {
      // All but the first and the last also stand for their negatives.
      const float share = (frequency == 0 || frequency == frequencies - 1 ? 1.0F : 2.0F) /
                          static_cast<float>(batch.cols());
      auto parts = batch.col(across.plan.column_of(frequency));
      parts.head(rows.size()) = share * real.col(frequency).segment(rows.begin, rows.size());
      parts.segment(batch_signals, rows.size()) =
          share * imaginary.col(frequency).segment(rows.begin, rows.size());
    }
    across.plan.inverse(batch);
    table.middleCols(rows.begin, rows.size()) = batch.topLeftCorner(rows.size(), rays_).transpose();
  });
  // Single precision knows nothing of a transmission below this.
  constexpr float least_transmission = 1e-6F;
  return -values.array().max(least_transmission).log();
}

}  // namespace suptomo
