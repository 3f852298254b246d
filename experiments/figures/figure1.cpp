#include "experiments/figures/figures.hpp"
#include "runs/watcher.hpp"

namespace suptomo {
namespace {

void write_figure1(Page& page, Workspace& workspace) {
  page.paragraph(
      "The paper's narrow window runs from 0.204/cm (black) to 0.21675/cm (white). The dense data "
      "have twelve times the rays of the sparse data in the other figures. Blob ART makes a fixed "
      "number of sweeps.");
  Outcome phantom = workspace.phantom();
  phantom.run.name = "fig1a";
  const Outcome& blobs = workspace.outcome(blob_run());
  show_panels(page, workspace, {&phantom, &blobs});
  show_numbers(page, {&blobs});
  show_visibility(page, workspace, {&phantom, &blobs});
  show_details(page, workspace, "fig1", {&blobs});
}

}  // namespace

Run blob_run() {
  return {.name = "fig1b",
          .title = "1(b), blob ART from 360 views",
          .options = {.method = Method::paper,
                      .epsilon = 0,
                      .max_iterations = 5,
                      .algorithm = AlgorithmKind::art,
                      .basic = {.relaxation = 0.05, .lower = -INFINITY},
                      .criterion = CriterionKind::none},
          .data = DataSet::dense,
          .blob_step = 1.5};  // The study of blob steps chose this.
}

Vector blob_image(const Scan& scan, const Grid& grid, double step, const Monitor& monitor) {
  // Without the loop, since measuring Res would double the time.
  const MethodOptions options = blob_run().options;
  const BlobProjector blobs(scan.geometry, blob_grid(grid, step * grid.pixel));
  const std::unique_ptr<LinearAlgorithm> art = make_algorithm(blobs, scan.sinogram, options);
  Vector coefficients = art->start();
  for (int sweep = 0; sweep < options.max_iterations; ++sweep) {
    if (!monitor.callback({.number = sweep, .image = coefficients})) {
      throw Interrupted();
    }
    art->apply(coefficients);
  }
  return blobs.render(coefficients, grid);
}

Figure figure1() {
  return {
      "fig1", "Figure 1: the phantom, and what 360 views show of it", {blob_run()}, write_figure1};
}

}  // namespace suptomo
