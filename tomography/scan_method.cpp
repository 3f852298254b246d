#include "tomography/scan_method.hpp"

#include "core/require.hpp"

namespace suptomo {

void ScanMethod::validate(bool joined, bool cone) const {
  recipe.validate();
  recipe.prior.validate();
  require(!blob_step || !joined, "--blobs is not offered for volumes: leave it out");
  require(!blob_step || !recipe.own.is_given(),
          "your own steering is for pixels: leave out --blobs");
  require(!blob_step || recipe.start.size() == 0, "--start is for pixels: leave out --blobs");
  require(!blob_step || !is_direct(),
          "fbp needs a grid of pixels: leave out --blobs, or choose another method");
  require(!cutout.is_off_axis() || (recipe.start.size() == 0 && recipe.prior.mask.size() == 0 &&
                                    recipe.weights.size() == 0),
          "--start, --weights and a mask as --support are for a grid about the axis: give --region "
          "in place of --middle");
  if (joined) {
    require_offered_for_volumes(recipe);
    require(cone || recipe.method != Method::fbp,
            "fbp has no criterion that could join the slices: leave out --joint");
  }
}

void ScanMethod::require_offered_on(const Acquisition& geometry) const {
  require(!blob_step || geometry.is_circle(),
          "--blobs is only for a circle with a flat detector: leave it out");
  require(!is_direct() || geometry.orbit.poses.empty(),
          "fbp needs an orbit that the flags can describe, and these vectors are no circle: leave "
          "out --method, or give --feed or --lean in their place");
}

ScanMethod correcting_method(const CorrectionOptions& corrections, const MethodOptions& method) {
  method.validate();
  require(can_correct(method),
          "corrections need the automatic method with ART and a criterion, and no weights: choose "
          "those, or call reconstruct()");
  CorrectionRequest request{.force = corrections.force};
  if (corrections.chosen) {
    const auto has = [&](Correction each) {
      return std::ranges::count(*corrections.chosen, each) > 0;
    };
    request.chosen = {.rings = has(Correction::rings),
                      .drift = has(Correction::drift),
                      .outliers = has(Correction::outliers),
                      .weights = has(Correction::weights),
                      .truncation = has(Correction::truncation)};
  }
  return {method, request};
}

Grid blob_grid(const Grid& pixels, double step) {
  require_within("blobs", step, pixels.pixel / 4, pixels.pixel * pixels.size);
  return {static_cast<int>(std::ceil(pixels.size * pixels.pixel / step - 1e-9)), step};
}

}  // namespace suptomo
