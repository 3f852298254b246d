#include <fmt/format.h>
#include <fmt/ranges.h>

#include <suptomo/corrections.hpp>

#include "experiments/studies/studies.hpp"
#include "runs/simulation_files.hpp"
#include "tomography/calibrate/hardening_strength.hpp"

namespace suptomo {
namespace {

constexpr int flawed_views = 90;
constexpr double flawed_photons = 5e4;
constexpr Window flawed_window{0, 0.45};

Grid flawed_grid(const Setup& setup) {
  const int size = setup.small ? 40 : 200;
  return {size, 18.0 / size};
}

/// Marks the pixels that are judged: those within 0.9 of the field of view, and away from metal.
Vector judged_pixels(const Phantom& phantom) {
  const double radius = 0.45 * phantom.grid.size * phantom.grid.pixel;
  Phantom mask{.objects = {{.u = radius, .v = radius}}, .grid = phantom.grid};
  for (const Object& object : phantom.objects) {
    if (object.density > 1) {
      mask.objects.push_back(
          {.x = object.x, .y = object.y, .u = 2 * object.u, .v = 2 * object.v, .density = -1});
    }
  }
  return digitize(mask, 1);
}

Json try_flaws(const std::string& list, const Setup& setup, const Monitor& monitor) {
  const Grid whole = flawed_grid(setup);
  const Flaws flaws = parse_flaws(list);
  const FlawedSimulation made =
      simulate_flawed(chest_phantom(whole), {even_angles(flawed_views), whole.size, whole.pixel},
                      {.photons = flawed_photons}, flaws);
  const ScanGeometry& geometry = made.scan.geometry;
  const Grid& grid = made.phantom.grid;
  const PixelProjector projector(geometry, grid);
  CorrectionOptions corrections;
  if (flaws.hardening) {
    corrections.hardening = {find_hardening(geometry, made.scan.sinogram)};
  }
  const CorrectedResult corrected = reconstruct_counts(
      geometry, grid, made.counts, Vector::Constant(geometry.rays, static_cast<float>(made.flat)),
      corrections, setup.limited({}), monitor);
  const Vector truth = digitize(made.phantom);
  const Vector judged = judged_pixels(made.phantom);
  Json result = {{"flaws", list}, {"size", grid.size}, {"found", Json::array()}};
  for (const Vector& image :
       {filtered_back_projection(geometry, grid, made.scan.sinogram, Filter::hann),
        reconstruct(projector, made.scan.sinogram, setup.limited({}), monitor).image,
        corrected.image}) {
    result["errors"].push_back((image - truth).cwiseProduct(judged).norm() /
                               truth.cwiseProduct(judged).norm());
    result["images"].push_back(std::vector<float>(image.begin(), image.end()));
  }
  for (const FoundFlaw& flaw : corrected.corrections) {
    result["found"].push_back(flaw.name);
  }
  for (const double coefficient : corrections.hardening) {
    result["found"].push_back(fmt::format("hardening {}", coefficient));
  }
  for (const Warning& warning : corrected.warnings) {
    result["found"].push_back("warning: " + warning.code);
  }
  return result;
}

void write_flaws(Page& page, const StudyResults& results) {
  const Grid whole = flawed_grid(results.workspaces.front()->setup());
  page.heading("Artifacts");
  page.paragraph(fmt::format(
      "The chest phantom on {}² pixels, from {} views of {:.0f} photons a ray, with the artifacts "
      "of "
      "`simulate --flaws`. The error is the relative distance from the phantom within 0.9 of the "
      "field of view, without the metal and its rim. FBP has Hann's filter. Against hardening, the "
      "default is also given `--hardening auto`.",
      whole.size, flawed_views, flawed_photons));
  std::vector<Row> rows;
  for (const Json& trial : results.trials) {
    const Json& errors = trial.at("errors");
    rows.push_back({trial.at("flaws"), fixed(errors.at(0), 3), fixed(errors.at(1), 3),
                    fixed(errors.at(2), 3),
                    fmt::to_string(fmt::join(trial.at("found").get<Row>(), ", "))});
  }
  page.table({"artifacts", "FBP", "--correct none", "the default", "what the default modelled"},
             rows);
  page.paragraph(
      fmt::format("Each picture shows FBP, `--correct none` and the default, from {} to {} per cm.",
                  flawed_window.black, flawed_window.white));
  for (const Json& trial : results.trials) {
    const int size = trial.at("size");
    std::vector<Picture> pictures;
    for (const std::vector<float>& values :
         trial.at("images").get<std::vector<std::vector<float>>>()) {
      pictures.push_back(to_picture({{size, size}, Vector::Map(values.data(), std::ssize(values))},
                                    flawed_window));
    }
    std::string name = trial.at("flaws");
    page.paragraph(fmt::format("`--flaws {}`", name));
    std::ranges::replace(name, ',', '-');
    page.picture("flaws-" + name, "Three reconstructions", side_by_side(pictures));
  }
}

}  // namespace

Study flaws_study() {
  Study study{.name = "flaws", .write = write_flaws};
  for (const char* list : {"none", "rings", "drift", "outliers", "metal", "truncation", "hardening",
                           "rings,drift,outliers"}) {
    study.trials.push_back({list, std::bind_front(try_flaws, std::string(list))});
  }
  return study;
}

}  // namespace suptomo
