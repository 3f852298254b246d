#include "runs/plans/plan_run.hpp"
#include "runs/plans/plan_tables.hpp"
#include "tests/support/mat_files.hpp"

namespace suptomo {
namespace {

matvar_t* matrad_goal(const std::string& name, const std::vector<matvar_t*>& parameters) {
  return mat::record({{"className", mat::text(name)},
                      {"parameters", mat::cells({parameters})},
                      {"penalty", mat::numbers({7})}});
}

matvar_t* dose_range(double least, double most) {
  return matrad_goal("DoseConstraints.matRad_MinMaxDose",
                     {mat::numbers({least}), mat::numbers({most}), mat::text("voxelwise")});
}

std::vector<matvar_t*> cst_row(const char* name, double priority, const std::vector<double>& voxels,
                               const std::vector<matvar_t*>& goals) {
  return {mat::numbers({0}),
          mat::text(name),
          mat::text("OAR"),
          mat::cells({{mat::numbers(voxels)}}),
          mat::record({{"Priority", mat::numbers({priority})}}),
          goals.empty() ? mat::numbers({}) : mat::cells({goals})};
}

/// Writes a case of 30 fractions. The CT has 5 × 3 × 2 voxels along y, x and z. The dose grid has
/// 2 × 2 × 2, nearest to the CT's y = 1 and 3, x = 0 and 2, and z = 0 and 1, so its voxels are the
/// CT's 2, 4, 12, 14, 17, 19, 27 and 29. Each beamlet gives one voxel 0.5 Gy in a fraction.
std::string matrad_file(const Scratch& scratch, matvar_t* body_goal, mat_ft version = MAT_FT_MAT5,
                        mat::Fields pln = {}) {
  pln.emplace_back("numOfFractions", mat::numbers({30}));
  const auto grid = [](const std::vector<double>& y, const std::vector<double>& x) {
    return mat::record(
        {{"x", mat::numbers(x)}, {"y", mat::numbers(y)}, {"z", mat::numbers({0, 3})}});
  };
  std::vector<double> all(30);
  std::iota(all.begin(), all.end(), 1);
  matvar_t* dij = mat::record(
      {{"physicalDose", mat::cells({{mat::sparse(0.5 * Eigen::MatrixXd::Identity(8, 8))}})},
       {"ctGrid", grid({0, 1, 2, 3, 4}, {-2, 0, 2})},
       {"doseGrid", grid({0.8, 3.4}, {-2, 1.2})}});
  matvar_t* cst = mat::cells({cst_row("Body", 3, all, {body_goal}),
                              cst_row("Target", 2, {3, 4, 5, 27}, {dose_range(60, INFINITY)}),
                              cst_row("Marker", 1, {4, 12}, {})});
  return mat::save(scratch / "case.mat", {{"dij", dij}, {"cst", cst}, {"pln", mat::record(pln)}},
                   version);
}

TEST_CASE("a case of matRad is planned on its dose grid, in fractions, by priority", "[runs]") {
  const Scratch scratch;
  Watcher silent;
  const std::string file =
      matrad_file(scratch, dose_range(15, 20), GENERATE(MAT_FT_MAT5, MAT_FT_MAT73));
  const PlanCase loaded = load_plan_case({file}, silent);
  CHECK(loaded.structures[1].voxels == std::vector<Index>{1, 6});
  CHECK(loaded.structures[0].voxels.size() == 8);
  // The marker has no goals, so it takes no voxels, although it has the first priority.
  CHECK(loaded.planned[0].voxels == std::vector<Index>{0, 2, 3, 4, 5, 7});

  const PlanSolution result = run_plan(loaded, {.is_plan = true}, silent);
  CHECK(result.summary.succeeded());
  CHECK(relative_error(result.plan.dose, Vector{{15, 60, 15, 15, 15, 15, 60, 15}}) < 1e-4);
  CHECK(relative_error(result.plan.weights, result.plan.dose / (0.5 * 30)) < 1e-6);

  const std::string other = scratch.file("p.csv", "structure,min,max\nTarget,60,\nMarker,,5\n");
  CHECK(load_plan_case({file, "", other}, silent).planned[1].voxels == std::vector<Index>{6});
}

TEST_CASE("matRad's goals are translated, or refused by name", "[runs]") {
  const Scratch scratch;
  Watcher silent;
  const auto translated = [&](const std::string& name, const std::vector<double>& numbers) {
    std::vector<matvar_t*> parameters;
    std::ranges::transform(numbers, std::back_inserter(parameters),
                           [](double number) { return mat::numbers({number}); });
    std::vector<Goal> goals =
        load_plan_case({matrad_file(scratch, matrad_goal("Dose" + name, parameters))}, silent)
            .goals;
    goals.pop_back();
    return prescription_csv(goals).substr(prescription_csv({}).size());
  };
  CHECK(translated("Constraints.matRad_MinMaxDVH", {30, 10, 40}) ==
        "Body,min-volume,30,10,,\nBody,max-volume,30,40,,\n");
  CHECK(translated("Constraints.matRad_MinMaxMeanDose", {0, 26}) == "Body,max-mean,26,,,\n");
  CHECK(translated("Objectives.matRad_MaxDVH", {30, 5}) == "Body,squared-overdose,30,5,7,\n");
  CHECK(translated("Objectives.matRad_EUD", {20, 3.5}) == "Body,eud,20,,7,3.5\n");
  CHECK(translated("Objectives.matRad_MeanDose", {0, 1}) == "Body,mean,0,,210,\n");
  CHECK(translated("Objectives.matRad_MeanDose", {9, 2}) == "Body,eud,9,,7,1\n");
  CHECK(translated("Constraints.matRad_MinMaxEUD", {2, 5, 30}) ==
        "Body,min-eud,5,,,2\nBody,max-eud,30,,,2\n");
  CHECK_THROWS_WITH(translated("Objectives.matRad_Variance", {2}),
                    Says("Body: DoseObjectives.matRad_Variance is not offered"));
}

TEST_CASE("the quantity that pln optimizes is honored or refused", "[runs]") {
  const Scratch scratch;
  Watcher silent;
  const auto file_with = [&](const char* model, const char* key, const char* quantity) {
    return matrad_file(scratch, dose_range(15, 20), MAT_FT_MAT5,
                       {{"radiationMode", mat::text("protons")},
                        {"bioModel", mat::text(model)},
                        {"propOpt", mat::record({{key, mat::text(quantity)}})}});
  };
  const auto rbe = [&](auto... words) {
    return load_plan_case({file_with(words...)}, silent).source.at("rbe").template get<double>();
  };
  CHECK(rbe("constRBE", "quantityOpt", "RBExDose") == 1.1);
  CHECK(rbe("constRBE", "optimizer", "IPOPT") == 1.1);
  CHECK(rbe("constRBE", "quantityOpt", "physicalDose") == 1);
  CHECK(rbe("none", "bioOptimization", "const_RBExD") == 1.1);
  CHECK_THROWS_WITH(rbe("none", "quantityOpt", "BED"), Says("BED"));
  CHECK_THROWS_WITH(rbe("MCN", "quantityOpt", "RBExDose"), Says("variable"));
  CHECK_THROWS_WITH(rbe("none", "bioOptimization", "LEMIV_effect"), Says("effect"));
  const std::string own = scratch.file("p.csv", "structure,min\nTarget,60\n");
  CHECK(load_plan_case({file_with("none", "quantityOpt", "BED"), "", own}, silent)
            .warnings.at(0)
            .code == "quantity");
}

TEST_CASE("a volume in cc is a share of the voxels that priorities leave", "[runs]") {
  const Scratch scratch;
  Watcher silent;
  // A voxel has 2.6 × 3.2 × 3 mm³, and the body keeps six.
  const std::string goals = scratch.file(
      "p.csv", "structure,goal,dose,volume\nTarget,min,60,\nBody,max-volume,20,0.07488 cc\n");
  CHECK(*load_plan_case({matrad_file(scratch, dose_range(15, 20)), "", goals}, silent)
             .goals[1]
             .volume == Approx(50));
}

}  // namespace
}  // namespace suptomo
