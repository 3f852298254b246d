#include "tomography/preprocess/weighted_stack.hpp"

#include "core/require.hpp"
#include "projector/column_passes.hpp"
#include "tomography/fit/artifact_measures.hpp"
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

/// Turns the counts in `stack.weights` into weights, as ArtifactModel does for a slice. Line
/// integrals come with 1 in place of a count.
void weigh_by_counts(WeightedStack& stack, bool are_counts) {
  const StackGeometry& geometry = stack.geometry;
  const Vector sample = stack.sample(stack.values);
  const NoiseGrowth growth(sample, geometry.plane.rays);
  const Vector sampled_counts = without_spikes(
      are_counts ? stack.sample(stack.weights) : growth.counts(sample), geometry.plane.rays);
  const float level = weight_level(sample, sampled_counts, geometry.plane.rays);
  parallel_for(geometry.plane.views(), [&](Index view) {
    const Range all{view * geometry.view_size(), (view + 1) * geometry.view_size()};
    auto weights = all.of(stack.weights);
    const Vector counts = without_spikes(
        are_counts ? Vector(weights) : growth.counts(stack.values.segment(all.begin, all.size())),
        geometry.rows);
    weights = (weights > 0).select(counts.array() * level / (counts.array() + level), 0.0F);
  });
  stack.weight_span = stack.weights.maxCoeff() /
                      (stack.weights.array() > 0).select(stack.weights, INFINITY).minCoeff();
}

/// Lists the readings of a view that are far brighter than the eight around them, as a zinger
/// is. One of those may have been hit too. A pore or an edge would show in how they differ.
std::vector<Index> zingers(const WeightedStack& stack, Index view) {
  const Index rows = stack.geometry.rows;
  const Index rays = stack.geometry.plane.rays;
  const auto limit = static_cast<float>(std::pow(outlier_threshold * stack.noise, 2));
  const auto image = Eigen::ArrayXXf::Map(&stack.values[view * rows * rays], rows, rays);
  std::vector<Index> hits;
  for (Index ray = 0; rows >= 3 && rays >= 3 && ray < rays; ++ray) {
    for (Index row = 0; row < rows; ++row) {
      const Index at = (view * rays + ray) * rows + row;
      const auto stands_out = [&](float excess) {
        return excess > 0 && stack.weights[at] * excess * excess > limit;
      };
      const auto around = image.block<3, 3>(std::clamp<Index>(row - 1, 0, rows - 3),
                                            std::clamp<Index>(ray - 1, 0, rays - 3));
      if (!stands_out(std::max(around(0, 0), around(2, 2)) - image(row, ray)) &&
          !stands_out(around(0, 2) - image(row, ray))) {
        continue;
      }
      Eigen::Array<float, 9, 1> sorted = around.reshaped();
      std::sort(sorted.begin(), sorted.end());
      const float excess = sorted[2] - image(row, ray);
      if (stands_out(excess) && excess > sorted[8] - sorted[2]) {
        hits.push_back(at);
      }
    }
  }
  return hits;
}

/// Gives the weight 0 to each reading of the upright detector that is interpolated from a bad one,
/// or that lies beyond the real detector's edge.
void leave_out(WeightedStack& stack, const StackGeometry& real,
               const std::vector<std::vector<Index>>& bad_by_view) {
  const Eigen::Array2d last(real.plane.rays - 1, real.rows - 1);
  std::vector<Index> beyond;
  for (Index at = 0; real.tilt.value != 0 && at < real.view_size(); ++at) {
    const Index ray = at / real.rows;
    const Eigen::Array2d place = real.place(
        stack.geometry.position(static_cast<double>(ray), static_cast<double>(at % real.rows)));
    if ((place < -0.5 || place > last + 0.5).any()) {
      beyond.push_back(at);
    }
  }
  parallel_for(real.plane.views(), [&](Index view) {
    auto weights =
        Eigen::ArrayXXf::Map(&stack.weights[view * real.view_size()], real.rows, real.plane.rays);
    weights.reshaped()(beyond).setZero();
    for (const Index at : bad_by_view[view]) {
      const Index ray = at / real.rows % real.plane.rays;
      const Eigen::Array2d place =
          stack.geometry
              .place(real.position(static_cast<double>(ray), static_cast<double>(at % real.rows)))
              .array()
              .max(0)
              .min(last);
      const Eigen::Array2i low = (place + 1e-3).floor().cast<int>();
      const Eigen::Array2i size = (place - 1e-3).ceil().cast<int>() - low + 1;
      weights.block(low.y(), low.x(), size.y(), size.x()).setZero();
    }
  });
}

void measure_noise(WeightedStack& stack) {
  stack.noise = noise_deviation(stack.sample(stack.values), stack.sample(stack.weights),
                                stack.geometry.plane.rays);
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
                         const std::function<void(int)>& on_row) {
  const StackGeometry& real = source.geometry;
  real.validate();
  WeightedStack stack{real.upright(), Vector(real.size()), Vector(corrections ? real.size() : 0)};
  // The rows are stored as in a file first, which needs no jumps through memory.
  const auto store = [&](const Vector& sinogram, int row, Vector& whole) {
    by_view(whole, real.view_size()).middleRows(Index{row} * real.plane.rays, real.plane.rays) =
        by_view(sinogram, real.plane.rays);
  };
  bool are_counts = false;
  std::vector<int> alive;
  std::vector<std::vector<Index>> bad_by_view(real.plane.views());
  for (int row = 0; row < real.rows; ++row) {
    check_interruption();
    if (on_row) {
      on_row(row);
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
      store(weights, row, stack.weights);
      for (const Index line : real.tilt.value != 0 ? dead : std::vector<Index>{}) {
        bad_by_view[line / real.plane.rays].push_back(line * real.rows + row);
      }
    }
  }
  require(2 * stack.dead <= real.size(),
          "{} of the stack's {} readings are dead, not positive or not finite: check the flat and "
          "dark fields",
          stack.dead, real.size());
  stack.values = real.pack(std::move(stack.values));
  fill_dead_rows(stack, alive);
  if (corrections) {
    stack.weights = real.pack(std::move(stack.weights));
    if (corrections->weights) {
      weigh_by_counts(stack, are_counts);
    }
    measure_noise(stack);
    std::vector<Index> hits_by_view(bad_by_view.size());
    parallel_for(corrections->outliers ? real.plane.views() : 0, [&](Index view) {
      const std::vector<Index> hits = zingers(stack, view);
      hits_by_view[view] = std::ssize(hits);
      bad_by_view[view].insert(bad_by_view[view].end(), hits.begin(), hits.end());
    });
    stack.outliers = std::accumulate(hits_by_view.begin(), hits_by_view.end(), Index{0});
  }
  stack.values = retilt(std::move(stack.values), real, {});
  if (corrections) {
    stack.weights = retilt(std::move(stack.weights), real, {});
    leave_out(stack, real, bad_by_view);
    measure_noise(stack);
  }
  return stack;
}

double stack_residual(const WeightedStack& stack, const VolumeGrid& grid, const Vector& volume,
                      int row, Vector& sinogram) {
  const VolumeProjector system(stack.geometry, grid);
  Eigen::ArrayXd squares(stack.geometry.plane.shape().size());
  sinogram.resize(squares.size());
  project_columns(system, system.all_views(), volume, [&](ColumnRays& rays) {
    const Index line = rays.first / stack.geometry.rows;
    rays.values = rays.of(stack.values) - rays.values;
    squares[line] = rays.values.cast<double>().square().sum();
    sinogram[line] = rays.values[row];
  });
  return std::sqrt(squares.sum());
}

}  // namespace suptomo
