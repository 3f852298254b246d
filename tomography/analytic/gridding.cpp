// Back-projection in the Fourier domain. A filtered view is a sum of waves along the detector, and
// each of those back-projects to a plane wave. So the image is a sum of plane waves, whose
// frequencies lie on one spoke for each view. *Gridding* computes that sum with one transform:
//
//     1. Each wave is spread over the 4 × 4 nearest cells of a grid of frequencies.
//     2. The grid is transformed.
//     3. The image is divided by the transform of the spreading kernel.
//
// Linear interpolation between rays multiplies a view's spectrum by sinc², and repeats it beyond
// the detector's Nyquist frequency. Both are done here too, so that noise and edges look as they do
// after a sum for each pixel.
//
// The kernel is the "exponential of a semicircle" of A. H. Barnett, J. Magland and L. af
// Klinteberg, SIAM Journal on Scientific Computing 41 (2019).

#include "tomography/analytic/gridding.hpp"

namespace suptomo {
namespace {

using std::numbers::pi;

constexpr int kernel_cells = 4;
/// The grid has this many cells for each pixel, along each side.
constexpr double oversampling = 1.5;
/// In cycles per ray. Beyond it, linear interpolation leaves under 1% of the power of white noise.
constexpr double highest_frequency = 0.75;
/// The kernel is tabulated at so many places within a cell.
constexpr int kernel_places = 512;

/// `distance` is in cells.
double spreading_kernel(double distance) {
  constexpr double steepness = 0.97 * pi * kernel_cells * (1 - 0.5 / oversampling);
  const double height = std::sqrt(std::max(1 - std::pow(2 * distance / kernel_cells, 2), 0.0));
  return std::exp(steepness * (height - 1));
}

/// Column p has the kernel's weights for a wave that lies (p + ½) / kernel_places beyond its second
/// cell.
const Eigen::Array4Xf& kernel_table() {
  static const Eigen::Array4Xf table =
      Eigen::Array4Xf::NullaryExpr(kernel_cells, kernel_places, [](Index cell, Index place) {
        return static_cast<float>(spreading_kernel(
            static_cast<double>(cell - 1) - (static_cast<double>(place) + 0.5) / kernel_places));
      });
  return table;
}

int cells_for(int pixels) {
  return fast_length(std::max(static_cast<int>(oversampling * pixels), 4 * kernel_cells));
}

/// Gives step 3's factor for each pixel along one side. The middle one has the index pixels / 2.
Eigen::ArrayXf kernel_correction(int pixels, int cells) {
  constexpr int points = 32;
  const Eigen::ArrayXd distances =
      (Eigen::ArrayXd::LinSpaced(points, 0, points - 1) + 0.5) * kernel_cells / (2 * points);
  const Eigen::ArrayXd weights = distances.unaryExpr(&spreading_kernel) * kernel_cells / points;
  const Index middle = pixels / 2;
  return Eigen::ArrayXf::NullaryExpr(pixels, [&](Index pixel) {
    const double per_cell = 2 * pi * static_cast<double>(pixel - middle) / cells;
    return static_cast<float>(1 / (weights * (per_cell * distances).cos()).sum());
  });
}

/// A frequency, in cycles per pixel times 2³². Frequencies that differ by whole cycles are the same
/// on the pixels, and so are these numbers when they overflow.
using Cycles = std::uint32_t;

Cycles as_cycles(double frequency) {
  return static_cast<Cycles>(std::llround((frequency - std::floor(frequency)) * 0x1p32));
}

/// The grid of frequencies. The image is the real part of the sum, so a wave can be exchanged for
/// its conjugate, and the half of the grid in which the frequency along x is positive is enough.
class FrequencyGrid {
 public:
  explicit FrequencyGrid(Shape pixels)
      : pixels_(pixels),
        along_x_(cells_for(pixels.columns)),
        along_y_(cells_for(pixels.rows)),
        width_((Index{along_x_.length()} / 2 + kernel_cells + batch_signals - 1) / batch_signals *
               batch_signals),
        cells_(Eigen::ArrayXXf::Zero(2 * width_, along_y_.length() + kernel_cells - 1)) {}

  /// Adds the wave amplitude × exp(2πi (u × column + v × row)), counted from the middle pixel.
  void add_wave(Cycles u, Cycles v, float real, float imaginary) {
    if (u > 0x8000'0000) {
      u = -u;
      v = -v;
      imaginary = -imaginary;
    }
    const std::uint64_t x = std::uint64_t{u} * along_x_.length();
    const std::uint64_t y = std::uint64_t{v} * along_y_.length();
    const auto weights = [&](std::uint64_t place) {
      return table_.col(static_cast<Index>((place & 0xffff'ffff) * kernel_places >> 32));
    };
    const Eigen::Array4f across = weights(x);
    const Eigen::Array4f down = weights(y);
    const Eigen::Array4f twice(real, imaginary, real, imaginary);
    const Eigen::Array4f left = twice * Eigen::Array4f(across[0], across[0], across[1], across[1]);
    const Eigen::Array4f right = twice * Eigen::Array4f(across[2], across[2], across[3], across[3]);
    float* line = &cells_(2 * static_cast<Index>(x >> 32), static_cast<Index>(y >> 32));
    const Index stride = cells_.rows();
    for (int row = 0; row < kernel_cells; ++row, line += stride) {
      Eigen::Array4f::Map(line) += down[row] * left;
      Eigen::Array4f::Map(line + 4) += down[row] * right;
    }
  }

  /// Gives the real part of the sum of the waves. This uses the grid up.
  Vector to_image() {
    transform_along_y();
    return transform_along_x();
  }

 private:
  /// Leaves each row of the image in the column of cells_ that has its index.
  void transform_along_y() {
    const Eigen::ArrayXf correction = kernel_correction(pixels_.rows, along_y_.length());
    parallel_for(width_ / batch_signals, [&](Index group) {
      const auto parts = [&](Index line) {
        return Eigen::Array<float, 2, batch_signals>::Map(&cells_(group * sample_floats, line));
      };
      SignalBatch batch = SignalBatch::Zero(sample_floats, along_y_.length());
      for (Index line = 0; line < cells_.cols(); ++line) {
        Eigen::Array<float, batch_signals, 2>::Map(&batch(0, along_y_.column_of(line - 1))) +=
            parts(line).transpose();
      }
      along_y_.inverse(batch);
      for (Index row = 0; row < pixels_.rows; ++row) {
        parts(row) = correction[row] * Eigen::Array<float, batch_signals, 2>::Map(
                                           &batch(0, along_y_.wrapped(row - pixels_.rows / 2)))
                                           .transpose();
      }
    });
  }

  Vector transform_along_x() {
    const Index columns = pixels_.columns;
    const Eigen::ArrayXf correction = kernel_correction(pixels_.columns, along_x_.length());
    Vector image(pixels_.size());
    parallel_for((pixels_.rows + batch_signals - 1) / batch_signals, [&](Index group) {
      const Index top = group * batch_signals;
      const Index count = std::min<Index>(batch_signals, pixels_.rows - top);
      SignalBatch batch = SignalBatch::Zero(sample_floats, along_x_.length());
      for (Index cell = 0; cell < along_x_.length() / 2 + kernel_cells; ++cell) {
        auto sample = batch.col(along_x_.column_of(cell - 1));
        sample.head(count) = cells_.row(2 * cell).segment(top, count);
        sample.segment(batch_signals, count) = cells_.row(2 * cell + 1).segment(top, count);
      }
      along_x_.inverse(batch);
      auto rows = Eigen::ArrayXXf::Map(&image[top * columns], columns, count);
      rows.topRows(columns / 2) = batch.topRightCorner(count, columns / 2).transpose();
      rows.bottomRows(columns - columns / 2) =
          batch.topLeftCorner(count, columns - columns / 2).transpose();
      rows.colwise() *= correction;
    });
    return image;
  }

  Shape pixels_;
  FourierPlan along_x_;
  FourierPlan along_y_;
  const Eigen::Array4Xf& table_ = kernel_table();
  /// The cells along x, in whole batches.
  Index width_;
  /// One column for each line of cells along x, with real and imaginary parts in turn. Both the
  /// lines and the cells begin at the frequency −1, and the last lines repeat the first.
  Eigen::ArrayXXf cells_;
};

/// Gives the factor on each frequency of a view, from 0 on. It counts the negative one too.
Eigen::ArrayXf wave_gains(const ViewFilter& filter) {
  const int length = filter.plan().length();
  return Eigen::ArrayXf::NullaryExpr(
      static_cast<Index>(highest_frequency * length), [&](Index frequency) {
        const double angle = pi * static_cast<double>(frequency) / length;
        return filter.response(frequency) *
               static_cast<float>(frequency > 0 ? 2 * std::pow(std::sin(angle) / angle, 2) : 1);
      });
}

/// Adds the waves of a batch of views, whose spectra are given.
void add_spokes(const ScanGeometry& geometry, const Patch& patch, Range views,
                const SignalBatch& spectra, const FourierPlan& plan, const Eigen::ArrayXf& gains,
                FrequencyGrid& grid) {
  using PerView = Eigen::Array<double, batch_signals, 1>;
  const Eigen::Vector2d middle(patch.x(std::floor(patch.shape.columns / 2.0)),
                               patch.y(std::floor(patch.shape.rows / 2.0)));
  const double cycles_per_pixel = patch.pixel / geometry.spacing / plan.length();
  std::array<Cycles, batch_signals> u{};
  std::array<Cycles, batch_signals> v{};
  // From one frequency to the next, a wave's phase at the middle pixel turns by this angle.
  PerView turn = PerView::Zero();
  for (Index index = 0; index < views.size(); ++index) {
    const Eigen::Vector2d along = unit_vector(geometry.angles[views.begin + index]);
    u[index] = as_cycles(cycles_per_pixel * along.x());
    v[index] = as_cycles(-cycles_per_pixel * along.y());
    turn[index] = 2 * pi * (geometry.axis() + along.dot(middle) / geometry.spacing) / plan.length();
  }
  const PerView turn_cos = turn.cos();
  const PerView turn_sin = turn.sin();
  PerView cos = PerView::Ones();
  PerView sin = PerView::Zero();
  for (Cycles frequency = 0; frequency < gains.size(); ++frequency) {
    using Parts = Eigen::Array<float, batch_signals, 1>;
    const auto spectrum = spectra.col(plan.column_of(frequency));
    const Parts gain_cos = gains[frequency] * cos.cast<float>();
    const Parts gain_sin = gains[frequency] * sin.cast<float>();
    const Parts real =
        spectrum.head<batch_signals>() * gain_cos - spectrum.tail<batch_signals>() * gain_sin;
    const Parts imaginary =
        spectrum.head<batch_signals>() * gain_sin + spectrum.tail<batch_signals>() * gain_cos;
    // Neighboring views meet the same cells, and would have to wait for one another's stores.
    for (int visit = 0; visit < batch_signals; ++visit) {
      if (const int index = visit * 7 % batch_signals; index < views.size()) {
        grid.add_wave(frequency * u[index], frequency * v[index], real[index], imaginary[index]);
      }
    }
    const PerView next_cos = cos * turn_cos - sin * turn_sin;
    sin = sin * turn_cos + cos * turn_sin;
    cos = next_cos;
  }
}

}  // namespace

bool gridding_pays(const ScanGeometry& geometry, const Patch& patch, const ViewFilter& filter) {
  // These are times, in those that a view takes for one pixel of a sum.
  constexpr double time_of_wave = 50;
  constexpr double time_of_pixel = 50;
  const auto pixels = static_cast<double>(patch.shape.size());
  const double waves = highest_frequency * filter.plan().length() * geometry.views();
  return !geometry.fan && !filter.is_cut_off() &&
         2 * (time_of_wave * waves + time_of_pixel * pixels) < pixels * geometry.views();
}

Vector back_project_by_gridding(const ScanGeometry& geometry, const Patch& patch,
                                const Eigen::ArrayXXf& views, const ViewFilter& filter) {
  const FourierPlan& plan = filter.plan();
  const Eigen::ArrayXf gains = wave_gains(filter);
  FrequencyGrid grid(patch.shape);
  SignalBatch spectra;
  for (Index first = 0; first < views.cols(); first += batch_signals) {
    check_interruption();
    const Range some{first, std::min(first + batch_signals, views.cols())};
    spectra.setZero(sample_floats, plan.length());
    spectra.topLeftCorner(some.size(), views.rows()) =
        views.middleCols(first, some.size()).transpose();
    plan.forward(spectra);
    add_spokes(geometry, patch, some, spectra, plan, gains, grid);
  }
  return grid.to_image();
}

}  // namespace suptomo
