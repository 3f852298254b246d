#include "io/formats/formats.hpp"
#include "io/geometry_settings.hpp"
#include "runs/record/history.hpp"
#include "runs/recorded_run.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

const Path format1 = Path(SUPTOMO_TESTS_FOLDER) / "runs/format1";

TEST_CASE("a geometry file and a record of release 1.0 describe the run that they did", "[runs]") {
  const GeometrySettings settings = read_geometry_file(format1 / "geometry.toml");
  const Array sinogram = read_array(format1 / "sinogram.npy");
  const ScanGeometry geometry = settings.scan(sinogram.shape);
  CHECK(geometry == ScanGeometry{even_angles(8), 14, 1.5});
  CHECK(settings.grid(geometry) == Grid{12, 1.5});
  const Json identity = run_identity({geometry, settings.grid(geometry), sinogram.values}, {});
  CHECK(why_unfinished(format1 / "finished", identity).value_or("is whole") == "is whole");
}

TEST_CASE("a checkpoint of release 1.0 goes on to that release's image", "[runs]") {
  const Scratch scratch;
  const Path out = scratch / "out";
  write_file(out / "checkpoint.bin", read_file(format1 / "stopped/checkpoint.bin"));
  CHECK_THAT(expect_exit(0, "reconstruct --resume --out", {out, format1 / "sinogram.npy"}).errors,
             Says("resuming at iteration 2"));
  CHECK(relative_error(image_in(out), image_in(format1 / "finished")) < 1e-3);
  CHECK(read_history(out / "history.csv").size() ==
        read_history(format1 / "finished/history.csv").size());
  const Json record = read_object(out / "run.json");
  const Json old_record = read_object(format1 / "stopped/run.json");
  for (const auto& [key, value] : old_record.items()) {
    CAPTURE(key);
    CHECK(record.at(key).type_name() == std::string(value.type_name()));
  }
}

TEST_CASE("a volume goes on from a slice's checkpoint of release 1.0", "[runs]") {
  const Scratch scratch;
  const Path slice = scratch / "out/slices/00000";
  write_file(slice / "checkpoint.bin", read_file(format1 / "stopped/checkpoint.bin"));
  CHECK_THAT(expect_exit(0, "reconstruct --slice all --resume --out",
                         {scratch / "out", format1 / "sinogram.npy"})
                 .errors,
             Says("resuming at iteration 2"));
  CHECK(relative_error(image_in(slice), image_in(format1 / "finished")) < 1e-3);
}

TEST_CASE("a half-done volume of release 1.0 is finished under its rule", "[runs]") {
  const Scratch scratch;
  const Path finished = scratch / "out/slices/00001";
  for (const char* file : {"run.json", "image.npy", "history.csv"}) {
    write_file(finished / file, read_file(format1 / "finished" / file));
  }
  const std::string slice(bytes_of(read_array(format1 / "sinogram.npy").values));
  const Words paths = {scratch / "out",
                       scratch.file("stack.npy", npy_header({2, 8, 14}) + slice + slice),
                       "--geometry", format1 / "geometry.toml"};
  const std::string command = "reconstruct --slice all --slice-axis 0 ";
  CHECK_THAT(expect_exit(0, command + "--out", paths).errors, Says("begun without corrections"));
  CHECK(read_file(finished / "run.json") == read_file(format1 / "finished/run.json"));
  CHECK(relative_error(image_in(scratch / "out/slices/00000"), image_in(finished)) < 1e-3);

  // Corrections that are asked for replace that work. So does the default after an explicit none.
  const auto is_corrected = [&](const std::string& flags) {
    expect_exit(0, command + flags + "--out", paths);
    return read_object(finished / "run.json").contains("corrections");
  };
  CHECK(!is_corrected(""));
  CHECK(is_corrected("--correct auto "));
  CHECK(!is_corrected("--correct none "));
  CHECK(is_corrected(""));
}

}  // namespace
}  // namespace suptomo
