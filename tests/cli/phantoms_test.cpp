#include <set>

#include "io/formats/formats.hpp"
#include "io/open_file.hpp"
#include "phantom/standard.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

Vector simulated(const Scratch& scratch, const std::string& flags, const std::string& phantom,
                 const std::string& name) {
  expect_exit(0, "simulate " + flags, {"--phantom", phantom, "--out", scratch / name});
  return read_volume(scratch / (name + "/sinogram.npy")).second;
}

TEST_CASE("each view of a list of shapes holds their mass", "[cli]") {
  const Scratch scratch;
  const std::string file = scratch.file(
      "shapes.toml",
      "[[shape]]\nkind = 'rectangle'\ncenter = [1, 2]\nradii = [3, 1]\nangle = 25\ndensity = 0.1\n"
      "[[shape]]\nradii = 2\ndensity = 0.05\n[[shape]]\nkind = 'triangle'\nradii = [1, 4]\ndensity "
      "= 0.2\n");
  const double mass = 0.1 * 12 + 0.05 * 4 * std::numbers::pi + 0.2 * 4;
  const Vector data =
      simulated(scratch, "--emission --counts 1e13 --views 7 --size 64 --pixel 0.2", file, "scan");
  const Vector truth = read_array(scratch / "scan/phantom.npy").values;
  const Eigen::VectorXf views = data.reshaped(Eigen::AutoSize, 7).colwise().sum() * 0.2F;
  CHECK(relative_error(views, Vector::Constant(7, truth.sum() * 0.04F)) < 2e-3);
  simulated(scratch, "--views 1 --size 64 --pixel 0.2", file, "plain");
  CHECK(read_array(scratch / "plain/phantom.npy").values.sum() * 0.04 ==
        Approx(mass).epsilon(2e-3));

  for (const auto& [text, words] :
       {std::pair("[[shape]]\nradii = 1\ndensty = 1", "line 3: there is no key 'densty'"),
        {"[[shape]]\ndensity = 1\nradii = [1, 0]", "line 3: radii"},
        {"[[shape]]\nradii = 1", "line 1: this shape has no density"},
        {"format = 2", "newer suptomo"}}) {
    expect_refusal("simulate",
                   {"--phantom", scratch.file("bad.toml", text), "--out", scratch / "bad"},
                   {words});
  }
}

TEST_CASE("FORBILD's head has only the densities of its table", "[cli]") {
  Specimen head({.grid = {500, forbild_width / 500}});
  head.cut_objects = forbild_head();
  std::set<long> densities;
  for (const float value : digitize(head, 1)) {
    densities.insert(std::lround(1e4 * value / water_attenuation));
  }
  for (const long expected : {0, 10450, 10475, 10500, 10525, 10550, 10600, 18000}) {
    CHECK(densities.erase(expected) == 1);
  }
  CHECK(densities.empty());
}

TEST_CASE("a fine image of a phantom gives that phantom's scan", "[cli]") {
  const auto [layout, fine] = GENERATE(table<std::string, std::string>(
      {{"--rays 30 --spacing 0.7", "--size 192 --pixel 0.09375"},
       {"--rays 30 --spacing 1.1 --source-distance 40 --detector-distance 60 --center 13",
        "--size 192 --pixel 0.09375"},
       {"--cone --rays 24 --rows 24 --spacing 1.2 --source-distance 60 --detector-distance 90 "
        "--tilt 5",
        "--cone --size 72 --pixel 0.25"},
       {"--rays 24 --rows 12 --spacing 0.8 --row-spacing 1.5", "--cone --size 72 --pixel 0.25"}}));
  const Scratch scratch;
  simulated(scratch, "--views 1 " + fine, "shepp-logan", "fine");
  const std::string flags = "--views 5 --photons 0 --size 24 --pixel 0.75 " + layout;
  const Vector exact = simulated(scratch, flags, "shepp-logan", "exact");
  CHECK(relative_error(simulated(scratch, flags, scratch / "fine/phantom.npy", "image"), exact) <
        0.06);
  CHECK(read_volume(scratch / "image/phantom.npy").second.sum() ==
        Approx(read_volume(scratch / "exact/phantom.npy").second.sum()).epsilon(0.05));
}

TEST_CASE("a cone with a given spacing still sees the whole of an image", "[cli]") {
  const Scratch scratch;
  simulated(scratch, "--views 1 --cone --size 32", "shepp-logan", "fine");
  const Vector data = simulated(scratch, "--cone --views 4 --photons 0 --scatter 0 --spacing 0.5",
                                scratch / "fine/phantom.npy", "scan");
  const auto views = Eigen::ArrayXXf::Map(data.data(), 16, data.size() / 16);
  CHECK(views.row(0).maxCoeff() < 0.5 * views.maxCoeff());
  CHECK(views.row(15).maxCoeff() < 0.5 * views.maxCoeff());
}

TEST_CASE("an image at the grid's own size is the truth, but does not fit its data exactly",
          "[cli]") {
  const Scratch scratch;
  const Array image{{20, 20}, Dice(1).vector(400, 0, 255)};
  write_array(scratch / "image.npy", image);
  const Vector data =
      simulated(scratch, "--size 20 --photons 0 --scatter 0", scratch / "image.npy", "scan");
  CHECK(relative_error(read_array(scratch / "scan/phantom.npy").values, image.values) < 1e-5);
  CHECK(data.head(data.size() / 60).maxCoeff() == Approx(4).margin(0.5));
  const Json measures =
      Json::parse(expect_exit(0, "evaluate",
                              {scratch / "image.npy", "--sinogram", scratch / "scan/sinogram.npy"})
                      .output);
  CHECK(measures["residual"].get<double>() > 0.01 * data.norm());
  CHECK_THAT(expect_exit(0, "simulate --pixel 1",
                         {"--phantom", scratch / "image.npy", "--out", scratch / "dark"})
                 .errors,
             Says("count no photon"));

  write_png(scratch / "wide.png", {{10, 40}, image.values}, Window{0, 255});
  simulated(scratch, "--size 40", scratch / "wide.png", "png");
  const Vector middle = read_array(scratch / "png/phantom.npy").values.segment(Index{15} * 40, 400);
  CHECK(relative_error(255 * middle, image.values) < 0.005);
}

TEST_CASE("EM undoes the factors and the background of any layout", "[cli][long]") {
  const auto [layout, reading] = GENERATE(
      table<std::string, std::string>({{"", ""},
                                       {"", "--use-views 1:31 --every 2"},
                                       {"--rows 4 --row-spacing 1", "--slice all --slice-axis 1"},
                                       {"--rows 4 --row-spacing 1", "--joint --slice-axis 1"},
                                       {"--cone", ""}}));
  const Scratch scratch;
  const std::string flags = "--emission --counts 1e7 --size 24 --rays 24 --views 32 " + layout;
  simulated(scratch, flags, "shepp-logan", "plain");
  const auto [lengths, plain] = read_volume(scratch / "plain/sinogram.npy");
  FileSet files;
  add_npy(files, scratch / "factors.npy",
          {lengths.begin() + (layout.empty() ? 1 : 0), lengths.end()},
          Dice(2).vector(plain.size(), 0.1, 1));
  files.commit();
  const std::string model = fmt::format(" --background {} ", plain.mean());
  expect_exit(0, "simulate --phantom shepp-logan " + flags + model,
              {"--factors", scratch / "factors.npy", "--out", scratch / "scan"});
  const ProcessResult run = expect_exit(0, "reconstruct --algorithm osem " + reading + model,
                                        {scratch / "scan/sinogram.npy", "--factors",
                                         scratch / "factors.npy", "--out", scratch / "out"});
  CHECK_THAT(run.errors, !Says("warning"));
  expect_exit(0, "reconstruct --algorithm osem " + reading,
              {scratch / "scan/sinogram.npy", "--out", scratch / "unaware"});
  const auto error = [&](const std::string& result) {
    return relative_error(read_volume(scratch / result + "/image.npy").second,
                          read_volume(scratch / "scan/phantom.npy").second);
  };
  CHECK(error("out") < 0.5 * error("unaware"));
  expect_refusal("reconstruct --background 1",
                 {scratch / "plain/sinogram.npy", "--out", scratch / "no"},
                 {"needs --algorithm em"});
}

}  // namespace
}  // namespace suptomo
