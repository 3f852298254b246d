#include "io/formats/formats.hpp"
#include "runs/input/parameters.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

TEST_CASE("reconstruct records what evaluate measures", "[cli]") {
  const SimulatedFolder scan;
  const ProcessResult run = expect_exit(
      0, "reconstruct --correct none --tiff --save-every 40 --out", {scan.out, scan.sinogram});
  CHECK_THAT(run.errors, Says("chose epsilon"));
  const Json record = read_object(scan.out + "/run.json");
  const Json measured =
      Json::parse(expect_exit(0, "evaluate",
                              {scan.out + "/image.tif", "--sinogram", scan.sinogram, "--truth",
                               scan.scratch / "scan/phantom.npy"})
                      .output);
  CHECK(record.at("format") == 1);
  CHECK(record.at("residual") == measured.at("residual"));
  CHECK(record.at("tv") == measured.at("tv"));
  CHECK(record.at("residual") <= record.at("epsilon"));
  CHECK(measured.at("rmse") < 0.02);
  CHECK(std::filesystem::exists(scan.out + "/iterates/000080.npy"));
  CHECK(read_file(scan.out + "/history.csv").starts_with("iteration,seconds,residual,tv\n0,"));
  CHECK_THAT(expect_exit(0, "info", {scan.sinogram}).output,
             Says("18 x 40 float32") && Says("36 x 36 pixels of 0.5"));
}

TEST_CASE("every parameter changes the result", "[cli]") {
  const SimulatedFolder scan;
  const std::string brief = "--max-iterations 12 --epsilon 0.01 ";
  const std::string paper = brief + "--method paper ";
  const std::string asd = "--method asd-pocs --epsilon 1.5 ";
  const std::string map = "--method map --epsilon 0.5 ";
  // A run, and the flag that is added to it.
  const std::vector<std::pair<std::string, std::string>> changes = {
      {brief, "--method paper"},
      {"", "--epsilon 3"},
      {"--epsilon 1 ", "--max-iterations 5"},
      {brief, "--algorithm sirt"},
      {brief, "--criterion haar"},
      {"--algorithm em --criterion none --epsilon 2 ", "--proximity kl"},
      {paper, "--relaxation 1.5"},
      {paper, "--blocks 3"},
      {brief, "--order sequential"},
      {brief, "--lower=-inf"},
      {brief, "--upper 0.1"},
      {brief + "--criterion huber-tv ", "--huber-delta 1"},
      {paper, "--steering proximal"},
      {paper, "--steering-steps 1"},
      {paper, "--step-decay 0.9"},
      {paper, "--first-step 0.001"},
      {paper, "--counting rejections"},
      {paper + "--steering restarts ", "--restart-every 2"},
      {paper + "--first-step 0.01 --algorithm art ", "--subgradient"},
      {paper, "--interleave"},

      {asd, "--tv-steps 3"},
      {asd, "--step-ratio 0.01"},
      {asd, "--max-ratio 0.1"},
      {asd, "--step-shrink 0.5"},
      {asd, "--relaxation-decay 0.9"},
      {asd + "--stop-cosine=-1 ", "--stop-relaxation 1"},
      {asd, "--stop-cosine=-1"},
      {"--method exact --epsilon 0.5 ", "--gap 0.2"},
      {"--method map ", "--weight 0.1"},
      {map, "--bregman-steps 2"},
      {map, "--conditioning 0.1"},
      {map, "--tolerance 0.1"},
      {"--method fbp ", "--filter hann"}};
  const auto image = [&](const std::string& flags) {
    const int code =
        run_program("reconstruct " + flags + " --out", {scan.out, scan.sinogram}).exit_code;
    CHECK((code == 0 || code == 3));
    return image_in(scan.out);
  };
  for (const auto& [base, flag] : changes) {
    CAPTURE(flag);
    const Vector before = image(base);
    CHECK(!same_bits(image(base + flag), before));
  }
  const MethodOptions options;
  for_each_parameter(options, [&](const Parameter& parameter, const auto& /*field*/) {
    CAPTURE(parameter.name);
    CHECK(std::ranges::any_of(changes, [&](const auto& change) {
      return change.second.substr(2, change.second.find_first_of(" =") - 2) == parameter.name;
    }));
  });
}

TEST_CASE("bad input gets exit code 2, one message, and no output", "[cli]") {
  const SimulatedFolder scan;
  const auto refused = [&](const std::string& flags, const std::string& file, const Words& words) {
    expect_refusal("reconstruct " + flags, {"--out", scan.out, file}, words);
    CHECK(!std::filesystem::exists(scan.out));
  };
  refused("", scan.scratch / "none.npy", {"none.npy", "No such file"});
  refused("", scan.scratch.file("empty.npy", ""), {"empty.npy", "empty"});
  refused("", scan.scratch.file("cut.npy", read_file(scan.sinogram).substr(0, 500)),
          {"cut.npy", "truncated"});
  refused("--epsilon=-1", scan.sinogram, {"--epsilon"});
  refused("--epsilon nan", scan.sinogram, {"--epsilon"});
  refused("--method paper --step-decay 1", scan.sinogram, {"--step-decay", "below 1"});
  refused("--steering-steps 3", scan.sinogram, {"--steering-steps", "--method paper"});
  refused("--proximity kl --epsilon 1", scan.sinogram, {"em or osem"});
  refused("--size 100000", scan.sinogram, {"--size", "32768"});
  refused("--epsilom 1", scan.sinogram, {"'--epsilon'"});
  refused("--center 500", scan.sinogram, {"no ray meets"});
  refused("--threads 0", scan.sinogram, {"--threads"});
  refused("--slice 1", scan.sinogram, {"--slice"});
}

TEST_CASE("the usual mistakes with a scan are named", "[cli]") {
  const SimulatedFolder scan;
  const Array clean = read_array(scan.sinogram);
  const auto saved = [&](const Array& array) {
    return scan.scratch.file("scan/other.npy", npy_bytes(array));
  };
  const std::string fbp = "reconstruct --method fbp ";
  expect_exit(0, fbp + "--out", {scan.out, scan.sinogram});
  const Vector expected = image_in(scan.out);
  const auto error_of = [&](const std::string& flags, const std::string& file) {
    expect_exit(0, fbp + flags + " --out", {scan.out, file});
    return relative_error(image_in(scan.out), expected);
  };

  SECTION("radians") {
    CHECK_THAT(
        expect_exit(0, fbp + "--angles 0:3.14159265 --out", {scan.out, scan.sinogram}).errors,
        Says("span only 3") && Says("--radians"));
    CHECK(error_of("--angles 0:3.14159265 --radians", scan.sinogram) < 1e-5);
  }
  SECTION("a transposed sinogram, and too few angles") {
    const std::string file =
        saved({{40, 18}, clean.values.reshaped(40, 18).transpose().reshaped()});
    expect_refusal(fbp, {"--out", scan.out, file}, {"40 rows", "18 angles", "--transpose"});
    CHECK(error_of("--transpose", file) == 0);
    expect_refusal(
        fbp,
        {"--out", scan.out, scan.sinogram, "--angles", scan.scratch.file("angles", "0 60 120")},
        {"18 rows", "3 angles"});
  }
  SECTION("raw counts, with dead ones") {
    Array counts{clean.shape, 5000 * (-clean.values).array().exp() + 100};
    expect_refusal(fbp, {"--out", scan.out, saved(counts)}, {"raw intensities", "--flat"});
    CHECK(error_of("--flat 5100 --dark 100", saved(counts)) < 1e-4);
    CHECK(error_of("--open-beam 0:2 --dark 100", saved(counts)) < 0.01);
    counts.values({20, 61, 300}) = Eigen::Vector3f(0, -4, NAN);
    CHECK_THAT(
        expect_exit(0, fbp + "--flat 5100 --dark 100 --out", {scan.out, saved(counts)}).errors,
        Says("3 of 720"));
    CHECK(relative_error(image_in(scan.out), expected) < 0.05);
  }
  SECTION("a negative object, which is not transposed") {
    CHECK_THAT(
        expect_exit(0, fbp + "--out", {scan.out, saved({clean.shape, -clean.values})}).errors,
        !Says("--transpose"));
  }
  SECTION("NaN among line integrals") {
    Array holed = clean;
    holed.values[60] = INFINITY;
    expect_refusal(fbp, {"--out", scan.out, saved(holed)}, {"row 1, column 20", "--repair"});
    CHECK(error_of("--repair", saved(holed)) < 0.05);
  }
}

TEST_CASE("solve takes any system", "[cli]") {
  const Scratch scratch;
  const Words files = {
      scratch / "out",
      scratch.file("a.mtx", "%%MatrixMarket matrix array real general\n2 2\n2\n1\n1\n3\n"),
      scratch.file("b.txt", "4\n7\n")};
  expect_exit(0, "solve --epsilon 1e-5 --out", files);
  CHECK(relative_error(image_in(scratch / "out"), Eigen::Vector2f(1, 2)) < 1e-4);
  CHECK_THAT(expect_exit(0, "info", {files[1]}).output, Says("2 x 2, with 4 nonzeros"));
  expect_refusal("reconstruct", {"--out", files[0], files[1]}, {"suptomo solve"});
  expect_refusal("solve --shape 2x2", {"--out", files[0], files[1], files[2]},
                 {"4 pixels", "2 columns"});
}

TEST_CASE("every command has help with an example", "[cli]") {
  for (const std::string command : {"simulate", "project", "reconstruct", "evaluate", "solve",
                                    "experiment", "validate", "info", "doctor"}) {
    CHECK_THAT(expect_exit(0, command + " --help").output, Says("Example:\n  suptomo " + command));
  }
}

}  // namespace
}  // namespace suptomo
