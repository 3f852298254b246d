// A part of a scan or of its image must be what the whole would have given there.

#include "core/parallel.hpp"
#include "tests/support/scan_files.hpp"

namespace suptomo {
namespace {

const std::string small_cone =
    "--cone --angles 0:360 --spacing 0.625 --source-distance 40 --detector-distance 60 ";

Vector cropped_volume(const Vector& volume, Shape shape, Range slices, Range rows, Range columns) {
  std::vector<float> values;
  for (Index slice = slices.begin; slice < slices.end; ++slice) {
    for (Index row = rows.begin; row < rows.end; ++row) {
      const float* line = &volume[slice * shape.size() + row * shape.columns];
      values.insert(values.end(), line + columns.begin, line + columns.end);
    }
  }
  return Vector::Map(values.data(), std::ssize(values));
}

std::size_t slabs_of(const RunRecord& record) { return record.slabs ? record.slabs->size() : 1; }

TEST_CASE("FDK in slabs equals the whole, with a tilt, dead pixels and filters", "[cli]") {
  StackGeometry geometry = whole_cone(48, 36);
  geometry.tilt = {GENERATE(0.0, 3.0)};
  const std::string flags =
      fmt::format("{} --method fbp --tilt {} {}", small_cone, geometry.tilt.value,
                  geometry.tilt.value > 0 ? "--correct rings,outliers" : "");
  ScanFile scan(body_with_inclusions(1, 12), geometry);
  scan.views().row(Index{20} * 48 + 7) = INFINITY;
  scan.views().middleRows(Index{30} * 48, Index{2} * 48) = INFINITY;
  scan.views().col(5) = INFINITY;
  const RunRecord whole = scan.record(flags);
  const Vector expected = scan.image();
  const RunRecord parts = scan.record(flags + " --memory 0.0812");
  CAPTURE(flags);
  REQUIRE(slabs_of(whole) == 1);
  REQUIRE(slabs_of(parts) > 2);
  CHECK(relative_error(scan.image(), expected) < 1e-4);
  CHECK(parts.residual.value_or(0) == Approx(whole.residual.value_or(-1)).epsilon(1e-3));
  CHECK((warns_of(whole, "dead") && warns_of(parts, "dead")));
  CHECK(relative_error(expected, digitize(body_with_inclusions(1, 12), {{48, 0.625 / 1.5}, 48})) <
        0.3);
}

TEST_CASE("slabs are shards, and only those that are missing or stale are made again", "[cli]") {
  ScanFile scan(body_with_inclusions(0, 6), whole_cone(48, 24));
  const std::string flags = small_cone + "--flat 1e5 --method fbp --memory 0.0812 ";
  const Path first = Path(scan.out) / "slabs/00000/image.npy";
  REQUIRE(scan.reconstruct(flags + "--shard 0/2").exit_code == 0);
  CHECK_THAT(scan.reconstruct(flags + "--gather").errors, Says("slab 2 of") && Says("is missing"));
  CHECK(!exists(Path(scan.out) / "image.npy"));
  const auto written = last_write_time(first);
  REQUIRE(scan.reconstruct(flags).exit_code == 0);
  CHECK((last_write_time(first) == written));
  scan.views()(2 * 48 + 20, 11) += 0.5;
  CHECK_THAT(scan.reconstruct(flags + "--gather").errors, Says("slab 1 of") && Says("other data"));
}

TEST_CASE("a region and a moved grid are the crop of the whole", "[cli]") {
  const ScanFile scan(body_with_inclusions(1, 12), whole_cone(48, 24));
  const double pixel = 0.625 / 1.5;
  const std::string flags = small_cone + "--method fbp ";
  std::ignore = scan.record(flags);
  const Vector crop = cropped_volume(scan.image(), {48, 48}, {5, 16}, {10, 24}, {20, 34});
  const RunRecord region = scan.record(flags + "--region 5:16,10:24,20:34");
  CHECK(relative_error(scan.image(), crop) < 1e-4);
  CHECK(!region.residual);
  const RunRecord moved = scan.record(fmt::format("{} --size 14 --slices 11 --middle {},{},{}",
                                                  flags, 3 * pixel, 7 * pixel, 13.5 * pixel));
  CHECK(relative_error(scan.image(), crop) < 1e-4);
  for (const RunRecord* record : {&region, &moved}) {
    const auto [x, y, z] = record->voxels.value_or(Calibration{}).first_voxel;
    CHECK((Eigen::Vector3d(x, y, z) / pixel - Eigen::Vector3d(-3.5, 13.5, 18.5)).norm() < 1e-9);
  }
}

TEST_CASE("an iterative region is right although the object goes on outside it", "[cli][long]") {
  const auto [is_cone, method] =
      GENERATE(table<bool, std::string>({{true, ""}, {false, ""}, {false, "--correct none"}}));
  CAPTURE(is_cone, method);
  const double pixel = 0.625 / 1.5;
  const std::vector<Ellipsoid> body = body_with_inclusions(1, is_cone ? 12 : 500);
  const ScanFile scan(
      body, is_cone ? whole_cone(48, 24) : StackGeometry{{even_angles(20), 48, pixel}, 3, false});
  const std::string flags =
      (is_cone ? small_cone : fmt::format("--angles 0:180 --spacing {} ", pixel)) + method;
  const Range slices = is_cone ? Range{12, 21} : Range{0, 1};
  const auto crop = [&](const Vector& volume) {
    return cropped_volume(volume, {48, 48}, slices, {14, 30}, {26, 42});
  };
  const Vector truth = crop(digitize(body, {{48, pixel}, is_cone ? 48 : 1}));
  std::ignore = scan.record(flags);
  const double error_of_crop = relative_error(crop(scan.image()), truth);
  for (const std::string& part :
       {fmt::format(" --region {}14:30,26:42", is_cone ? "12:21," : ""),
        fmt::format(" --size 16 --middle {},{}{}", 10 * pixel, 2 * pixel,
                    is_cone ? fmt::format(",{} --slices 9", 7.5 * pixel) : "")}) {
    CAPTURE(part);
    CHECK(scan.record(flags + part).warnings.empty());
    CHECK(relative_error(scan.image(), truth) < 1.2 * error_of_crop);
  }
}

TEST_CASE("an iterative cone beam in slabs is as good as in one piece, with no seam",
          "[cli][long]") {
  StackGeometry geometry = whole_cone(32, 20);
  geometry.rows = 112;
  geometry.plane.fan = FanBeam{120, 180};
  const std::vector<Ellipsoid> body = body_with_inclusions(-4, GENERATE(24, 60));
  const ScanFile scan(body, geometry, 2e4);
  const std::string flags =
      "--cone --angles 0:360 --spacing 0.9375 --source-distance 120 --detector-distance 180";
  const Vector truth = digitize(body, {{32, 0.625}, 112});
  const auto errors_by_slice = [&]() -> Eigen::ArrayXf {
    return (scan.image() - truth).reshaped(32 * 32, 112).colwise().norm();
  };
  std::ignore = scan.record(flags);
  const Eigen::ArrayXf whole = errors_by_slice();
  const RunRecord record = scan.record(flags + " --memory 0.083");
  REQUIRE(slabs_of(record) > 2);
  CHECK(record.warnings.empty());
  const Eigen::ArrayXf parts = errors_by_slice();
  CHECK(parts.matrix().norm() < 1.1 * whole.matrix().norm());
  CHECK((parts < 1.1 * whole + 0.1 * whole.mean()).all());
}

TEST_CASE("a part of the detector and of the views gives what a file of just those gives",
          "[cli]") {
  const Scratch scratch;
  const Vector flat = Dice(2).vector(1600, 900, 1100);
  const Vector counts =
      (-head_stack(whole_cone(40, 20))).array().exp() * flat.replicate(20, 1).array();
  const auto save = [&](const std::string& name, const std::vector<Index>& shape,
                        const Vector& values) {
    return scratch.file(name, npy_header(shape).append(bytes_of(values)));
  };
  const auto run = [&](const std::string& flags, const std::string& data,
                       const std::string& field) {
    expect_exit(0, "reconstruct --method fbp --slice-axis 1 " + flags,
                {"--flat", field, "--out", scratch / "out", data});
    return volume_in(scratch / "out");
  };
  const std::string layout =
      GENERATE("--cone --source-distance 40 --detector-distance 60 --spacing 0.75", "--slice all");
  const std::string flags = layout + GENERATE(" --bin 1", " --bin 2");
  const Vector found =
      run(flags + " --angles 0:360 --use-rays 3:35 --use-rows 5:29 --skip-views 0,16:20",
          save("all.npy", {20, 40, 40}, counts), save("flat.npy", {40, 40}, flat));
  CHECK(same_bits(found, run(flags + " --angles 18:288 --center 16.5" +
                                 (layout.starts_with("--cone") ? " --center-row 14.5" : ""),
                             save("part.npy", {15, 24, 32},
                                  cropped_volume(counts, {40, 40}, {1, 16}, {5, 29}, {3, 35})),
                             save("flat.npy", {24, 32},
                                  cropped_volume(flat, {40, 40}, {0, 1}, {5, 29}, {3, 35})))));
}

TEST_CASE("a range outside the data is refused from the header, with the sizes", "[cli]") {
  // The file holds only NaN, for which any look at the data gives another refusal.
  const Scratch scratch;
  const Words paths = {
      "--out", scratch / "out",
      scratch.file("a.npy",
                   npy_header({10, 20, 30}).append(bytes_of(Vector::Constant(6000, NAN))))};
  for (const auto& [flags, words] : std::vector<std::pair<std::string, Words>>{
           {"--use-rays 5:31", {"--use-rays", "0:30"}},
           {"--use-rows=-1:4", {"--use-rows", "0:20"}},
           {"--skip-views 3,10", {"--skip-views", "0 to 9"}},
           {"--skip-views 0:10", {"none of the 10"}},
           {"--use-rows 4:9 --slice 9", {"4 to 8"}},
           {"--region 0:31,0:5", {"rows", "0:30"}},
           {"--slice all --region 0:5,0:5", {"20 x 30 x 30"}},
           {"--cone --source-distance 90 --detector-distance 99 --region 3:21,:,:",
            {"slices", "0:20"}},
           {"--middle 1,2,3", {"only a cone"}},
           {"--paganin 100 --energy 20", {"--propagation"}},
           {"--write npy,gif", {"--write", "nrrd"}},
           {"--bits 16", {"--write"}},
           {"--write tiff --range 0:1", {"--bits"}}}) {
    expect_refusal("reconstruct --slice-axis 1 --angles 0:360 " + flags, paths, words);
  }
}

TEST_CASE("a file that cannot be written whole does not appear", "[cli]") {
  const SimulatedFolder scan;
  const std::string format = GENERATE("npy", "tiff", "tiff-folder", "nrrd", "mrc", "hdf5");
  // The race detector would write a large temporary file of its own.
  const ProcessResult result =
      run_process({"sh", "-c", R"(ulimit -f 100; TMPDIR=/dev/null exec "$0" "$@")", SUPTOMO_PROGRAM,
                   "reconstruct", scan.sinogram, "--method=fbp", "--size=200", "--pixel=0.1",
                   "--write", format, "--out", scan.out});
  CAPTURE(format, result.errors);
  CHECK(result.exit_code == 1);
  CHECK_THAT(result.errors, Says("cannot write"));
  for (const auto& entry : std::filesystem::recursive_directory_iterator(scan.out)) {
    CHECK(entry.is_directory());
  }
}

TEST_CASE("a run removes the formats of the run before it", "[cli]") {
  const SimulatedFolder scan;
  expect_exit(0, "reconstruct --method fbp --write npy,tiff-folder,mrc --out",
              {scan.out, scan.sinogram});
  expect_exit(0, "reconstruct --method fbp --write nrrd --out", {scan.out, scan.sinogram});
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(scan.out)) {
    names.insert(entry.path().filename());
  }
  CHECK(names ==
        std::set<std::string>{"history.csv", "image.nrrd", "image.png", "report.html", "run.json"});
}

TEST_CASE("center gives each center's own slice, and info the cost of a run", "[cli]") {
  const SimulatedFolder scan;
  expect_exit(0, "center --centers 10:12:1 --out", {scan.out, scan.sinogram});
  expect_exit(0, "center --centers 18.5:20.5:0.5 --use-rays 2: --out", {scan.out, scan.sinogram});
  CHECK_THAT(read_file(scan.out + "/centers.csv"), Says("3,20,center_00020.00.png"));
  CHECK(std::distance(std::filesystem::directory_iterator(scan.out), {}) == 4 + 2);
  expect_exit(0, "reconstruct --method fbp --filter hann --center 19 --use-rays 2: --out",
              {scan.scratch / "one", scan.sinogram});
  CHECK(same_bits(open_written_npy(scan.out + "/centers.npy").read(1),
                  image_in(scan.scratch / "one")));
  expect_refusal("center --centers 30:50:1", {"--out", scan.out, scan.sinogram}, {"0:40"});
  CHECK_THAT(expect_exit(0, "info --method fbp", {scan.sinogram}).output,
             Says("about 80 MB") && Says("roughly"));
}

}  // namespace
}  // namespace suptomo
