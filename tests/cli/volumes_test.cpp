#include <tiffio.h>

#include "tests/support/scan_files.hpp"

namespace suptomo {
namespace {

struct SimulatedStack {
  explicit SimulatedStack(const std::string& flags) {
    expect_exit(0, "simulate " + flags + " --out", {scratch / "scan"});
  }

  /// Reconstructs into a folder of this name, and gives the volume.
  [[nodiscard]] Vector run(const std::string& flags, const std::string& name, int code = 0) const {
    expect_exit(code, "reconstruct " + flags + " --out", {scratch / name, stack});
    return volume_in(scratch / name);
  }
  [[nodiscard]] Vector truth() const { return read_volume(scratch / "scan/phantom.npy").second; }

  Scratch scratch;
  std::string stack = scratch / "scan/sinogram.npy";
};

TEST_CASE("a volume has the same bits on any threads, and after a resume from any stage",
          "[cli][long]") {
  const SimulatedStack scan("--cone --views 12 --rays 36 --rows 28 --photons 1e4 --tilt 1");
  const Vector whole = scan.run("--threads 1", "whole");
  const int passes = read_object(scan.scratch / "whole/run.json").at("iterations");
  for (const int limit : {6, 12, passes - 16, passes - 2}) {
    std::ignore =
        scan.run(fmt::format("--threads 2 --resume --max-iterations {}", limit), "parts", 3);
  }
  CHECK(same_bits(scan.run("--threads 3 --resume", "parts"), whole));
  CHECK(!std::filesystem::exists(scan.scratch / "parts/checkpoint.bin"));
}

TEST_CASE("project, reconstruct, evaluate and info agree on a cone beam", "[cli]") {
  const SimulatedStack scan(
      "--cone --views 10 --rays 30 --rows 26 --slices 24 --center-row 13 --photons 0");
  const std::string geometry = scan.scratch / "scan/geometry.toml";
  const std::string phantom = scan.scratch / "scan/phantom.npy";
  expect_exit(0, "project --geometry", {geometry, "--out", scan.scratch / "made.npy", phantom});
  const auto [lengths, made] = read_volume(scan.scratch / "made.npy");
  CHECK(lengths == std::array{10, 26, 30});
  CHECK(relative_error(made, read_volume(scan.stack).second) < 0.05);

  const Vector volume = scan.run("--method fbp --tiff", "out");
  const Json record = read_object(scan.scratch / "out/run.json");
  const Json measured =
      Json::parse(expect_exit(0, "evaluate --sinogram",
                              {scan.stack, "--truth", phantom, scan.scratch / "out/image.npy"})
                      .output);
  CHECK(measured.at("residual").get<double>() == Approx(record.at("residual").get<double>()));
  CHECK(measured.at("tv") == record.at("tv"));
  CHECK(measured.value("rmse", 0.0) ==
        Approx((volume - scan.truth()).norm() / std::sqrt(volume.size())));
  CHECK_THAT(expect_exit(0, "info", {scan.stack}).output,
             Says("cone") && Says("24 slices of 30 x 30"));

  CHECK(same_bits(read_volume(scan.scratch / "out/image.tif").second, volume));
  const std::string tiff = read_file(scan.scratch / "out/image.tif");
  CHECK_THAT(tiff, Says(fmt::format("images=24\nslices=24\nunit=cm\nspacing={}\n",
                                    record.at("geometry").value("pixel", 0.0))));
  CHECK(tiff.ends_with(bytes_of(volume)));  // ImageJ reads the values in one piece.
}

TEST_CASE("what a volume cannot do is refused before it starts", "[cli]") {
  const SimulatedStack scan("--cone --views 6 --rays 12");
  const Words paths = {"--out", scan.scratch / "out", scan.stack};
  expect_refusal("reconstruct --method map", paths, {"not offered"});
  expect_refusal("reconstruct --blobs 1", paths, {"not offered"});
  expect_refusal("reconstruct --slice 3", paths, {"--slices"});
  expect_refusal("reconstruct --method fbp --center-row 40", paths, {"no ray meets"});
  expect_refusal("reconstruct --rows 11", paths, {"12 rows"});
  expect_refusal("reconstruct --size 900 --pixel 0.02 --slices 900 --memory 1", paths,
                 {"GB of memory", "--bin"});
  CHECK(!std::filesystem::exists(scan.scratch / "out/image.npy"));
  const SimulatedFolder slice;
  expect_refusal("reconstruct --cone", {"--out", slice.out, slice.sinogram}, {"need a stack"});
  expect_refusal("reconstruct --tilt 2", {"--out", slice.out, slice.sinogram}, {"no effect"});
}

TEST_CASE("joined slices beat single ones on a noisy stack, whole or in slabs", "[cli][long]") {
  const SimulatedStack scan("--views 20 --rays 56 --rows 40 --row-spacing 0.2 --photons 2e3");
  const double alone = relative_error(scan.run("--slice all", "alone"), scan.truth());
  const Vector joined = scan.run("--joint", "joined");
  CHECK(relative_error(joined, scan.truth()) < 0.9 * alone);
  // The head brushes the detector's ends in some views, which is no drift.
  CHECK(!read_object(scan.scratch / "joined/run.json").at("corrections").contains("drift"));
  const Vector slabs = scan.run("--joint --memory 0.084", "slabs");
  CHECK(read_object(scan.scratch / "slabs/run.json").at("slabs").size() > 1);
  CHECK(relative_error(slabs, scan.truth()) < 0.9 * alone);
  CHECK(relative_error(slabs, joined) < 0.03);
}

TEST_CASE("binning averages the counts and the flat field, and flags count unbinned pixels",
          "[cli]") {
  // Each pixel of a coarse detector is cut into 2 x 2, with a spare row and column.
  const StackGeometry coarse = whole_cone(16, 8);
  const Vector stack = head_stack(coarse);
  const Vector gains = Dice(41).vector(Index{33} * 33, 500, 1500);
  Vector counts = gains.replicate(8, 1);
  for (Index at = 0; at < counts.size(); ++at) {
    counts[at] *= std::exp(-stack[(at / 33 / 33 * 16 + std::min<Index>(at / 33 % 33 / 2, 15)) * 16 +
                                  std::min<Index>(at % 33 / 2, 15)]);
  }
  const Scratch scratch;
  expect_exit(
      0,
      "reconstruct --cone --angles 0:360 --source-distance 40 --detector-distance 60 --spacing "
      "0.9375 --bin 2 --center 15.5 --center-row 15.5 --method fbp --filter hann --flat",
      {scratch.file("flat.npy", npy_bytes({{33, 33}, gains})), "--out", scratch / "out",
       scratch.file("fine.npy", npy_header({8, 33, 33}) + std::string(bytes_of(counts)))});
  CHECK(relative_error(volume_in(scratch / "out"),
                       reconstruct_volume(coarse, {{16, 1.25}, 16}, stack,
                                          {.method = Method::fbp, .filter = Filter::hann})
                           .image) < 1e-4);
}

/// Writes a scan as 16-bit TIFFs.
void write_projections(const Scratch& scratch, const std::string& prefix,
                       const StackGeometry& geometry, double white) {
  const Vector stack = head_stack(geometry);
  std::filesystem::create_directories(scratch / "scan");
  for (int view = 0; view < geometry.plane.views(); ++view) {
    Eigen::ArrayX<std::uint16_t> levels =
        (static_cast<float>(white) *
         (-stack.segment(view * geometry.view_size(), geometry.view_size()).array()).exp())
            .round()
            .cast<std::uint16_t>();
    TIFF* tiff =
        TIFFOpen((scratch / fmt::format("scan/{}{:04}.tif", prefix, view + 1)).c_str(), "w");
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, geometry.plane.rays);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, geometry.rows);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 16);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFWriteEncodedStrip(tiff, 0, levels.data(), 2 * levels.size());
    TIFFClose(tiff);
  }
}

/// The center is found, and all else is read. So with that center, FDK must give the same volume.
void check_against_truth(const Path& folder, StackGeometry geometry) {
  const Vector stack = head_stack(geometry);
  const Json found = read_object(folder / "run.json").at("geometry");
  CHECK(found.value("center", 0.0) == Approx(geometry.plane.axis()).margin(0.3));
  CHECK(found.at("angles").at(1).get<double>() == Approx(geometry.plane.angles[1].value));
  geometry.plane.center = found.value("center", 0.0);
  const VolumeGrid grid{{geometry.plane.rays, geometry.plane.spacing_at_axis()}, geometry.rows};
  CHECK(relative_error(volume_in(folder),
                       reconstruct_volume(geometry, grid, stack, {.method = Method::fbp}).image) <
        2e-3);
}

TEST_CASE("a Nikon folder needs no geometry flag, whichever way it turned", "[cli]") {
  const Scratch scratch;
  const double sense = GENERATE(-1, 1);
  StackGeometry geometry = whole_cone(40, 36, {360 * sense});
  geometry.rows = 34;
  geometry.plane.center = 20.6;
  write_projections(scratch, "part [1]_", geometry, 60000);
  const std::string text =
      "[XTekCT]\r\nName=part "
      "[1]\r\nInputSeparator=_\r\nInputFolderName=\r\nVoxelsX=40\r\nSrcToObject="
      "40\r\nSrcToDetector=60.0\r\nDetectorPixelsX=40\r\nDetectorPixelsY=34\r\n"
      "DetectorPixelSizeX=0.75\r\nDetectorPixelSizeY=0,75\r\nDetectorOffsetX=0\r\nDetectorOffsetY="
      "0\r\nWhiteLevel=60000\r\nInitialAngle=0\r\n";
  const std::string description =
      scratch.file("scan/part [1].xtekct",
                   text + "Projections=36\r\nAngularStep=10\r\n[Xrays]\r\nXraykV=120\r\n");
  expect_exit(0, "reconstruct --method fbp --out", {scratch / "out", scratch / "scan"});
  check_against_truth(scratch / "out", geometry);
  CHECK(read_object(scratch / "out/run.json").at("warnings").empty());

  std::string table = "Projections\tFrames\n36\t1\nProjection\tAngle(deg)\tTime(s)\n";
  for (int view = 0; view < 36; ++view) {
    table += fmt::format("{}\t{}\t0.5\n", view + 1, 10 * view);
  }
  write_file(scratch / "scan/_ctdata.txt", table);
  write_file(description, text + "Projections=36\r\nAngularStep=1\r\n");
  expect_exit(0, "reconstruct --method fbp --out", {scratch / "listed", description});
  CHECK(same_bits(volume_in(scratch / "listed"), volume_in(scratch / "out")));
  write_file(description, text + "Projections=720\r\n");
  expect_refusal("reconstruct", {"--out", scratch / "out", description}, {"720 projections", "36"});
}

TEST_CASE("a Bruker folder needs no geometry flag", "[cli]") {
  const Scratch scratch;
  StackGeometry geometry = whole_cone(40, 38, {-228});
  geometry.center_row = 22;
  write_projections(scratch, "bone_", geometry, 57000);
  const std::string text =
      "[System]\nScanner=SkyScan1272\nCamera Pixel Size (um)=375\n[Acquisition]\nFilename "
      "Prefix=bone_\nNumber Of Files=   38\nNumber Of Rows=   40\nNumber Of Columns=   40\n"
      "Camera binning=2x2\nOptical Axis (line)=   17\nCamera to Source (mm)=60.000\nObject to "
      "Source (mm)=40.000\nImage Pixel Size (um)=500.0\nDepth (bits)=16\n"
      "Reference Intensity=57000\nRotation Step (deg)=6.000\nUse 360 Rotation=NO\nFlat Field "
      "Correction=ON\nRotation Direction=CC\nScanning Trajectory=ROUND\n";
  write_file(scratch / "scan/bone_.log", text);
  write_file(scratch / "scan/bone__rec.log", text);
  for (const char* other :
       {"scan/bone_arc.tif", "scan/bone__rec0001.tif", "scan/bone__rec0002.tif"}) {
    write_array(scratch / other, {{2, 2}, Vector::Ones(4)});
  }
  expect_exit(0, "reconstruct --method fbp --out", {scratch / "out", scratch / "scan"});
  CHECK(read_object(scratch / "out/run.json").at("warnings").empty());
  check_against_truth(scratch / "out", geometry);
}

}  // namespace
}  // namespace suptomo
