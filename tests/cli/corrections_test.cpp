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
  const std::string flags = "reconstruct --flat 5000 --correct auto ";
  CHECK_THAT(expect_exit(0, flags + "--out", {scan.scratch / "whole", file}).errors,
             Says("a drift of") && Says("2 dead readings left out"));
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
  const std::string command = "reconstruct --correct auto --slice all ";
  expect_exit(0, command + "--out", {scan.scratch / "local", stack});
  for (const char* part : {"--shard 0/2", "--shard 1/2", "--gather"}) {
    expect_exit(0, command + part + " --out", {scan.out, stack});
  }
  CHECK((read_file(scan.out + "/image.npy") == read_file(scan.scratch / "local/image.npy")));
  CHECK(read_object(scan.out + "/slices/00000/run.json").at("plan") ==
        read_object(scan.out + "/slices/00003/run.json").at("plan"));
}

}  // namespace
}  // namespace suptomo
