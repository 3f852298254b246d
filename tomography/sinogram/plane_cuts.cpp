#include "tomography/sinogram/plane_cuts.hpp"

#include "core/interruption.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// A cut sees the object well if it has this fraction of the strongest one's signal.
constexpr double least_signal = 0.25;

double signal_beyond_noise(const Vector& sinogram, Index rays) {
  // Means over some rays keep the object's shadow, and lose most of the noise.
  const Index width = std::clamp<Index>(rays / 8, 1, 8);
  const Index blocks = rays / width;
  const Vector smooth = without_spikes(sinogram, rays);
  const Eigen::ArrayXXf whole_blocks = by_view(smooth, rays).topRows(blocks * width);
  const Vector means =
      whole_blocks.reshaped(width, whole_blocks.size() / width).colwise().mean().transpose();
  const double noise = noise_deviation(sinogram, Vector::Ones(sinogram.size()), rays);
  return std::max(signal_size(means, blocks) - 2 * noise / std::sqrt(width), 0.0);
}

}  // namespace

PlaneCut plane_cut(const RowSource& source, double row, int band) {
  const StackGeometry& stack = source.geometry;
  const int rays = stack.plane.rays;
  const double down = (row - stack.source_row()) * stack.row_pitch();
  const double stretch = 1 / unit_vector(stack.tilt).x();
  const auto place_of = [&](double ray) {
    return stack.place({ray * stack.plane.spacing * stretch, down});
  };
  PlaneCut cut{
      .row = row, .geometry = stack.plane, .readings = {Vector::Zero(stack.plane.shape().size())}};
  cut.geometry.center = place_of(0).x();
  cut.geometry.spacing *= stretch;

  const Eigen::ArrayXf crossings = Eigen::ArrayXf::NullaryExpr(rays, [&](Index ray) {
    return static_cast<float>(std::clamp(
        place_of(static_cast<double>(ray) - cut.geometry.axis()).y(), 0.0, stack.rows - 1.0));
  });
  const float reach = static_cast<float>(band + 1) / 2;
  Eigen::ArrayXf totals = Eigen::ArrayXf::Constant(rays, 1e-30F);
  auto& [sinogram, counts, dead] = cut.readings;
  const int end = std::min(static_cast<int>(crossings.maxCoeff() + reach) + 1, stack.rows);
  for (int at = std::max(static_cast<int>(crossings.minCoeff() - reach), 0); at < end; ++at) {
    check_interruption();
    const Eigen::ArrayXf shares =
        (reach - (crossings - static_cast<float>(at)).abs()).max(0).min(1);
    const Measurements readings = shares.maxCoeff() > 0 ? source.read(at) : Measurements{};
    if (std::ssize(readings.dead) == readings.sinogram.size()) {
      continue;
    }
    totals += shares;
    by_view(sinogram, rays) += by_view(readings.sinogram, rays).colwise() * shares;
    if (readings.counts.size() > 0) {
      counts = counts.size() > 0 ? counts : Vector::Zero(sinogram.size());
      by_view(counts, rays) += by_view(readings.counts, rays).colwise() * shares;
    }
  }
  by_view(sinogram, rays).colwise() /= totals;
  by_view(counts, rays).colwise() /= totals;
  cut.signal = signal_beyond_noise(sinogram, rays);
  return cut;
}

std::vector<PlaneCut> object_cuts(const RowSource& source, int count, int band) {
  const int rows = source.geometry.rows;
  count = std::min(count, rows);
  std::vector<PlaneCut> cuts;
  cuts.reserve(count);
  for (int index = 0; index < count; ++index) {
    const int row = (2 * index + 1) * rows / (2 * count);
    cuts.push_back(plane_cut(source, row, band));
  }
  std::ranges::stable_sort(cuts, std::greater(), &PlaneCut::signal);
  const double least = least_signal * cuts.front().signal;
  std::erase_if(cuts, [&](const PlaneCut& cut) { return cut.signal < least; });
  return cuts;
}

}  // namespace suptomo
