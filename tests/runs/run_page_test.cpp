#include "runs/page/run_page.hpp"

#include "io/drawing/html_page.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

TEST_CASE("base64 gives the test vectors of RFC 4648", "[runs]") {
  CHECK(base64("").empty());
  CHECK(base64("f") == "Zg==");
  CHECK(base64("fo") == "Zm8=");
  CHECK(base64("foobar") == "Zm9vYmFy");
  CHECK(base64("\xFF\xFE\xFD") == "//79");
}

TEST_CASE("a page keeps the means of blocks, also of the smaller ones at the edges", "[runs]") {
  ShownValues shown({3, 5}, 2);
  shown.add(Vector::LinSpaced(15, 0, 14));
  CHECK(shown.block() == Shape{2, 3});
  CHECK(shown.values() == Eigen::Vector4f(3.5, 6, 11, 13.5));
}

TEST_CASE("a page holds few values of any volume, and its middle slice", "[runs]") {
  const auto [count, size] = GENERATE(table<int, int>({{1, 700}, {4, 64}, {10, 485}, {2000, 300}}));
  std::vector<int> slices(count);
  std::iota(slices.begin(), slices.end(), 7);
  const Shape shape{size, size};
  const ShownValues shown = shown_volume(
      {shape, count, [&](int /*slice*/) -> Vector { return Vector::Zero(shape.size()); }}, 7);
  CHECK(shown.values().size() <= Index{640} * 640);
  CHECK(std::ssize(shown.slices()) >= std::min(count, 9));
  CHECK(shown.slices()[shown.slices().size() / 2] == slices[count / 2]);
}

TEST_CASE("a run's page says what went wrong, and keeps a file's name as text", "[runs]") {
  const SimulatedFolder scan;
  const Path named = scan.scratch / "scan/<b>&.npy";
  std::filesystem::copy_file(scan.sinogram, named);
  expect_exit(3, "reconstruct --epsilon 0 --max-iterations 2 --out", {scan.out, named});
  CHECK_THAT(read_file(Path(scan.out) / "report.html"),
             Says("Warning:</strong> The run reached its limit") && Says("&#60;b&#62;&#38;.npy") &&
                 !Says("<b>"));
}

}  // namespace
}  // namespace suptomo
