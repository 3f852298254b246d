#include "runs/measures/measures.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "runs/measures/visibility.hpp"

namespace suptomo {
namespace {

constexpr Index window_side = 7;

/// Sums of x, y, x², y² and x y over some windows.
using Moments = std::array<Eigen::ArrayXXd, 5>;

/// Adds up each square of the window's size that lies within a slice.
Eigen::ArrayXXd window_sums(const Eigen::ArrayXXd& slice) {
  const Index rows = slice.rows() - window_side + 1;
  const Index columns = slice.cols() - window_side + 1;
  Eigen::ArrayXXd across = Eigen::ArrayXXd::Zero(slice.rows(), columns);
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(rows, columns);
  for (Index shift = 0; shift < window_side; ++shift) {
    across += slice.middleCols(shift, columns);
  }
  for (Index shift = 0; shift < window_side; ++shift) {
    sums += across.middleRows(shift, rows);
  }
  return sums;
}

double mean_similarity(const Moments& sums, double count, double range) {
  const double luminance_floor = std::pow(0.01 * range, 2);
  const double contrast_floor = std::pow(0.03 * range, 2);
  const auto& [x, y, xx, yy, xy] = sums;
  const Eigen::ArrayXXd products = x * y / count;
  const Eigen::ArrayXXd squares = (x * x + y * y) / count;
  return ((2 * products / count + luminance_floor) *
          (2 * (xy - products) / (count - 1) + contrast_floor) /
          ((squares / count + luminance_floor) *
           ((xx + yy - squares) / (count - 1) + contrast_floor)))
      .mean();
}

Json finite_or_null(double value) { return std::isfinite(value) ? Json(value) : Json(); }

}  // namespace

double structural_similarity(const Vector& image, const Vector& truth, std::array<int, 3> lengths,
                             double range) {
  const Index slices = lengths[0];
  const Index rows = lengths[1];
  const Index columns = lengths[2];
  if (std::min(rows, columns) < window_side) {
    return NAN;
  }
  const Index depth = slices >= window_side ? window_side : 1;
  std::vector<Moments> recent(depth);
  double sum = 0;
  for (Index slice = 0; slice < slices; ++slice) {
    check_interruption();
    const auto of = [&](const Vector& values) -> Eigen::ArrayXXd {
      return Eigen::ArrayXXf::Map(&values[slice * rows * columns], columns, rows).cast<double>();
    };
    const Eigen::ArrayXXd x = of(image);
    const Eigen::ArrayXXd y = of(truth);
    recent[slice % depth] = {window_sums(x), window_sums(y), window_sums(x * x), window_sums(y * y),
                             window_sums(x * y)};
    if (slice + 1 >= depth) {
      Moments sums = recent.front();
      for (Index other = 1; other < depth; ++other) {
        std::ranges::transform(
            sums, recent[other], sums.begin(),
            [](const auto& one, const auto& more) { return (one + more).eval(); });
      }
      sum += mean_similarity(sums, static_cast<double>(depth * window_side * window_side), range);
    }
  }
  return sum / static_cast<double>(slices - depth + 1);
}

Json measures_against(const Vector& image, const Vector& truth, std::array<int, 3> lengths) {
  require_size("the truth", truth, image.size());
  const double rmse = rms_difference(image, truth);
  const double range = static_cast<double>(truth.maxCoeff()) - truth.minCoeff();
  return {{"rmse", rmse},
          {"error", finite_or_null(distance(image, truth) / norm(truth))},
          {"psnr", finite_or_null(20 * std::log10(range / rmse))},
          {"ssim", finite_or_null(structural_similarity(image, truth, lengths, range))}};
}

Json head_measures(const Vector& image, const Vector& truth, const Grid& grid, std::uint64_t seed) {
  const Visibility seen = measure_visibility(image, grid, seed);
  // A site that lies off the grid, or between the samples of a coarse one, has no mean.
  const bool is_seen = std::isfinite(seen.small_tumors);
  Json measures = {
      {"detectability", is_seen ? Json(seen.detectability) : Json()},
      {"hit_ratio",
       is_seen ? Json(static_cast<double>(seen.brighter_pairs) / seen.pairs) : Json()}};
  if (truth.size() > 0) {
    measures["brain_error"] = finite_or_null(brain_error(image, truth, grid));
  }
  return measures;
}

}  // namespace suptomo
