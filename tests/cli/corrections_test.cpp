#include "io/formats/formats.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

TEST_CASE("a corrected run says what it did, and resumes to the same bytes", "[cli]") {
  const SimulatedFolder scan;
  Array counts = read_array(scan.sinogram);
  counts.values = 5000 * (-counts.values).array().exp();
  counts.values.segment(200, 40) *= 0.8F;
  counts.values({61, 300}).setZero();
  const std::string file = scan.scratch.file("scan/counts.npy", npy_bytes(counts));
  const std::string flags = "reconstruct --flat 5000 ";
  CHECK_THAT(expect_exit(0, flags + "--out", {scan.scratch / "whole", file}).errors,
             Says("a drift of") && Says("2 dead measurements left out"));
  const Json record = read_object(scan.scratch / "whole/run.json");
  CHECK(record.at("corrections").value("drift", 0.0) ==
        Approx(-std::log(0.8) / std::sqrt(18)).epsilon(0.15));
  CHECK(record.at("proximity") <= record.at("epsilon"));
  const Json measured = Json::parse(
      expect_exit(0, "evaluate --flat 5000", {scan.scratch / "whole/image.npy", "--sinogram", file})
          .output);
  CHECK(record.at("residual") == measured.at("residual"));

  expect_exit(3, flags + "--max-iterations 7 --out", {scan.out, file});
  expect_refusal("reconstruct --flat 5000 --correct drift --resume", {"--out", scan.out, file},
                 {"other settings"});
  CHECK_THAT(expect_exit(0, flags + "--resume --out", {scan.out, file}).errors,
             Says("resuming at iteration 7"));
  CHECK(same_bits(image_in(scan.out), image_in(scan.scratch / "whole")));

  expect_refusal("reconstruct --correct ring", {"--out", scan.out, scan.sinogram}, {"rings,drift"});
  expect_refusal("reconstruct --correct auto --method fbp", {"--out", scan.out, scan.sinogram},
                 {"--method auto"});
}

TEST_CASE("the slices of a stack share one plan, in shards too", "[cli]") {
  const SimulatedFolder scan;
  const Vector slice = read_array(scan.sinogram).values;
  std::string bytes = npy_header({4, 18, 40});
  for (const float factor : {0.0F, 1.0F, 0.5F, 2.0F}) {
    bytes += bytes_of(factor * slice);
  }
  const std::string stack = scan.scratch.file("scan/stack.npy", bytes);
  const std::string command = "reconstruct --slice all ";
  expect_exit(0, command + "--out", {scan.scratch / "local", stack});
  for (const char* part : {"--shard 0/2", "--shard 1/2", "--gather"}) {
    expect_exit(0, command + part + " --out", {scan.out, stack});
  }
  CHECK((read_file(scan.out + "/image.npy") == read_file(scan.scratch / "local/image.npy")));
  CHECK(read_object(scan.out + "/slices/00000/run.json").at("plan") ==
        read_object(scan.out + "/slices/00003/run.json").at("plan"));
}

TEST_CASE("a wrong geometry is refused or warned of, and a blank image is no success", "[cli]") {
  const Scratch scratch;
  const std::string out = scratch / "out";
  expect_exit(0,
              "simulate --phantom chest --views 40 --rays 48 --spacing 0.42 --size 48 --angles "
              "0:360 --flaws drift --photons 1e5 --out",
              {scratch / "scan"});
  Array sinogram = read_array(scratch / "scan/sinogram.npy");
  const std::string counts = scratch.file("counts.npy", read_file(scratch / "scan/counts.npy"));
  const auto codes = [&] {
    Words found;
    const Json record = read_object(out + "/run.json");
    for (const Json& warning : record.at("warnings")) {
      found.push_back(warning.at("code"));
    }
    return found;
  };
  CHECK_THAT(expect_exit(2, "reconstruct --flat 1e5 --out", {out, counts}).errors,
             Says("no angles are given") && Says("--angles=0:360") && Says("--force"));
  CHECK(!exists(Path(out) / "image.npy"));
  CHECK_THAT(expect_exit(0, "reconstruct --flat 1e5 --force --quiet --out", {out, counts}).errors,
             Says("warning: the views span 360"));
  CHECK(codes() == Words{"angles"});
  expect_exit(0, "reconstruct --flat 1e5 --angles 0:360 --center 26 --slice all --out",
              {out, counts});
  CHECK(codes() == Words{"center"});

  sinogram.values *= -1;
  const std::string negative = scratch.file("negative.npy", npy_bytes(sinogram));
  expect_refusal("reconstruct --angles 0:360", {"--out", out, negative}, {"--negate"});
  expect_exit(3, "reconstruct --angles 0:360 --correct none --out", {out, negative});
  CHECK(codes() == Words{"sign", "blank"});
  expect_exit(0, "reconstruct --angles 0:360 --negate --hardening 0.1 --out", {out, negative});
  CHECK(codes().empty());
  expect_refusal("reconstruct --hardening 1,x", {"--out", out, negative}, {"C2,C3"});
  expect_refusal("simulate --flaws ring", {"--out", out}, {"rings,drift"});
}

TEST_CASE("only a half acquisition without a size makes the image larger", "[cli]") {
  const Scratch scratch;
  expect_exit(0,
              "simulate --phantom chest --views 60 --rays 40 --spacing 0.3 --center 5 --angles "
              "0:360 --size 8 --out",
              {scratch / "scan"});
  const Words paths = {scratch / "out",
                       scratch.file("half.npy", read_file(scratch / "scan/sinogram.npy"))};
  expect_exit(0, "reconstruct --method fbp --angles 0:360 --center auto --out", paths);
  CHECK(std::sqrt(image_in(paths[0]).size()) == Approx(2 * 34 + 1).margin(1));
  expect_exit(0, "reconstruct --method fbp --angles 0:360 --center auto --size 40 --out", paths);
  CHECK(image_in(paths[0]).size() == Index{40} * 40);
}

}  // namespace
}  // namespace suptomo
