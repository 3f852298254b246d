#include "io/formats/matrix_market.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

/// Two beamlets and three voxels. The target's dose x + y is cheapest to the organs with y alone.
struct TinyCase {
  [[nodiscard]] Words with(const std::string& goals) const {
    return {matrix,
            "--structures",
            structures,
            "--prescription",
            scratch.file("p.csv", "structure,min,max,mean_weight\n" + goals),
            "--out",
            out};
  }

  Scratch scratch;
  std::string matrix = scratch.file(
      "a.mtx", matrix_market_text(Eigen::MatrixXd{{1, 1}, {0.5, 0}, {0, 0.25}}.sparseView()));
  std::string structures = scratch.file("s.csv", "structure,row\nTarget,1\nCord,2\n=<b>`Eye,3\n");
  std::string out = scratch / "out";
};

TEST_CASE("plan writes the weights and what planners read", "[cli]") {
  const TinyCase tiny;
  const ProcessResult run =
      expect_exit(0, "plan", tiny.with("Target,60,,\nCord,,,1\n=<b>`Eye,,10,1\n"));
  CHECK_THAT(run.errors, Says("not for treating patients"));
  const Path out = tiny.out;
  CHECK(relative_error(read_array(out / "weights.npy").values, Vector{{20, 40}}) < 1e-3);
  CHECK(relative_error(read_array(out / "dose.npy").values, Vector{{60, 10, 10}}) < 1e-3);
  const Json record = read_object(out / "run.json");
  CHECK(record.at("objective").get<double>() == Approx(20).epsilon(1e-3));
  CHECK(record.at("violation") <= 0.001);
  CHECK(record.at("format") == 1);
  // One more Gy in the target costs half a Gy in the cord, and one more for the eye saves one.
  CHECK(record.at("lower_bound").get<double>() == Approx(20).epsilon(0.01));
  CHECK(relative_error(read_array(out / "multipliers.npy").values, Vector{{0.5, 0, -1}}) < 0.02);
  CHECK_THAT(read_file(out / "statistics.csv"), Says("\n'=<b>`Eye,1,"));
  CHECK_THAT(read_file(out / "dvh.csv"), Says("dose,Target,Cord,'=<b>`Eye\n0,100,100,100\n"));
  CHECK(read_file(out / "dvh.png").starts_with("\x89PNG"));
  const std::string page = read_file(out / "report.html");
  CHECK_THAT(page, Says("not for treating patients"));
  CHECK(page.find("<b>`Eye") == std::string::npos);

  // Weights from elsewhere are only measured.
  Words given = tiny.with("Target,61,,\n");
  given.insert(given.end(), {"--weights", tiny.scratch.file("w.txt", "20\n40\n")});
  CHECK_THAT(expect_exit(3, "plan", given).errors, Says("Target min 61 by 1 Gy"));
  CHECK_FALSE(exists(out / "multipliers.npy"));
}

TEST_CASE("an impossible prescription exits with 3, and names the conflict", "[cli]") {
  const TinyCase tiny;
  // With a miss of t, 60 − t ≤ x + y ≤ 2 (5 + t) + 4 (9 + t) needs t ≥ 2.
  const ProcessResult run =
      expect_exit(3, "plan", tiny.with("Target,60,,\nCord,,5,\n=<b>`Eye,,9,\n"));
  CHECK_THAT(run.errors, Says("impossible") && Says("Cord max 5") && Says("Target min 60"));
  const Json record = read_object(Path(tiny.out) / "run.json");
  CHECK(record.at("violation").get<double>() == Approx(2).epsilon(0.03));
  CHECK(record.at("conflict").size() == 3);
  CHECK_THAT(record.at("notice").dump(), Says("patient"));
  CHECK(exists(Path(tiny.out) / "weights.npy"));
}

TEST_CASE("plan refuses bad input, and writes nothing", "[cli]") {
  const TinyCase tiny;
  expect_refusal("plan", tiny.with("Traget,60,,\n"), {"p.csv", "line 2", "did you mean 'Target'"});
  expect_refusal("plan --first-step 2", tiny.with("Target,60,,\n"), {"--method paper"});
  expect_refusal("plan", {tiny.matrix, "--out", tiny.out}, {"--structures"});
  CHECK(!exists(Path(tiny.out)));
}

TEST_CASE("the example's own files give the example's plan", "[cli]") {
  const Scratch scratch;
  expect_exit(0, "plan --example --out", {scratch / "a"});
  expect_exit(0, "plan --threads 1",
              {scratch / "a/case/matrix.mtx", "--structures", scratch / "a/case/structures.csv",
               "--prescription", scratch / "a/case/prescription.csv", "--out", scratch / "b"});
  CHECK(read_file(scratch / "a/weights.npy") == read_file(scratch / "b/weights.npy"));
}

TEST_CASE("solve takes bounds and a cost", "[cli]") {
  const TinyCase tiny;
  const auto with = [&](const char* at_most) -> Words {
    return {tiny.matrix,
            "--at-least",
            tiny.scratch.file("l.txt", "60\n-inf\n-1e30\n"),
            "--at-most",
            tiny.scratch.file("u.txt", at_most),
            "--cost",
            tiny.scratch.file("c.txt", "0.5\n0.25\n"),
            "--out",
            tiny.out};
  };
  const char* const loose = "inf\ninf\n10\n";
  expect_exit(0, "solve", with(loose));
  const Vector whole = image_in(tiny.out);
  CHECK(relative_error(whole, Vector{{20, 40}}) < 1e-3);
  expect_exit(3, "solve --max-iterations 70", with(loose));
  expect_exit(0, "solve --resume", with(loose));
  CHECK(same_bits(image_in(tiny.out), whole));
  expect_exit(0, "solve --algorithm art3 --proximity rms --method paper --step-decay 0.99",
              with(loose));
  CHECK_THAT(expect_exit(3, "solve", with("inf\n5\n9\n")).errors, Says("the bounds conflict"));
  expect_refusal("solve --algorithm sart", with(loose), {"sequential"});
  expect_refusal("solve --gap 0.1", with(loose), {"no effect"});
  expect_refusal("solve", with("1\n2\n"), {"2 values", "3 rows"});
}

TEST_CASE("the public head-and-neck plan ends near its optimum", "[outside]") {
  const std::optional<Path> folder = outside_folder("SUPTOMO_PLANS");
  if (!folder) {
    return;
  }
  const Scratch scratch;
  const auto record = [&](int code, const char* prescription) {
    expect_exit(code, "plan",
                {*folder / "A.mtx.gz", "--structures", *folder / "structures.csv", "--prescription",
                 *folder / prescription, "--out", scratch / "out"});
    return read_object(scratch / "out/run.json");
  };
  for (const auto& [name, least, above] :
       {std::tuple("prescription.csv", 15.819755, 1.001), {"overdose.csv", 95.65, 1.005}}) {
    const Json found = record(0, name);
    CHECK(found.at("objective") < above * least);
    CHECK(found.at("lower_bound") <= least);
    CHECK(found.at("gap") < 0.01);
  }
  const Json impossible = record(3, "infeasible.csv");
  CHECK(impossible.at("violation") < 1.1 * 5.9492);
  CHECK(impossible.at("least_violation") < 5.9492);
  CHECK_THAT(impossible.at("conflict").dump(), Says("SpinalCord"));
  expect_exit(0, "plan --weights stored",
              {*folder / "matrad_photons.mat", "--out", scratch / "out"});
  CHECK(read_object(scratch / "out/run.json").at("input").at("stored_dose_error") < 1e-6);
}

}  // namespace
}  // namespace suptomo
