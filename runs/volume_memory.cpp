#include "runs/volume_memory.hpp"

#include "core/require.hpp"
#include "io/system/memory.hpp"

namespace suptomo {
namespace {

double volume_memory(const StackGeometry& stack, const VolumeGrid& grid, const FitRegion& region,
                     const ScanMethod& method) {
  const Recipe& options = method.recipe;
  const bool is_corrected = method.corrections.has_value();
  // The counts are measured peaks, rounded up. A corrected fit has its iterate, the one before,
  // and a dual field of one and a half volumes. A checkpoint in memory doubles those, and the
  // texture's step takes one more.
  constexpr double program_and_buffers = 80e6;
  const bool is_direct = options.method == Method::fbp;
  const bool sums_columns = options.chosen_algorithm() != AlgorithmKind::art &&
                            options.chosen_algorithm() != AlgorithmKind::blocks;
  const double iterates = is_direct ? 0 : is_corrected ? 9 : sums_columns ? 11 : 7;
  const double results = is_direct ? 3 : 1;
  const double stacks = is_direct ? 1 : is_corrected ? 2.25 : sums_columns ? 9 : 3;
  // EM's default on counts keeps two trial runs beside its own.
  const double runs = options.runs_em() && options.chooses_epsilon() ? 2.5 : 1;
  const auto values = static_cast<double>(region.rows.size() * stack.plane.shape().size());
  const auto voxels = static_cast<double>(region.widened(grid).voxels());
  // A start or a mask is held as it was given, and twice more for the unknowns.
  double given = 0;
  for (const Vector* image : {&options.start, &options.prior.mask}) {
    given +=
        image->size() > grid.plane.pixels() ? static_cast<double>(image->size()) + 2 * voxels : 0;
  }
  return program_and_buffers +
         sizeof(float) * (runs * iterates * voxels + given +
                          results * static_cast<double>(grid.voxels()) + runs * stacks * values);
}

}  // namespace

MemoryPlan plan_memory(const StackGeometry& stack, const VolumeGrid& grid, const FitRegion& region,
                       const ScanMethod& method, double bytes, bool may_cut) {
  constexpr int thinnest_slab = 3 * slab_overlap;
  const double whole = volume_memory(stack, grid, region, method);
  if (whole <= bytes) {
    return {whole};
  }
  const auto slab_bytes = [&](int rows) {
    return volume_memory(stack, {grid.plane, rows}, {.rows = {0, rows}, .margin = region.margin},
                         method);
  };
  int rows = may_cut && !stack.cone ? stack.rows : 0;
  while (rows >= thinnest_slab && slab_bytes(rows) > bytes) {
    --rows;
  }
  require(
      rows >= thinnest_slab,
      "{} slices of {} x {} voxels need about {} of memory, but there are {}: give a larger --bin, "
      "fewer --slices or views, a larger --pixel with a smaller --size, or --memory if there "
      "is more",
      grid.slices, grid.plane.size, grid.plane.size, bytes_in_words(whole), bytes_in_words(bytes));
  require(!method.recipe.epsilon && method.recipe.method == Method::automatic,
          "the slices need about {} of memory together, but there are {}, and only the default "
          "method without --epsilon works in slabs: join fewer with --slice I:J",
          bytes_in_words(whole), bytes_in_words(bytes));
  return {slab_bytes(rows), rows};
}

FitRegion least_region(const StackGeometry& stack, const VolumeGrid& grid) {
  if (!stack.cone) {
    return {{0, stack.rows}};
  }
  // These rows see the grid on the axis.
  const double reach = grid.slices * grid.plane.pixel / 2 * stack.plane.spacing /
                       stack.plane.spacing_at_axis() / stack.row_pitch();
  const auto on_detector = [&](double row) {
    return static_cast<Index>(std::clamp<double>(row, 0, stack.rows));
  };
  return {{on_detector(stack.source_row() - reach), on_detector(stack.source_row() + reach)}};
}

}  // namespace suptomo
