#include "runs/evaluation.hpp"

#include <suptomo/phantom.hpp>
#include <suptomo/volume_criteria.hpp>

#include "core/require.hpp"
#include "runs/measures/measures.hpp"
#include "runs/reconstruction.hpp"

namespace suptomo {
namespace {

VolumeGrid grid_for(std::array<int, 3> lengths, const ScanInput& scan) {
  require_one_image(scan);
  GeometrySettings settings = scan.settings();
  require(!settings.middle,
          "an image off the axis has no residual: leave out the key middle, or the sinogram");
  const int slices = settings.is_volume() ? settings.slices.value_or(lengths[0]) : 1;
  const int size = settings.size.emplace(settings.size.value_or(lengths[1]));
  require(lengths == std::array{slices, size, size},
          "the image is {}, but the geometry's grid is {} x {} x {}: give the --size and --pixel "
          "of this image",
          fmt::join(lengths, " x "), slices, size, size);
  return {settings.grid(scan.source().geometry.plane), slices};
}

}  // namespace

void require_one_image(const ScanInput& scan) {
  require(!scan.is_stack_of_slices(),
          "--slice is {}: evaluate takes one slice, or all with --joint",
          scan.opened().request.slice);
}

Json evaluate(const Evaluation& evaluation, const ScanInput* scan) {
  const auto& [lengths, image, truth, tumors] = evaluation;
  require(image.allFinite() && truth.allFinite(),
          "the image or the truth holds NaN or Inf: replace those values");
  // Without a scan, a head is taken to fill the paper's field.
  const VolumeGrid grid =
      scan != nullptr
          ? grid_for(lengths, *scan)
          : VolumeGrid{{lengths[1], head_grid.size * head_grid.pixel / lengths[1]}, lengths[0]};
  Json result;
  if (scan != nullptr) {
    std::tie(result["residual"], result["tv"]) = measure_image(*scan, grid, image);
  } else {
    result["tv"] = grid.slices > 1 ? VolumeVariation(lengths).value(image)
                                   : TotalVariation({lengths[1], lengths[2]}).value(image);
  }
  if (truth.size() > 0) {
    result.update(measures_against(image, truth, lengths));
  }
  if (tumors) {
    require(grid.slices == 1 && lengths[1] == lengths[2],
            "--tumors is for a square slice of the head: leave it out");
    result.update(head_measures(image, truth, grid.plane, *tumors));
  }
  return result;
}

}  // namespace suptomo
