#include "experiments/report/seeds.hpp"
#include "tests/support/program.hpp"

namespace suptomo {
namespace {

const Path release_1_1 = Path(SUPTOMO_TESTS_FOLDER) / "runs/release1.1";

/// Gives the words of a command in runs.txt, with whole paths.
Words stored_command(const std::string& name) {
  const std::string list = read_file(release_1_1 / "runs.txt");
  Words command;
  for (const std::string_view line : split(list, '\n')) {
    if (line.starts_with(name + " ")) {
      for (const std::string_view word : split_words(line.substr(name.size()))) {
        const bool is_file = word.find('/') != std::string_view::npos;
        command.push_back(is_file ? (release_1_1 / word).string() : std::string(word));
      }
    }
  }
  return command;
}

TEST_CASE("each kind of run that release 1.1 stopped goes on to as good an image", "[runs]") {
  // The default method may improve, so it is judged by the truth. The others must not move.
  const auto [name, truth] = GENERATE(table<std::string, std::string>({{"slice", "slice"},
                                                                       {"stack", "stack"},
                                                                       {"joint", "stack"},
                                                                       {"cone", "cone"},
                                                                       {"cone-paper", ""},
                                                                       {"system", ""}}));
  CAPTURE(name);
  const Scratch scratch;
  const Path out = scratch / "out";
  const Path stopped = release_1_1 / "stopped" / name;
  copy(stopped, out, std::filesystem::copy_options::recursive);
  Words command = stored_command(name);
  command.insert(command.end(), {"--resume", "--out", out});
  CHECK_THAT(expect_exit(0, "", command).errors, Says("resuming at iteration 3"));

  const auto flat = [](const Path& file) {
    const std::string bytes = read_file(file);
    const std::size_t start = bytes.find('\n') + 1;  // The header of a NumPy file ends there.
    Vector values((bytes.size() - start) / sizeof(float));
    std::memcpy(values.data(), &bytes[start], bytes.size() - start);
    return values;
  };
  const Vector image = flat(out / "image.npy");
  const Vector then = flat(release_1_1 / "finished" / (name + ".npy"));
  REQUIRE(image.size() == then.size());
  if (truth.empty()) {
    CHECK(relative_error(image, then) < 0.02);
  } else {
    const Vector phantom = flat(release_1_1 / truth / "phantom.npy");
    CHECK(relative_error(image, phantom) < 1.1 * relative_error(then, phantom));
  }

  const Json record = read_object(out / "run.json");
  const Json old_record = read_object(stopped / "run.json");
  for (const auto& item : old_record.items()) {
    CAPTURE(item.key());
    CHECK(record.contains(item.key()));
  }
  const Path history = name == "stack" ? "slices/00001/history.csv" : "history.csv";
  CHECK(read_file(out / history).starts_with(read_file(stopped / history)));
}

TEST_CASE("a stack of release 1.1 keeps its plan for the slices that it never began", "[runs]") {
  const Scratch scratch;
  const Path out = scratch / "out";
  copy(release_1_1 / "stopped/stack", out, std::filesystem::copy_options::recursive);
  const Json plan = read_object(out / "slices/00000/run.json").at("plan");
  Words command = stored_command("stack");
  command.insert(command.end(), {"--resume", "--out", out});
  remove_all(out / "slices/00001");
  // At first the other slice is as release 1.1 left it, and then it is finished.
  for (int round = 0; round < 2; ++round) {
    expect_exit(0, "", command);
    const Json found = read_object(out / "slices/00001/run.json").at("plan");
    CHECK(found.at("weight") == plan.at("weight"));
    CHECK(!found.value("texture", false));
    remove_all(out / "slices/00001");
  }
}

TEST_CASE("a table of seeds of release 1.1 is read whole", "[runs]") {
  const std::vector<Measured> measured =
      SeedTable::parse(read_file(release_1_1 / "seeds.csv"))
          .of({.text = "Res of the phantom", .runs = {"phantom"}});
  REQUIRE(measured.size() == 5);
  CHECK(measured.back() == Measured{0.8881358});
}

}  // namespace
}  // namespace suptomo
