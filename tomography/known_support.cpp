#include "tomography/known_support.hpp"

#include "core/require.hpp"
#include "tomography/prior/mask.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

void take_mask(ExaminedScan& scan, const Vector& mask) {
  const Grid& plane = scan.grid.plane;
  require(mask.size() == plane.pixels() || mask.size() == scan.grid.voxels(),
          "the support's mask has {} values, but a slice is {} x {}: give a mask of a slice's "
          "shape, or of the whole image's",
          mask.size(), plane.size, plane.size);
  if (!touches_border(silhouette(mask, plane), plane)) {
    scan.survey.region.margin = 0;
  }
}

void take_disc(ExaminedScan& scan, const std::vector<PlaneCut>& cuts) {
  require(scan.source.geometry.is_circle(),
          "--support disc is found only on a circle with a flat detector: give a mask");
  require(!scan.survey.corrections.truncation,
          "--support disc needs to see where the object's shadow begins and ends, but it reaches "
          "beyond the detector: leave it out");
  const auto [disc, object, is_outline] = enclosing_disc(cuts);
  Recipe& recipe = scan.method.recipe;
  scan.disc = disc;
  recipe.rim_value = is_outline ? object->value : 0;
  // From a narrow arc, the rim shows the one material far better than an image does.
  if (object && recipe.prior.material_count == 2 && !object->is_hardened()) {
    recipe.prior.materials = {0, object->value};
    recipe.prior.material_count = 0;
  }
}

/// Gives the pixels of the mask that the rays of one of a part's rows may meet.
Vector mask_for_row(const ExaminedScan& scan, const ScanPart& part, int row) {
  const Vector& mask = scan.method.recipe.prior.mask;
  const Grid& plane = scan.grid.plane;
  return scan.source.geometry.cone || mask.size() == plane.pixels()
             ? silhouette(mask, plane)
             : silhouette(
                   mask.segment((part.region.rows.begin + row) * plane.pixels(), plane.pixels()),
                   plane);
}

}  // namespace

void take_support(ExaminedScan& scan, const std::vector<PlaneCut>& cuts) {
  const PriorKnowledge& prior = scan.method.recipe.prior;
  scan.signal = cuts.front().signal;
  if (prior.mask.size() > 0) {
    take_mask(scan, prior.mask);
  } else if (prior.within_disc) {
    take_disc(scan, cuts);
  }
}

std::optional<Warning> check_support(const ExaminedScan& scan, const ScanPart& part) {
  constexpr int masked_rows = 16;
  const double least_shadow = 0.25 * scan.signal;
  const StackGeometry& geometry = part.stack.geometry;
  const auto sinogram = [&](int row) -> Vector {
    return by_view(part.stack.values, geometry.rows).row(row).transpose();
  };
  // The disc was found from a few rows, and the object may be wider between those.
  for (int row = 0; scan.disc && row < geometry.rows; ++row) {
    if (!disc_holds(*scan.disc, geometry.plane, sinogram(row), least_shadow)) {
      return Warning{"support",
                     "the object reaches beyond the disc that a few of its slices show: give "
                     "--support a mask, or leave it out"};
    }
  }
  // What is added to the grid may cast any shadow.
  const bool is_closed = part.stack.geometry.is_circle() &&
                         scan.method.recipe.prior.mask.size() > 0 &&
                         part.region.widened(part.grid).voxels() == part.grid.voxels();
  for (int row = 0; is_closed && row < geometry.rows; row += 1 + geometry.rows / masked_rows) {
    if (!mask_holds(mask_for_row(scan, part, row), scan.projector, sinogram(row), least_shadow)) {
      return Warning{"support",
                     "the object casts shadows where the mask has nothing: check that the mask is "
                     "wide enough, and lies as the image does"};
    }
  }
  return std::nullopt;
}

Vector support_of(const ExaminedScan& scan, const ScanPart& part, const FitRegion& region) {
  if (scan.disc) {
    return scan.disc->shares(region.widened(part.grid).plane);
  }
  const Vector& mask = scan.method.recipe.prior.mask;
  const Index pixels = part.grid.plane.pixels();
  if (mask.size() == 0) {
    return {};
  }
  // The margin, and the slices that are added to a cone's grid, may hold anything.
  if (mask.size() == pixels) {
    const FitRegion margin{.rows = {}, .margin = region.margin};
    return 1 - margin.pad((mask.array() == 0).cast<float>(), {part.grid.plane, 1}).array();
  }
  const Vector outside =
      (mask.segment(part.slices.begin * pixels, part.grid.voxels()).array() == 0).cast<float>();
  return 1 - region.pad(part.grid.pack(outside), part.grid).array();
}

}  // namespace suptomo
