#include <fmt/format.h>

#include "experiments/studies/studies.hpp"
#include "runs/input/parameters.hpp"
#include "runs/measures/visibility.hpp"

namespace suptomo {
namespace {

constexpr Grid combination_grid{121, 0.15};

ScanGeometry combination_geometry() {
  return {.angles = even_angles(30), .rays = 125, .spacing = 0.15};
}

/// Each criterion's value without steering, with the paper's steps, and with automatic steering.
Json try_algorithm(AlgorithmKind algorithm, const Setup& setup, const Monitor& monitor) {
  const Phantom phantom = chest_phantom(combination_grid);
  const Scan scan = simulate(phantom, combination_geometry(), {.photons = 2e5});
  const PixelProjector projector(scan.geometry, combination_grid);
  const double epsilon = Residual(projector, scan.sinogram).value(digitize(phantom));
  MethodOptions options = setup.limited({.method = Method::paper,
                                         .epsilon = epsilon,
                                         .algorithm = algorithm,
                                         .criterion = CriterionKind::none,
                                         .steps = {.steering_steps = 5, .step_decay = 0.999}});
  const Result basic = reconstruct(projector, scan.sinogram, options, monitor);
  Json result = {{"algorithm", name_of(algorithm)}, {"epsilon", epsilon}};
  for (int kind = 0; kind < static_cast<int>(CriterionKind::none); ++kind) {
    options.criterion = static_cast<CriterionKind>(kind);
    if (algorithm == AlgorithmKind::cg && options.criterion == CriterionKind::entropy) {
      result["values"].push_back("refused");
      continue;
    }
    const std::unique_ptr<Criterion> criterion =
        make_criterion(projector, scan.sinogram, combination_grid, options);
    const auto value = [&](const Result& run) {
      return fmt::format("{:.0f}{}", criterion->value(run.image),
                         run.summary.succeeded() ? "" : " (ε missed)");
    };
    const auto steered = [&](Method method) {
      options.method = method;
      return value(reconstruct(projector, scan.sinogram, options, monitor));
    };
    const std::string stepped = steered(Method::paper);
    result["values"].push_back(
        fmt::format("{} / {} / {}", value(basic), stepped, steered(Method::automatic)));
  }
  return result;
}

Json try_emission(const Setup& setup, const Monitor& monitor) {
  constexpr double counts_per_unit = 100;
  const Phantom phantom = chest_phantom(combination_grid);
  const Scan scan = simulate_emission(phantom, combination_geometry(), counts_per_unit);
  const PixelProjector projector(scan.geometry, combination_grid);
  const Vector truth = static_cast<float>(counts_per_unit) * digitize(phantom);
  // The distance that Poisson noise alone is expected to give.
  const double epsilon = static_cast<double>((scan.sinogram.array() > 0).count()) / 2;
  Json rows = Json::array();
  Json images = Json::array({std::vector<float>(truth.begin(), truth.end())});
  for (const auto& [title, method, criterion] :
       {std::tuple("ML-EM", Method::paper, CriterionKind::none),
        std::tuple("superiorized, the paper's steps", Method::paper, CriterionKind::tv),
        std::tuple("superiorized, auto", Method::automatic, CriterionKind::tv)}) {
    const MethodOptions options{
        .method = method,
        .epsilon = epsilon,
        .algorithm = AlgorithmKind::em,
        .proximity = ProximityKind::kullback_leibler,
        .criterion = criterion,
        .steps = {.steering_steps = 5, .step_decay = 0.99, .first_step = counts_per_unit}};
    const Result result = reconstruct(projector, scan.sinogram, setup.limited(options), monitor);
    rows.push_back(Row{title, fixed(result.summary.proximity, 1),
                       fixed(TotalVariation(combination_grid).value(result.image), 0),
                       fixed(rms_difference(result.image, truth), 2),
                       fmt::to_string(result.summary.iterations)});
    images.push_back(std::vector<float>(result.image.begin(), result.image.end()));
  }
  return {{"epsilon", epsilon},
          {"counts", scan.sinogram.sum()},
          {"rows", rows},
          {"images", images},
          {"white", truth.maxCoeff()}};
}

void write_combinations(Page& page, const StudyResults& results) {
  page.heading("Each algorithm with each criterion");
  page.paragraph(fmt::format(
      "The chest phantom on {0}² pixels, from 30 views. Every run ends at Res ≤ {1}, the phantom's "
      "own. "
      "A cell has the criterion's value for the basic algorithm / with the paper's steps (N = 5, "
      "a = 0.999) / with `auto`. Lower is better.",
      combination_grid.size, fixed(results.trials.front().at("epsilon"), 3)));
  Row header = names_of(CriterionKind{});
  header.pop_back();
  header.insert(header.begin(), "algorithm");
  std::vector<Row> rows;
  for (auto trial = results.trials.begin(); trial + 1 != results.trials.end(); ++trial) {
    Row& row = rows.emplace_back(trial->at("values").get<Row>());
    row.insert(row.begin(), trial->at("algorithm").get<std::string>());
  }
  page.table(header, rows);

  const Json& emission = results.trials.back();
  page.heading("Superiorized EM on emission counts", 3);
  page.paragraph(
      fmt::format("The same phantom as an activity, with {} counts. Each run ends at a "
                  "Kullback–Leibler distance "
                  "of at most {}, half the number of rays with counts. The pictures show the "
                  "activity, then the three runs.",
                  fixed(emission.at("counts"), 0), fixed(emission.at("epsilon"), 1)));
  page.table({"run", "distance", "TV", "rms error", "passes"},
             emission.at("rows").get<std::vector<Row>>());
  std::vector<Picture> pictures;
  for (const std::vector<float>& values :
       emission.at("images").get<std::vector<std::vector<float>>>()) {
    const Grid doubled{2 * combination_grid.size, combination_grid.pixel / 2};
    pictures.push_back(to_picture(
        resample(Vector::Map(values.data(), std::ssize(values)), combination_grid, doubled),
        {0, emission.at("white")}));
  }
  page.picture("emission", "The activity, ML-EM and superiorized EM", side_by_side(pictures));
}

}  // namespace

Study combination_study() {
  Study study{.name = "combinations", .write = write_combinations};
  for (const std::string& name : names_of(AlgorithmKind{})) {
    study.trials.push_back(
        {name, std::bind_front(try_algorithm, static_cast<AlgorithmKind>(study.trials.size()))});
  }
  study.trials.push_back({"emission", try_emission});
  return study;
}

}  // namespace suptomo
