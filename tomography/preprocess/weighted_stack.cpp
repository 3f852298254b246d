#include "tomography/preprocess/weighted_stack.hpp"

#include "core/require.hpp"
#include "tomography/preprocess/detectors.hpp"
#include "tomography/preprocess/saturation.hpp"
#include "tomography/preprocess/views.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

constexpr int sampled_rows = 9;

/// Lays a packed stack out as a table with one row for each of the detector's.
template <class Stack>
auto by_row(Stack& stack, Index rows) {
  return Eigen::ArrayXXf::Map(stack.data(), rows, stack.size() / rows);
}

/// Interpolates the rows in which nothing was measured.
void fill_dead_rows(WeightedStack& stack, const std::vector<int>& alive) {
  auto table = by_row(stack.values, stack.geometry.rows);
  for (int row = 0; row < stack.geometry.rows; ++row) {
    const auto next = std::ranges::lower_bound(alive, row);
    const int after = next != alive.end() ? *next : alive.back();
    const int before = next != alive.begin() ? next[-1] : after;
    if (after != row) {
      const float part = after > before
                             ? static_cast<float>(row - before) / static_cast<float>(after - before)
                             : 0;
      table.row(row) = (1 - part) * table.row(before) + part * table.row(after);
    }
  }
}

/// The model's own errors do not shrink with more photons. So a count c gives the weight
/// c L / (c + L), and this gives L: the mean count, or that whose noise is as small as the error of
/// square pixels.
float weight_level(const Vector& sinogram, const Vector& counts, Index rays, double noise) {
  const double pixel_error = 0.25 * quantile(sinogram.cwiseAbs(), 0.9) / static_cast<double>(rays);
  return static_cast<float>(
      std::max(std::min<double>(counts.mean(), std::pow(noise / pixel_error, 2)), 1e-20));
}

/// A detector averages the photons across its width, and not their logarithm. Where the line
/// integral changes by Δ from one ray to the next, as beside metal, that errs by a multiple of Δ².
/// This gives the counts whose noise is as large as both. `noise` is that of a count of 1.
Vector lowered_at_steep_edges(const Vector& counts, Index rays, double noise) {
  constexpr float harmless_step = 0.7F;
  constexpr double error_per_square = 0.1;
  const Eigen::ArrayXXf logarithms = by_view(counts, rays).max(1e-30F).log();
  const Eigen::ArrayXXf steps =
      (logarithms.topRows(rays - 1) - logarithms.bottomRows(rays - 1)).abs();
  Eigen::ArrayXXf steepest = Eigen::ArrayXXf::Zero(rays, logarithms.cols());
  steepest.topRows(rays - 1) = steps;
  steepest.bottomRows(rays - 1) = steepest.bottomRows(rays - 1).max(steps);
  steepest = (steepest - harmless_step).max(0).square();
  const auto relative = static_cast<float>(error_per_square / noise);
  return counts.array() /
         (1 + counts.array() * (relative * steepest.reshaped()).square().min(1e30F));
}

/// Turns the counts in `stack.weights` into weights. Line integrals come with 1 in place of a
/// count, and their noise implies one. A measurement's own count would favor its own noise, and a
/// zinger most of all, so its neighbors along the row have a say.
void weigh_by_counts(WeightedStack& stack, bool are_counts) {
  const StackGeometry& geometry = stack.geometry;
  const Index rays = geometry.plane.rays;
  const Vector sample = stack.sample(stack.values);
  const NoiseGrowth growth(sample, rays);
  const Vector sampled_counts =
      without_spikes(are_counts ? stack.sample(stack.weights) : growth.counts(sample), rays);
  const double noise = noise_deviation(sample, sampled_counts, rays);
  const float level = weight_level(sample, sampled_counts, rays, noise);
  parallel_for(geometry.plane.views(), [&](Index view) {
    const Range all{view * geometry.view_size(), (view + 1) * geometry.view_size()};
    Vector own = are_counts ? Vector(all.of(stack.weights))
                            : growth.counts(stack.values.segment(all.begin, all.size()));
    // Saturated rays have no weight yet, but more counts than any other.
    own = (own.array() == 0 && all.of(stack.values) == 0).select(own.maxCoeff(), own);
    const Vector smooth = lowered_at_steep_edges(
        without_spikes(by_row(own, geometry.rows).transpose().reshaped(), rays), rays, noise);
    const auto counts = by_view(smooth, rays).transpose();
    auto weights = Eigen::ArrayXXf::Map(&stack.weights[all.begin], geometry.rows, rays);
    weights = (weights > 0).select(counts * level / (counts + level), 0.0F);
  });
  stack.weight_span = stack.weights.maxCoeff() /
                      (stack.weights.array() > 0).select(stack.weights, INFINITY).minCoeff();
}

void leave_out_erratic_detectors(WeightedStack& stack) {
  const StackGeometry& geometry = stack.geometry;
  std::vector<std::vector<Index>> erratic(geometry.rows);
  parallel_for(geometry.rows, [&](Index row) {
    erratic[row] =
        erratic_detectors(geometry.plane, by_row(stack.values, geometry.rows).row(row).transpose());
  });
  for (Index row = 0; row < geometry.rows; ++row) {
    for (const Index ray : erratic[row]) {
      by_view(stack.weights, geometry.view_size()).row(ray * geometry.rows + row).setZero();
      ++stack.erratic;
    }
  }
}

/// Gives the weights of the upright detector. A value that is interpolated from one without weight,
/// or that lies beyond the real detector's edge, gets none.
Vector upright_weights(Vector weights, const Acquisition& real) {
  if (real.tilt.value == 0) {
    return weights;
  }
  weights = (weights.array() > 0).select(weights, NAN);
  weights = retilt(std::move(weights), real, {});
  weights = weights.array().isNaN().select(0.0F, weights);
  const StackGeometry upright = real.upright();
  const Eigen::Array2d last(real.plane.rays - 1, real.rows - 1);
  for (int ray = 0; ray < real.plane.rays; ++ray) {
    for (int row = 0; row < real.rows; ++row) {
      const Eigen::Array2d place = real.place(upright.position(ray, row));
      if ((place < -0.5 || place > last + 0.5).any()) {
        by_view(weights, real.view_size()).row(Index{ray} * real.rows + row).setZero();
      }
    }
  }
  return weights;
}

void measure_noise(WeightedStack& stack) {
  const Vector values = stack.sample(stack.values);
  const Vector weights = stack.sample(stack.weights);
  stack.noise = noise_deviation(values, weights, stack.geometry.plane.rays);
  stack.pure_noise = pure_noise_deviation(values, weights, stack.geometry.plane.rays);
}

}  // namespace

Vector WeightedStack::sample(const Vector& stack) const {
  const int count = std::min(sampled_rows, geometry.rows);
  const Index lines = stack.size() / geometry.rows;
  Vector sample(count * lines);
  for (int index = 0; index < count; ++index) {
    sample.segment(index * lines, lines) =
        by_row(stack, geometry.rows).row((2 * index + 1) * geometry.rows / (2 * count)).transpose();
  }
  return sample;
}

WeightedStack read_stack(const RowSource& source, const std::optional<Corrections>& corrections,
                         const OnProgress& on_progress) {
  const Acquisition& real = source.geometry;
  real.validate();
  WeightedStack stack{real.upright(), Vector(real.size()), Vector(corrections ? real.size() : 0)};
  // The rows are stored as in a file first, which needs no jumps through memory.
  const auto store = [&](const Vector& sinogram, int row, Vector& whole) {
    by_view(whole, real.view_size()).middleRows(Index{row} * real.plane.rays, real.plane.rays) =
        by_view(sinogram, real.plane.rays);
  };
  bool are_counts = false;
  std::vector<int> alive;
  for (int row = 0; row < real.rows; ++row) {
    check_interruption();
    if (source.joined) {
      on_progress({"reading", row, real.rows, "row"});
    }
    const auto [sinogram, counts, dead] = source.read(row);
    store(sinogram, row, stack.values);
    stack.dead += std::ssize(dead);
    if (std::ssize(dead) < sinogram.size()) {
      alive.push_back(row);
    }
    if (corrections) {
      const bool uses_counts = corrections->weights && counts.size() > 0;
      are_counts |= uses_counts;
      Vector weights = uses_counts ? counts : Vector::Ones(sinogram.size());
      weights(dead).setZero();
      if (source.terms.is_saturated) {
        weights = (sinogram.array() == 0).select(0.0F, weights);
      }
      store(weights, row, stack.weights);
    }
  }
  require(2 * stack.dead <= real.size(),
          "{} of the stack's {} measurements are dead, not positive or not finite: check the flat "
          "and dark fields",
          stack.dead, real.size());
  stack.values = real.pack(std::move(stack.values));
  fill_dead_rows(stack, alive);
  if (corrections) {
    stack.weights = real.pack(std::move(stack.weights));
    if (corrections->weights) {
      weigh_by_counts(stack, are_counts);
    }
    if (corrections->outliers) {
      leave_out_erratic_detectors(stack);
    }
  }
  if (corrections && source.terms.is_saturated) {
    measure_noise(stack);
    weigh_saturated_rays(stack);
  }
  if (corrections) {
    stack.weights = upright_weights(std::move(stack.weights), real);
  }
  stack.values = retilt(std::move(stack.values), real, {});
  if (corrections && !source.terms.is_saturated) {
    measure_noise(stack);
  }
  return stack;
}

WeightedStack read_slab(const RowSource& source, Range rows,
                        const std::optional<Corrections>& corrections,
                        const OnProgress& on_progress) {
  const Range wider = rows_behind(source.geometry, rows);
  WeightedStack stack = read_stack(source.cropped(wider), corrections, on_progress);
  if (wider != rows) {
    for (Vector* values : {&stack.values, &stack.weights}) {
      *values = Vector(by_row(*values, wider.size())
                           .middleRows(rows.begin - wider.begin, rows.size())
                           .reshaped());
    }
    stack.geometry = source.cropped(rows).geometry.upright();
  }
  return stack;
}

}  // namespace suptomo
