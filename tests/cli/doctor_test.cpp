#include "runs/version.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

TEST_CASE("the doctor describes the build, and finds every instruction set sound", "[cli]") {
  const ProcessResult result = expect_exit(0, "doctor");
  CHECK(result.errors.empty());
  for (const std::string& word :
       Words{std::string(version), "compiler", "Eigen3", "hwy", "hdf5", "threads",
             "pixels: forward", "TV: gradient", "Runs use " + instruction_set()}) {
    CHECK_THAT(result.output, Says(word));
  }
}

#ifdef SUPTOMO_SPOILED_PROGRAM

TEST_CASE("the doctor names a spoiled kernel, and runs go around it", "[cli]") {
  const Words sets = instruction_sets();
  REQUIRE(sets.size() >= 2);
  const ProcessResult doctor =
      run_process({"env", "SUPTOMO_ISA=", SUPTOMO_SPOILED_PROGRAM, "doctor"});
  CHECK(doctor.exit_code == 1);
  CHECK_THAT(doctor.errors, Says(sets[0] + " computes wrongly: pixels: forward, sheared"));
  CHECK_THAT(doctor.errors, !Says(sets[1] + " computes wrongly"));

  const SimulatedFolder scan;
  const auto reconstruct = [&](const char* program, const std::string& cap, const Path& out) {
    return run_process({"env", "SUPTOMO_ISA=" + cap, program, "reconstruct", scan.sinogram,
                        "--correct", "none", "--out", out});
  };
  const ProcessResult spoiled = reconstruct(SUPTOMO_SPOILED_PROGRAM, "", scan.out);
  const ProcessResult sound = reconstruct(SUPTOMO_PROGRAM, sets[1], scan.scratch / "sound");
  REQUIRE((spoiled.exit_code == 0 && sound.exit_code == 0));
  CHECK_THAT(spoiled.errors, Says("warning: " + sets[0] + " is not used"));
  CHECK_THAT(sound.errors, !Says("is not used"));
  CHECK(same_bits(image_in(scan.out), image_in(scan.scratch / "sound")));
  CHECK(Json::parse(read_file(Path(scan.out) / "run.json"))["instruction_set"] == sets[1]);
}

#endif

}  // namespace
}  // namespace suptomo
