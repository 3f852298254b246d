#include "runs/memory_plan.hpp"

#include "core/require.hpp"
#include "io/formats/writers/sliced_image.hpp"
#include "io/system/memory.hpp"
#include "projector/axis_rows.hpp"
#include "projector/stacks/stack_projector.hpp"
#include "tomography/analytic/feldkamp.hpp"
#include "tomography/analytic/sampled_residual.hpp"
#include "tomography/analytic/sinogram_filters.hpp"

namespace suptomo {
namespace {

// The counts of arrays in this file are measured peaks, rounded up.
constexpr double program_and_buffers = 80e6;

/// An iterative slab has so many slices on each side beyond those that are kept. The criterion's
/// pull from a slab's end has faded within them.
constexpr Index slab_overlap = 8;

/// A larger slab of FDK would be no faster, and a job that is killed would lose more.
constexpr double largest_direct_slab = 2e9;

double bytes_for(double values) { return sizeof(float) * values; }

/// Gives the bytes beside the program's own.
double iterative_memory(const MemoryNeeds& needs, Range slices) {
  const Recipe& options = needs.method.recipe;
  const VolumeGrid grid = slab_of(needs.grid, slices);
  const FitRegion region = slab_region(needs.stack, needs.grid, needs.region, slices);
  const bool is_corrected = needs.method.corrections.has_value();
  // A corrected fit has its iterate, the one before, and a dual field of one and a half volumes. A
  // checkpoint in memory doubles those, and the texture's step takes one more.
  const bool sums_columns = options.chosen_algorithm() != AlgorithmKind::art &&
                            options.chosen_algorithm() != AlgorithmKind::blocks;
  const double iterates = is_corrected ? 9 : sums_columns ? 11 : 7;
  const double stacks = is_corrected ? 2.25 : sums_columns ? 9 : 3;
  // EM's default on counts keeps two trial runs beside its own.
  const double runs = options.runs_em() && options.chooses_epsilon() ? 2.5 : 1;
  const auto values = static_cast<double>(region.rows.size() * needs.stack.plane.shape().size());
  const auto voxels = static_cast<double>(region.widened(grid).voxels());
  // A start or a mask is held as it was given, and twice more for the unknowns.
  double given = 0;
  for (const Vector* image : {&options.start, &options.prior.mask}) {
    given +=
        image->size() > grid.plane.pixels() ? static_cast<double>(image->size()) + 2 * voxels : 0;
  }
  return bytes_for(runs * iterates * voxels + given + static_cast<double>(grid.voxels()) +
                   runs * stacks * values);
}

/// The rows are examined, the filters fitted, the views back-projected, and the slices written, one
/// after another.
double streamed_memory(const MemoryNeeds& needs, Range slices) {
  constexpr double examined_rows = 56;
  constexpr double views_under_way = 20;
  const Acquisition& stack = needs.stack;
  const FeldkampVoxels voxels{needs.patch, slab_of(needs.grid, slices)};
  const auto view = static_cast<double>(stack.view_size());
  const auto band =
      stack.is_circle()
          ? static_cast<double>(feldkamp_rows(stack, voxels).size() * stack.plane.rays)
          : view;
  // Off the circle, a square grid is filled and then cropped.
  const double side = std::max(needs.patch.shape.rows, needs.patch.shape.columns);
  const double own = stack.is_circle() ? feldkamp_memory(stack, voxels)
                                       : bytes_for(2 * side * side * voxels.grid.slices);
  const auto slice = static_cast<double>(needs.patch.shape.size());
  const double residual = (sampled_views(stack.plane.views(), needs.grid.voxels()) + 6) * view;
  const double fields = 3 * view;
  const bool is_filtered = needs.method.filters != Corrections{};
  return bytes_for(fields) +
         std::max(
             {bytes_for(examined_rows * static_cast<double>(stack.plane.shape().size())),
              bytes_for(is_filtered ? (RingFinder::groups + views_under_way) * band : 0),
              own + bytes_for(views_under_way * band),
              bytes_for((voxels.grid.slices + std::min(unpacked_slices, voxels.grid.slices) + 6) *
                            slice +
                        residual)});
}

/// Cuts the wanted slices into so many equal slabs.
MemoryPlan plan_with(const MemoryNeeds& needs, Range wanted, Index count) {
  const bool is_direct = needs.method.is_direct();
  const double result = bytes_for(static_cast<double>(wanted.size() * needs.patch.shape.size()));
  MemoryPlan plan;
  for (Index index = 0; index < count; ++index) {
    const Range kept{wanted.begin + index * wanted.size() / count,
                     wanted.begin + (index + 1) * wanted.size() / count};
    const Range slices = kept.widened(is_direct ? 0 : slab_overlap, {0, needs.grid.slices});
    plan.slabs.push_back({slices, kept});
    plan.bytes = std::max(
        plan.bytes, is_direct ? streamed_memory(needs, slices) : iterative_memory(needs, slices));
  }
  // A result in memory is a copy of a direct method's one piece, or holds the slabs that are done.
  const double own_result = count > 1 ? 1 + 1.0 / static_cast<double>(count) : is_direct ? 1 : 0;
  plan.bytes += program_and_buffers + (needs.keeps_result ? own_result * result : 0);
  return plan;
}

bool has_too_large_slab(const MemoryNeeds& needs, const MemoryPlan& plan) {
  return std::ranges::any_of(plan.slabs, [&](const VolumeSlab& slab) {
    if (needs.method.is_direct()) {
      return slab.slices.size() > 1 &&
             bytes_for(static_cast<double>(slab.slices.size() * needs.patch.shape.size())) >
                 largest_direct_slab;
    }
    return slab_region(needs.stack, needs.grid, needs.region, slab.slices)
               .widened(slab_of(needs.grid, slab.slices))
               .voxels() > most_projected_voxels;
  });
}

}  // namespace

MemoryPlan plan_memory(const MemoryNeeds& needs, double bytes) {
  const Recipe& recipe = needs.method.recipe;
  const Range wanted = needs.method.cutout.slices.value_or(Range{0, needs.grid.slices});
  const Index most_slabs =
      needs.method.is_direct() ? wanted.size() : (wanted.size() + slab_overlap - 1) / slab_overlap;
  const MemoryPlan whole = plan_with(needs, wanted, 1);
  double least = whole.bytes;
  for (Index count = 1; count <= most_slabs; ++count) {
    MemoryPlan plan = plan_with(needs, wanted, count);
    least = std::min(least, plan.bytes);
    if (plan.bytes <= bytes && !has_too_large_slab(needs, plan)) {
      require(count == 1 || needs.method.is_direct() ||
                  (!recipe.epsilon && recipe.method == Method::automatic),
              "the slices need about {} of memory together, but there are {}, and only fbp and the "
              "default method without --epsilon work in slabs: choose fewer with --region",
              bytes_in_words(whole.bytes), bytes_in_words(bytes));
      return plan;
    }
  }
  require(least > bytes,
          "even a thin slab has over 2^31 voxels: give a larger --bin, or --method fbp");
  refuse(
      "{} slices of {} x {} voxels need about {} of memory, and {} in thin slabs, but there are "
      "{}: give a "
      "larger --bin, fewer views, a larger --pixel with a smaller --size, or --memory if there is "
      "more",
      wanted.size(), needs.grid.plane.size, needs.grid.plane.size, bytes_in_words(whole.bytes),
      bytes_in_words(least), bytes_in_words(bytes));
}

std::pair<int, double> slices_in_memory_at_once(const MemoryNeeds& needs, double bytes) {
  // Beside the method's own arrays, a slice is read in double precision, and drawn.
  const auto sinogram = static_cast<double>(needs.stack.plane.shape().size());
  const auto image = static_cast<double>(needs.patch.shape.size());
  const double each = bytes_for(14 * sinogram + 6 * image) +
                      (needs.method.is_direct() ? 0 : iterative_memory(needs, {0, 1}));
  const double shared =
      program_and_buffers + (needs.keeps_result ? bytes_for(image * needs.grid.slices) : 0);
  require(shared + each <= bytes,
          "a slice of {0} x {0} pixels needs about {1} of memory, but there are {2}: give a larger "
          "--bin, fewer views, or --memory if there is more",
          needs.grid.plane.size, bytes_in_words(shared + each), bytes_in_words(bytes));
  return {static_cast<int>(std::min<double>((bytes - shared) / each, max_grid_size)),
          shared + each};
}

FitRegion least_region(const Acquisition& stack, const VolumeGrid& grid) {
  if (!stack.cone || !stack.is_circle()) {
    return {{0, stack.rows}};
  }
  // These rows see the grid on the axis.
  const auto row_of = [&](double slice) {
    return static_cast<Index>(std::clamp(row_at_axis(stack, grid, slice), 0.0, stack.rows - 1.0));
  };
  return {{row_of(-0.5), row_of(grid.slices - 0.5) + 1}};
}

}  // namespace suptomo
