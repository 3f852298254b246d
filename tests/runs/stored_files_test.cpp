#include "io/geometry_settings.hpp"
#include "runs/history.hpp"
#include "runs/identity.hpp"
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

}  // namespace
}  // namespace suptomo
