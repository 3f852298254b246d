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
  if (!source.joined) {
    PlaneCut cut{row, stack.plane, source.read(static_cast<int>(row))};
    cut.signal = signal_beyond_noise(cut.measured.sinogram, rays);
    return cut;
  }
  const double down = (row - stack.source_row()) * stack.row_pitch();
  const double stretch = 1 / unit_vector(stack.tilt).x();
  const auto place_of = [&](double ray) {
    return stack.place({ray * stack.plane.spacing * stretch, down});
  };
  PlaneCut cut{
      .row = row, .geometry = stack.plane, .measured = {Vector::Zero(stack.plane.shape().size())}};
  cut.geometry.center = place_of(0).x();
  cut.geometry.spacing *= stretch;

  const Eigen::ArrayXf crossings = Eigen::ArrayXf::NullaryExpr(rays, [&](Index ray) {
    return static_cast<float>(std::clamp(
        place_of(static_cast<double>(ray) - cut.geometry.axis()).y(), 0.0, stack.rows - 1.0));
  });
  const float reach = static_cast<float>(band + 1) / 2;
  Eigen::ArrayXf totals = Eigen::ArrayXf::Constant(rays, 1e-30F);
  auto& [sinogram, counts, dead] = cut.measured;
  const int end = std::min(static_cast<int>(crossings.maxCoeff() + reach) + 1, stack.rows);
  for (int at = std::max(static_cast<int>(crossings.minCoeff() - reach), 0); at < end; ++at) {
    check_interruption();
    const Eigen::ArrayXf shares =
        (reach - (crossings - static_cast<float>(at)).abs()).max(0).min(1);
    const Measurements measured = shares.maxCoeff() > 0 ? source.read(at) : Measurements{};
    if (std::ssize(measured.dead) == measured.sinogram.size()) {
      continue;
    }
    totals += shares;
    by_view(sinogram, rays) += by_view(measured.sinogram, rays).colwise() * shares;
    if (measured.counts.size() > 0) {
      counts = counts.size() > 0 ? counts : Vector::Zero(sinogram.size());
      by_view(counts, rays) += by_view(measured.counts, rays).colwise() * shares;
    }
  }
  by_view(sinogram, rays).colwise() /= totals;
  by_view(counts, rays).colwise() /= totals;
  cut.signal = signal_beyond_noise(sinogram, rays);
  return cut;
}

std::vector<PlaneCut> object_cuts(const RowSource& source, int count, int band) {
  const int rows = source.geometry.rows;
  std::set<int> chosen = source.joined ? std::set<int>{} : quarter_rows(rows);
  count = source.joined ? std::min(count, rows) : 0;
  for (int index = 0; index < count; ++index) {
    chosen.insert((2 * index + 1) * rows / (2 * count));
  }
  std::vector<PlaneCut> cuts;
  cuts.reserve(chosen.size());
  for (const int row : chosen) {
    cuts.push_back(plane_cut(source, row, band));
  }
  std::ranges::stable_sort(cuts, std::greater(), &PlaneCut::signal);
  const double least = least_signal * cuts.front().signal;
  std::erase_if(cuts, [&](const PlaneCut& cut) { return cut.signal < least; });
  return cuts;
}

bool is_common(const RowSource& source, const std::vector<PlaneCut>& cuts,
               bool (*holds)(const ScanGeometry& geometry, const Vector& sinogram)) {
  const Index count = std::ranges::count_if(
      cuts, [&](const PlaneCut& cut) { return holds(cut.geometry, cut.measured.sinogram); });
  return source.joined ? 3 * count > std::ssize(cuts) : count > 0;
}

PlaneCut central_cut(const RowSource& source) {
  const int middle_row = source.geometry.rows / 2;
  PlaneCut middle = plane_cut(source, middle_row);
  if (source.geometry.rows == 1) {
    return middle;
  }
  PlaneCut strongest = std::move(object_cuts(source).front());
  return std::move(middle.signal >= least_signal * strongest.signal ? middle : strongest);
}

std::set<int> quarter_rows(int rows) { return {rows / 4, rows / 2, 3 * rows / 4}; }

}  // namespace suptomo
