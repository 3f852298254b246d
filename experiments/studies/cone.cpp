// The paper's comparison in three dimensions, at a size that takes minutes.

#include <fmt/format.h>

#include <suptomo/volume_criteria.hpp>
#include <suptomo/volume_methods.hpp>
#include <suptomo/volume_phantom.hpp>

#include "core/vector_math.hpp"
#include "experiments/studies/studies.hpp"
#include "runs/measures/visibility.hpp"
#include "runs/simulation_files.hpp"

namespace suptomo {
namespace {

constexpr int cone_views = 24;
constexpr double cone_photons = 2e4;
/// The paper's 0.99995 would take ten times as long.
constexpr double cone_step_decay = 0.9995;

struct ConeScan {
  explicit ConeScan(bool small)
      : size(small ? 12 : 64),
        geometry{.plane = {.angles = even_angles(cone_views, {0}, {360}),
                           .rays = size,
                           .spacing = 28.0 / size,
                           .fan = FanBeam{60, 90}},
                 .rows = size},
        grid{{size, 18.0 / size}, size},
        truth(digitize(ellipsoid_head(), grid)),
        stack(simulate(ellipsoid_head(), geometry, {.photons = cone_photons})) {}

  [[nodiscard]] double residual(const Vector& volume) const {
    return distance(project_volume(geometry, grid, volume), stack);
  }

  int size;
  StackGeometry geometry;
  VolumeGrid grid;
  Vector truth;
  Vector stack;
};

/// Runs a method to the phantom's own Res. Without a method, the phantom itself is measured.
Trial cone_trial(const std::string& name, const std::string& title,
                 const std::optional<MethodOptions>& method, bool corrected = false) {
  return {name, [=](const Setup& setup, const Monitor& monitor) {
            const ConeScan scan(setup.small);
            Result result{scan.truth, {}};
            if (method && corrected) {
              CorrectedResult fit = reconstruct_flawed_volume(scan.geometry, scan.grid, scan.stack,
                                                              {.force = true}, *method, monitor);
              result = {std::move(fit.image), fit.summary};
            } else if (method) {
              MethodOptions options = *method;
              options.epsilon = scan.residual(scan.truth);
              options.max_iterations = setup.small ? 20 : options.max_iterations;
              result = reconstruct_volume(scan.geometry, scan.grid, scan.stack, options, monitor);
            }
            const Index pixels = scan.grid.plane.pixels();
            const Vector middle = result.image.segment(scan.size / 2 * pixels, pixels);
            return Json{{"title", title},
                        {"size", scan.size},
                        {"status", method ? to_string(result.summary.status) : ""},
                        {"iterations", result.summary.iterations},
                        {"residual", scan.residual(result.image)},
                        {"tv", VolumeVariation({scan.size, scan.size, scan.size})
                                   .value(scan.grid.pack(result.image))},
                        {"error", rms_difference(result.image, scan.truth)},
                        {"middle", std::vector<float>(middle.begin(), middle.end())}};
          }};
}

void write_cone(Page& page, const StudyResults& results) {
  constexpr int zoom = 2;
  const int size = results.trials.front().at("size");
  page.heading("The comparison in a cone beam");
  page.paragraph(
      fmt::format("A head of ellipsoids is scanned in {0} views of {1} × {1} pixels over a full "
                  "turn, with {2:.0f} photons for each, and is reconstructed on {1}³ voxels. "
                  "TV is three-dimensional. Each iterative method but the default runs to the "
                  "phantom's own Res as its ε. The paper's steering has a = {3}.",
                  cone_views, size, cone_photons, cone_step_decay));
  std::vector<Row> rows;
  std::vector<Picture> pictures;
  for (const Json& trial : results.trials) {
    rows.push_back({trial.at("title"), trial.at("status"), fixed(trial.at("iterations"), 0),
                    fixed(trial.at("residual"), 2), fixed(trial.at("tv"), 0),
                    fixed(trial.at("error"), 4)});
    const std::vector<float> values = trial.at("middle");
    const Picture levels =
        to_picture({{size, size}, Vector::Map(values.data(), std::ssize(values))}, wide_window);
    pictures.emplace_back(Picture::NullaryExpr(
        zoom * levels.rows(), zoom * levels.cols(),
        [&](Index row, Index column) { return levels(row / zoom, column / zoom); }));
  }
  page.table({"volume", "status", "iterations", "Res", "TV", "rms error"}, rows);
  page.picture("cone", "The middle slice of each volume", side_by_side(pictures));
  page.caption(
      "The middle slice of each volume, in the order of the table, in the paper's wide window.");
}

}  // namespace

Study cone_study() {
  return {.name = "cone",
          .trials = {cone_trial("phantom", "the phantom", std::nullopt),
                     cone_trial("fdk", "FDK, with Hann's window",
                                MethodOptions{.method = Method::fbp, .filter = Filter::hann}),
                     cone_trial(
                         "alone", "R alone",
                         MethodOptions{.method = Method::paper, .criterion = CriterionKind::none}),
                     cone_trial("asd-pocs", "ASD-POCS", MethodOptions{.method = Method::asd_pocs}),
                     cone_trial("paper", "R, superiorized as in the paper",
                                MethodOptions{.method = Method::paper,
                                              .steps = {.step_decay = cone_step_decay}}),
                     cone_trial("automatic", "automatic steering", MethodOptions{}),
                     cone_trial("default", "the default, which chooses its own fit",
                                MethodOptions{}, true)},
          .write = write_cone};
}

}  // namespace suptomo
