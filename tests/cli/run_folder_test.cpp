#include <set>

#include "tests/support/scan_files.hpp"

namespace suptomo {
namespace {

std::set<std::string> files_under(const Path& folder) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    names.insert(entry.path().lexically_relative(folder).string());
  }
  return names;
}

TEST_CASE("a rerun leaves no file of an earlier run, and all of the user's", "[cli]") {
  const ScanFile scan(body_with_inclusions(0, 30),
                      {.plane = {even_angles(8), 16, 1.2}, .rows = 3, .cone = false});
  const std::string flags = "--angles 0:180 --method fbp ";
  std::ignore = scan.record(flags + "--slice 1");
  std::set<std::string> expected = files_under(scan.out);
  for (const char* own : {"notes.txt", "image.tiff", "dose.npy", "download.part"}) {
    write_file(Path(scan.out) / own, "the user's own");
    expected.insert(own);
  }
  for (const std::string earlier :
       {"--slice 0 --tiff", "--slice all --tiff", "--joint --tiff --max-iterations 2",
        "--slice 0 --save-every 1 --max-iterations 3"}) {
    CAPTURE(earlier);
    REQUIRE(scan.reconstruct("--flat 1e5 --angles 0:180 " + earlier).exit_code != 2);
    CHECK(files_under(scan.out).size() > expected.size());
    std::ignore = scan.record(flags + "--slice 1");
    CHECK(files_under(scan.out) == expected);
  }

  // A process that was killed has left a file under its hidden name.
  const Path staged = Path(scan.out) / ".suptomo-1-0.part";
  write_file(staged, "half an image");
  last_write_time(staged, last_write_time(staged) - std::chrono::minutes(1));
  // This TIFF has the name of a run's, but another image.
  write_array(Path(scan.out) / "image.tif", {{16, 16}, Vector::Ones(256)});
  expected.insert("image.tif");
  std::ignore = scan.record(flags + "--slice 1");
  CHECK(files_under(scan.out) == expected);
}

TEST_CASE("a run that is refused leaves an earlier run's files alone", "[cli]") {
  const SimulatedFolder scan;
  expect_exit(0, "reconstruct --method fbp --tiff --out", {scan.out, scan.sinogram});
  const std::set<std::string> before = files_under(scan.out);
  expect_exit(2, "reconstruct --center 1e4 --out", {scan.out, scan.sinogram});
  CHECK(files_under(scan.out) == before);
}

TEST_CASE("a scan that cannot fit in memory is refused from its header", "[cli]") {
  // The file holds only zeros, for which any look at the data gives another refusal.
  const Scratch scratch;
  const std::string header = npy_header({100, 1000, 1000});
  const std::string file = scratch.file("large.npy", header);
  std::filesystem::resize_file(file, header.size() + 400'000'000);
  for (const std::string flags : {"--bin 2", "--center auto", "--hardening auto --tilt auto"}) {
    expect_refusal(
        "reconstruct --cone --angles 0:360 --source-distance 4000 --detector-distance "
        "6000 --flat 1 --memory 0.2 " +
            flags,
        {"--out", scratch / "out", file}, {"GB of memory"});
  }
}

}  // namespace
}  // namespace suptomo
