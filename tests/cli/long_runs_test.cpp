#include "io/formats/formats.hpp"
#include "io/open_file.hpp"
#include "runs/record/history.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

TEST_CASE("a run that is killed in the middle resumes to the same bytes", "[cli]") {
  const SimulatedFolder scan;
  const auto [signal, code] =
      GENERATE(std::pair("TERM", 130), std::pair("INT", 130), std::pair("KILL", 137));
  const std::string flags = "reconstruct --method paper --steering-steps 2 --epsilon 0 ";
  // It cannot end by itself, and is killed once it has kept an iterate.
  const std::string script = fmt::format(
      R"("$1" {} --max-iterations 1e9 --checkpoint-every 0 --save-every 20 --out "$2" "$3" &
         until [ -e "$2/iterates/000020.npy" ]; do kill -0 $! || exit; sleep 0.01; done; kill -{} $!; wait $!)",
      flags, signal);
  REQUIRE(
      run_process({"sh", "-c", script, "sh", SUPTOMO_PROGRAM, scan.out, scan.sinogram}).exit_code ==
      code);
  CHECK(read_object(scan.out + "/run.json").value("status", "none") ==
        (code == 130 ? "interrupted" : "none"));

  expect_refusal(flags + "--resume --every 2", {"--out", scan.out, scan.sinogram},
                 {"checkpoint.bin", "other settings"});
  Array other = read_array(scan.sinogram);
  other.values[9] += 0.01F;
  expect_refusal(flags + "--resume",
                 {"--out", scan.out, scan.scratch.file("scan/other.npy", npy_bytes(other))},
                 {"other data"});

  const std::string to_the_end = flags + "--max-iterations 3000 ";
  CHECK_THAT(expect_exit(3, to_the_end + "--resume --out", {scan.out, scan.sinogram}).errors,
             Says("resuming at"));
  expect_exit(3, to_the_end + "--out", {scan.scratch / "whole", scan.sinogram});
  CHECK(same_bits(image_in(scan.out), image_in(scan.scratch / "whole")));
}

TEST_CASE("a failed write gives exit code 1 and leaves earlier results whole", "[cli]") {
  const SimulatedFolder scan;
  expect_exit(0, "reconstruct --method fbp --out", {scan.out, scan.sinogram});
  const std::string earlier =
      read_file(scan.out + "/image.npy") + read_file(scan.out + "/run.json");
  const auto count_files = [&] {
    return std::distance(std::filesystem::directory_iterator(scan.out), {});
  };
  const auto files = count_files();
  // Given a folder for it, ThreadSanitizer would write a larger file than the limit allows.
  const ProcessResult full =
      run_process({"sh", "-c", R"(ulimit -f 4; TMPDIR="$2" exec "$0" reconstruct --out "$1" "$2")",
                   SUPTOMO_PROGRAM, scan.out, scan.sinogram});
  CHECK(full.exit_code == 1);
  CHECK_THAT(full.errors, Says("cannot write"));
  CHECK(read_file(scan.out + "/image.npy") + read_file(scan.out + "/run.json") == earlier);
  CHECK(count_files() == files);
}

TEST_CASE("a stack is reconstructed in shards, and gathered only when whole", "[cli]") {
  const SimulatedFolder scan;
  const Vector slice = read_array(scan.sinogram).values;
  std::string bytes = npy_header({3, 18, 40});
  for (const float factor : {1.0F, 2.0F, 4.0F}) {
    bytes += bytes_of(factor * slice);
  }
  const Words paths = {scan.out, scan.scratch.file("scan/stack.npy", bytes)};
  const std::string command = "reconstruct --method fbp --slice all ";
  expect_exit(0, command + "--shard 0/2 --out", paths);
  CHECK_THAT(expect_exit(1, command + "--gather --out", paths).errors, Says("slice 1 is missing"));
  CHECK(!std::filesystem::exists(scan.out + "/image.npy"));
  const auto written = std::filesystem::last_write_time(scan.out + "/slices/00000/image.npy");
  expect_exit(0, command + "--tiff --out", paths);
  CHECK((std::filesystem::last_write_time(scan.out + "/slices/00000/image.npy") == written));

  expect_exit(0, "reconstruct --method fbp --out", {scan.scratch / "one", scan.sinogram});
  for (const char* name : {"/image.npy", "/image.tif"}) {
    CHECK(to_array(open_data_file(scan.out + name).chosen().read(0, 2)).values ==
          4 * image_in(scan.scratch / "one"));
  }
}

TEST_CASE("a method that is cut short says so, although its image fits, and goes on", "[cli]") {
  const SimulatedFolder scan;
  const std::string method = GENERATE("exact", "auto", "asd-pocs --stop-cosine=-1");
  const std::string flags = "reconstruct --epsilon 1.5 --method " + method;
  expect_exit(0, flags + " --out", {scan.scratch / "whole", scan.sinogram});
  // The run is cut at a compatible iterate before its end.
  const History history = read_history(scan.scratch / "whole/history.csv");
  const auto cut = std::find_if(history.rbegin() + 1, history.rend(),
                                [](const Sample& sample) { return sample.proximity <= 1.5; });
  REQUIRE(cut != history.rend());
  CHECK_THAT(expect_exit(3, fmt::format("{} --max-iterations {} --out", flags, cut->iteration),
                         {scan.out, scan.sinogram})
                 .errors,
             Says("had not finished"));
  CHECK(read_object(scan.out + "/run.json").at("status") == "iteration-limit");
  CHECK_THAT(expect_exit(0, flags + " --resume --out", {scan.out, scan.sinogram}).errors,
             Says("resuming at"));
  CHECK(same_bits(image_in(scan.out), image_in(scan.scratch / "whole")));
}

TEST_CASE("the script for Slurm keeps a flag off, and the array within the cluster's limit",
          "[cli]") {
  const SimulatedFolder scan;
  const std::string tool =
      scan.scratch.file("bin/scontrol", "#!/bin/sh\necho 'MaxArraySize     = 7'\n");
  permissions(Path(tool), std::filesystem::perms::owner_all);
  const auto submit = [&](const std::string& flag) {
    return run_process({"env", "PATH=" + scan.scratch / "bin", "SLURM_CPUS_PER_TASK=",
                        SUPTOMO_PROGRAM, "reconstruct", scan.sinogram, "--slice=all", "--slurm",
                        "--tasks=20", "--print-script", flag, "--out", scan.out});
  };
  CHECK_THAT(submit("--tiff=false").output,
             Says("--tiff=false") && Says("--array=0-6") && Says("ID/7"));
  CHECK_THAT(submit("--sbatch=--array=1-4").errors, Says("--tasks"));
}

TEST_CASE("angles are found in a file beside the scan, and views can be left out", "[cli]") {
  const Scratch scratch;
  write_array(scratch / "series.npy", {{3, 5}, Vector::Ones(15)});
  std::ignore = scratch.file("series.tlt", "-50\n0\n50\n");
  CHECK_THAT(expect_exit(0, "info --line-integrals", {scratch / "series.npy"}).output,
             Says("3, from -50 to 50"));
  CHECK_THAT(
      expect_exit(0, "info --line-integrals --use-views 1:", {scratch / "series.npy"}).output,
      Says("2, from 0 to 50"));
  write_array(scratch / "wide.npy", {{1, max_rays + 1}, Vector::Ones(max_rays + 1)});
  CHECK_THAT(expect_exit(0, "info", {scratch / "wide.npy"}).output, Says("262144"));
}

}  // namespace
}  // namespace suptomo
