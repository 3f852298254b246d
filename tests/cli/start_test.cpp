#include "io/open_file.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

TEST_CASE("--start is the first iterate of every method and layout", "[cli]") {
  const auto [scan, flags] = GENERATE(table<std::string, std::string>({
      {"", "--method paper"},
      {"", "--method asd-pocs --epsilon 0"},
      {"", "--method exact --epsilon 0"},
      {"", "--method map --epsilon 0"},
      {"", "--algorithm em --epsilon 0"},
      {"--rows 5", "--slice all --slice-axis 1 --epsilon 0"},
      {"--rows 5", "--joint --slice-axis 1 --epsilon 0"},
      {"--cone --rows 10 --slices 4", "--epsilon 0"},
      {"--cone --rows 10 --slices 4", "--force"},
  }));
  const Scratch scratch;
  expect_exit(0, "simulate --views 12 --size 16 " + scan + " --out", {scratch / "scan"});
  const std::string truth = scratch / "scan/phantom.npy";
  expect_exit(3, "reconstruct --max-iterations 0 " + flags,
              {scratch / "scan/sinogram.npy", "--start", truth, "--out", scratch / "out"});
  CHECK(same_bits(read_volume(scratch / "out/image.npy").second, read_volume(truth).second));
}

TEST_CASE("a start that fits the data already is still steered", "[cli]") {
  const SimulatedFolder folder;
  expect_exit(0, "reconstruct --criterion none --epsilon 0.5",
              {folder.sinogram, "--out", folder.out});
  const std::string steered = folder.scratch / "steered";
  expect_exit(0, "reconstruct --epsilon 0.6",
              {folder.sinogram, "--start", folder.out + "/image.npy", "--out", steered});
  CHECK(read_object(steered + "/run.json")["tv"].get<double>() <
        0.9 * read_object(folder.out + "/run.json")["tv"].get<double>());

  expect_refusal("reconstruct", {folder.sinogram, "--start", folder.sinogram, "--out", steered},
                 {"720 values", "36 x 36"});
  expect_refusal("reconstruct --method fbp",
                 {folder.sinogram, "--start", folder.out + "/image.npy", "--out", steered},
                 {"--start would have no effect"});
}

}  // namespace
}  // namespace suptomo
