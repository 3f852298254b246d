#include "experiments/report/validation.hpp"
#include "runs/measures/statistics.hpp"
#include "runs/measures/visibility.hpp"
#include "runs/record/checkpoint_file.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

namespace fs = std::filesystem;

TEST_CASE("every figure runs on the small setup, and validation notices tampering",
          "[experiments]") {
  const Scratch scratch;
  const Path results = scratch / "results";
  expect_exit(0, "experiment fig3c --small --out", {results});
  CHECK(std::distance(fs::directory_iterator(results / "runs"), {}) == 1);
  expect_exit(0, "experiment all --small --out", {results});
  for (const char* panel : {"1a", "1b", "2a", "2b", "3a", "3b", "3c", "3d", "4a", "4b"}) {
    CHECK(exists(results / fmt::format("figures/fig{}.png", panel)));
  }
  CHECK(read_file(results / "validation.csv")
            .starts_with("claim,published,measured,verdict,seeds\n"));
  const auto written = last_write_time(results / "README.md");
  CHECK_THAT(expect_exit(0, "experiment all --small --out", {results}).errors, Says("up to date"));
  CHECK((last_write_time(results / "README.md") == written));
  expect_exit(0, "validate", {results});

  const auto fails_then_heals = [&](const std::string& words) {
    CHECK_THAT(expect_exit(1, "validate", {results}).errors, Says(words));
    expect_exit(0, "experiment fig2b --small --out", {results});
    expect_exit(0, "validate", {results});
  };
  const Path run = results / "runs/fig2b";
  Array image = read_array(run / "image.npy");
  image.values[100] += 0.001F;
  write_array(run / "image.npy", image);
  fails_then_heals("fig2b has a changed image");
  remove_all(run);
  fails_then_heals("fig2b is missing");
  expect_exit(0, "experiment fig2b --seeds 2 --small --out", {results});
  copy(results / "runs/seed2/fig2b", run,
       fs::copy_options::overwrite_existing | fs::copy_options::recursive);
  fails_then_heals("from other data");
  copy(results / "data/seed2/sparse", results / "data/sparse",
       fs::copy_options::overwrite_existing | fs::copy_options::recursive);
  fails_then_heals("other data than seed 1");
}

TEST_CASE("every study runs on the small setup, in shards, and a partial one is not reported",
          "[experiments][long]") {
  const Scratch scratch;
  const Path results = scratch / "results";
  const std::string command = "experiment studies --seeds 1-2 --small --quiet ";
  expect_exit(0, command + "--shard 1/2 --out", {results});
  CHECK_THAT(expect_exit(1, command + "--gather --out", {results}).errors,
             Says("fig1b is missing"));
  CHECK(!exists(results / "studies.md"));
  expect_exit(0, command + "--shard 2/2 --out", {results});
  expect_exit(0, command + "--gather --out", {results});
  CHECK_THAT(read_file(results / "studies.md"), Says("P-values") && Says("(study-spread.md)"));
  CHECK_THAT(read_file(results / "study-spread.md"), Says("Seeds 1, 2"));
  CHECK_THAT(read_file(results / "study-assumptions.md"), Says("twice the scatter"));
  const std::string cone = read_file(results / "study-cone.md");
  CHECK_THAT(cone, Says("ASD-POCS") && Says("cone.toml"));
  std::filesystem::remove(results / "study-cone.md");
  expect_exit(0, "experiment cone --small --quiet --out", {results});
  CHECK(read_file(results / "study-cone.md") == cone);
  const std::string shared = read_file(results / "studies.md");
  std::filesystem::remove(results / "studies.md");
  expect_exit(0, "experiment race blob-step combinations detectability --small --quiet --out",
              {results});
  CHECK(read_file(results / "studies.md") == shared);
  expect_exit(0, "experiment all --small --quiet --out", {results});
  expect_exit(0, "validate --studies", {results});
  std::string older = read_file(results / "study-spread.md");
  older.insert(older.find("made by code ") + 13, "0");
  write_file(results / "study-spread.md", older);
  CHECK_THAT(expect_exit(0, "validate", {results}).errors, Says("seeds.csv, is stale"));
  CHECK_THAT(expect_exit(1, "validate --studies", {results}).errors, !Says("study-cone.md"));
  CHECK(SeedTable::of_folder(results, true).count(all_claims().front()).ends_with(" of 2"));
  CHECK(read_file(results / "data/twice-the-scatter/sparse/sinogram.npy") !=
        read_file(results / "data/sparse/sinogram.npy"));
}

TEST_CASE("the phantom shows its features at their own contrast", "[experiments]") {
  const Visibility seen = measure_visibility(digitize(head_phantom({.seed = 4})), head_grid, 4);
  CHECK(seen.brighter_pairs == 16);
  CHECK(seen.small_tumors == Approx(0.003).epsilon(0.15));
  CHECK(seen.large_tumor == Approx(0.003).epsilon(0.05));
  CHECK(seen.ventricles == Approx(0.003).epsilon(0.1));
}

TEST_CASE("P-values are those of Student's distribution", "[experiments]") {
  // Two values give one degree of freedom, where the tail is ½ − atan(t)/π.
  CHECK(PairedTest(Eigen::Array2d(1, 3)).one_sided_p() ==
        Approx(0.5 - std::atan(2) / std::numbers::pi));
  CHECK(PairedTest(Eigen::Array2d(-1, -3)).one_sided_p() ==
        Approx(0.5 + std::atan(2) / std::numbers::pi));
}

TEST_CASE("a checkpoint of format 1 stays readable, and a damaged one is refused",
          "[experiments]") {
  using namespace std::string_view_literals;
  const std::string_view body =
      "\xA4\x66"
      "arrays\xA1\x61x\x44\0\0\xC0\x3F\x67history\x81\x84\1\2\3\4\x68identity\xA0\x67numbers\xA1\x61n\7"sv;
  std::string bytes = fmt::format("suptomo checkpoint 1 {}\n{}", checksum(body), body);
  const SavedRun run = parse_checkpoint(bytes);
  CHECK(run.checkpoint.arrays.at("x") == Vector::Constant(1, 1.5));
  CHECK(run.checkpoint.numbers.at("n") == 7);
  CHECK(run.history.at(0).tv == 4);
  ++bytes.back();
  CHECK_THROWS_WITH(parse_checkpoint(bytes), Says("not a whole checkpoint"));
}

TEST_CASE("text stays text in Markdown and CSV", "[experiments]") {
  CHECK(markdown_text("a|<b>\n*c*") == R"(a\|\<b\> \*c\*)");
  CHECK(csv_line({"a,b", "say \"c\"", "d"}) == "\"a,b\",\"say \"\"c\"\"\",d\n");
}

TEST_CASE("the report holds no time, so a second run of it gives the same files",
          "[experiments][long]") {
  const Scratch scratch;
  expect_exit(0, "experiment all --small --threads 1 --out", {scratch / "one"});
  expect_exit(0, "experiment all --small --threads 2 --out", {scratch / "two"});
  CHECK_THAT(read_file(scratch / "one/times.md"), Says("seconds"));
  for (const char* file : {"README.md", "index.html", "validation.csv", "figures/fig2-tv.png"}) {
    CHECK(checksum(read_file(scratch / fmt::format("one/{}", file))) ==
          checksum(read_file(scratch / fmt::format("two/{}", file))));
  }
}

}  // namespace
}  // namespace suptomo
