#include <csignal>

#include "io/open_file.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

constexpr std::string_view small_experiment = R"(seeds = "1-3"
stop = "equal-residual"
[scan]
phantom = "shepp-logan"
size = 20
views = [6, 12]
[[method]]
name = "ART"
criterion = "none"
[[method]]
name = "TV"
correct = "none"
)";

std::string changed_experiment(std::string_view old_text, std::string_view new_text) {
  std::string text(small_experiment);
  return text.replace(text.find(old_text), old_text.size(), new_text);
}

/// Counts the runs that a command has made.
Index runs_made(const std::string& file, const std::string& out) {
  const std::string notes = expect_exit(0, "experiment", {file, "--out", out}).errors;
  return std::ranges::count_if(split(notes, '\n'),
                               [](std::string_view line) { return line.ends_with(" iterations"); });
}

TEST_CASE("a bad experiment is refused with its line, before anything runs", "[cli]") {
  const auto [old_text, new_text, words] = GENERATE(table<std::string, std::string, std::string>({
      {"seeds", "seed", "line 1: there is no key 'seed'"},
      {"1-3", "3-1", "line 1: seeds is"},
      {"equal-residual", "equal", "line 2: stop is"},
      {"[scan]", "[scans]", "line 3: the section"},
      {"shepp-logan", "missing.npy", "line 4: phantom is"},
      {"size = 20", "sise = 20", "line 5: there is no key 'sise' here: did you mean 'size'?"},
      {"size = 20", "photons = -1", "line 5: photons is -1"},
      {"size = 20", "seed = 2", "line 5: seed is no key of [scan]"},
      {"[6, 12]", "[6, 'many']", "line 6: views is"},
      {"[6, 12]", "[6, 0]", "line 6: "},
      {"[6, 12]", "[]", "line 6: the list"},
      {"[6, 12]", "[6, 6.0]", "line 6: the list"},
      {"[6, 12]", "[[6], [12]]", "line 6: 'views' holds"},
      {"name = \"ART\"", "", "line 7: this method has no name"},
      {"\"none\"\n[[", "\"none\"\nrelaxation = [1, 3]\n[[", "line 10: relaxation is 3"},
      {"\"TV\"", "\"ART\"", "line 11: two methods"},
      {"correct = \"none\"", "steering_steps = 3", "line 12: steering-steps would have no effect"},
      {"correct = \"none\"", "blocks = 9\nalgorithm = 'osem'", "line 12: blocks is 9"},
      {"correct = \"none\"", "start = 'missing.npy'", "line 12: "},
      {"correct = \"none\"", "python = 'mine:art'", "line 12: python needs the Python package"},
  }));
  const Scratch scratch;
  expect_refusal(
      "experiment",
      {scratch.file("e.toml", changed_experiment(old_text, new_text)), "--out", scratch / "out"},
      {words});
  CHECK(!std::filesystem::exists(scratch / "out"));
}

TEST_CASE("an experiment computes only what has changed", "[cli]") {
  const Scratch scratch;
  const std::string out = scratch / "out";
  const std::string file = scratch.file("e.toml", small_experiment);
  CHECK(runs_made(file, out) == 24);
  const std::string table = read_file(out + "/results.csv");
  CHECK(runs_made(file, out) == 0);
  CHECK(read_file(out + "/results.csv") == table);
  CHECK(runs_made(scratch.file("e.toml", changed_experiment("[6, 12]", "12")), out) == 0);
  CHECK(runs_made(scratch.file("e.toml", changed_experiment("\"TV\"", "\"renamed\"")), out) == 0);
  CHECK(runs_made(scratch.file("e.toml", changed_experiment("1-3", "1-4")), out) == 8);
  const Path last = out / Path(trim(table).substr(trim(table).rfind(',') + 1));
  write_array(last / "image.npy", {{20, 20}, Vector::Zero(400)});
  CHECK(runs_made(file, out) == 1);

  const std::string own = scratch.file("own.toml", changed_experiment("shepp-logan", "object.npy"));
  for (const unsigned seed : {1, 2}) {
    write_array(scratch / "object.npy", {{8, 8}, Dice(seed).vector(64, 0, 1)});
    CHECK(runs_made(own, out) == 24);
  }
}

TEST_CASE("a killed experiment goes on, and gives the same tables", "[cli][long]") {
  const Scratch scratch;
  const std::string file = scratch.file("e.toml", changed_experiment("1-3", "1-25"));
  expect_exit(0, "experiment", {file, "--out", scratch / "whole"});
  const std::string killing = R"sh("$0" experiment "$1" --out "$2" &
until [ "$(ls "$2"/runs/*/*/measures.json 2> /dev/null | wc -l)" -ge 5 ] || ! kill -0 $!; do :; done
kill -KILL $!; wait $!)sh";
  CHECK(run_process({"sh", "-c", killing, SUPTOMO_PROGRAM, file, scratch / "killed"}).exit_code ==
        128 + SIGKILL);
  CHECK_THAT(expect_exit(1, "experiment --gather", {file, "--out", scratch / "killed"}).errors,
             Says("is missing"));
  CHECK(runs_made(file, scratch / "killed") <= 200 - 5);
  for (const char* name : {"table.tex", "comparisons.csv"}) {
    CHECK(read_file(scratch / "killed/" + name) == read_file(scratch / "whole/" + name));
  }
}

TEST_CASE("an experiment judges any layout, simulated or measured, by its truth", "[cli][long]") {
  const auto [flags, keys] =
      GENERATE(table<std::string, std::string>({{"", ""},
                                                {"--cone", "cone = true\n"},
                                                {"--rows 8 --joint", "rows = 8\njoint = true\n"},
                                                {"--rows 8", "rows = 8\n"}}));
  const Scratch scratch;
  expect_exit(0, "simulate --phantom shepp-logan --size 16 --views 12 " + flags + " --out",
              {scratch / "scan"});
  const std::string method = "[[method]]\nname = 'TV'\ncorrect = 'none'\n";
  const auto measures_of = [&](const std::string& name, const std::string& scan) {
    expect_exit(
        0, "experiment",
        {scratch.file(name + ".toml", "[scan]\n" + scan + method), "--out", scratch / name});
    const std::string table(trim(read_file(scratch / name + "/results.csv")));
    const Path folder = Path(scratch / name) / table.substr(table.rfind(',') + 1);
    Json measures = read_object(folder / "measures.json");
    CHECK(measures["error"].get<double>() ==
          Approx(relative_error(read_volume(folder / "image.npy").second,
                                read_volume(scratch / "scan/phantom.npy").second)));
    return measures;
  };
  const std::string stack = flags.empty() ? "" : "slice = 'all'\nslice-axis = 1\n";
  CHECK(
      measures_of("simulated", "phantom = 'shepp-logan'\nsize = 16\nviews = 12\n" + keys)["ssim"] ==
      measures_of("measured", "file = 'scan/sinogram.npy'\nreference = 'scan/phantom.npy'\n" +
                                  keys + stack)["ssim"]);
}

TEST_CASE("a method's name stays text in every file", "[cli]") {
  const Scratch scratch;
  const std::string text = changed_experiment("\"TV\"", R"('=a,"b" <i>_50% & \x')");
  expect_exit(0, "experiment", {scratch.file("e.toml", text), "--out", scratch / "out"});
  CHECK_THAT(read_file(scratch / "out/results.csv"), Says(R"("'=a,""b"" <i>_50% & \x",1,6)"));
  CHECK_THAT(read_file(scratch / "out/table.tex"),
             Says(R"($<$i$>$\_50\% \& \textbackslash{}x & 6 &)"));
  for (const char* name : {"out/report.html", "out/plots/tv-against-views.svg"}) {
    CHECK_THAT(read_file(scratch / name), Says("&#60;i&#62;_50%") && !Says("<i>"));
  }
}

}  // namespace
}  // namespace suptomo
