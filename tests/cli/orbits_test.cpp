#include "tests/support/program.hpp"
#include "tests/support/scan_files.hpp"

namespace suptomo {
namespace {

TEST_CASE("each orbit is simulated, stored, and reconstructed by the default and by fbp", "[cli]") {
  const auto [flags, most_by_default, most_by_fbp] = GENERATE(table<std::string, double, double>(
      {{"--views 64 --cone --angles 0:720 --feed 9 --rows 20 --slices 32", 0.2, 0.35},
       {"--views 48 --cone --curved --source-distance 20 --detector-distance 40", 0.2, 0.4},
       {"--views 48 --lean 20", 0.3, 0.45}}));
  INFO(flags);
  const Scratch scratch;
  expect_exit(0, "simulate --rays 34 --photons 0 --scatter 0 " + flags + " --out",
              {scratch / "scan"});
  const Vector truth = read_volume(scratch / "scan/phantom.npy").second;
  for (const auto& [method, most] : {std::pair("auto", most_by_default), {"fbp", most_by_fbp}}) {
    expect_exit(0, fmt::format("reconstruct --method {} --out", method),
                {scratch / method, scratch / "scan/sinogram.npy"});
    CHECK(relative_error(volume_in(scratch / method), truth) < most);
  }
}

TEST_CASE("info writes vectors that give the same image, aligned or not", "[cli]") {
  const Scratch scratch;
  expect_exit(0, "simulate --cone --views 24 --rays 20 --center 9 --out", {scratch / "scan"});
  const std::string data = scratch / "scan/sinogram.npy";
  expect_exit(0, "info --write-vectors", {scratch / "vectors.txt", data});
  expect_exit(0, "reconstruct --method fbp --out", {scratch / "flags", data});
  expect_exit(0, "reconstruct --method fbp --vectors",
              {scratch / "vectors.txt", "--out", scratch / "vectors", data});
  CHECK(relative_error(volume_in(scratch / "vectors"), volume_in(scratch / "flags")) < 1e-4);
  expect_refusal("reconstruct --center 9",
                 {"--vectors", scratch / "vectors.txt", "--out", scratch / "no", data},
                 {"--vectors excludes --center"});

  expect_exit(0, "reconstruct --method fbp --center 10 --align --out", {scratch / "flags", data});
  CHECK(read_file(scratch / "flags/shifts.csv").starts_with("view,rays,rows\n0,-"));
  CHECK(relative_error(volume_in(scratch / "flags"), volume_in(scratch / "vectors")) < 0.15);
  expect_exit(0, "reconstruct --method fbp --out", {scratch / "flags", data});
  CHECK_FALSE(std::filesystem::exists(scratch / "flags/shifts.csv"));
}

}  // namespace
}  // namespace suptomo
