#include "runs/suite/suite_run.hpp"

#include <chrono>

#include "io/open_file.hpp"
#include "runs/measures/measures.hpp"
#include "runs/reconstruction.hpp"
#include "runs/record/scan_form.hpp"

namespace suptomo {
namespace {

constexpr int measures_format = 1;

/// Passes on only the progress. A run's warnings are in its record, and are summed up at the end.
class ProgressWatcher final : public Watcher {
 public:
  explicit ProgressWatcher(Watcher& watcher) : watcher_(watcher) {}
  void show(const Progress& progress) override { watcher_.show(progress); }
  void show(const Preparation& preparation) override { watcher_.show(preparation); }
  [[nodiscard]] bool stop_requested() const override { return watcher_.stop_requested(); }

 private:
  Watcher& watcher_;
};

/// A method may solve on a grid of its own, and is then judged by the truth's means on that.
Vector truth_on(const VolumeGrid& grid, const std::string& file, const SuiteScan& scan) {
  auto [lengths, values] = read_volume(file);
  const VolumeGrid own{{lengths[1], scan.grid().plane.pixel}, lengths[0]};
  if (own.plane == grid.plane && own.slices == grid.slices) {
    return std::move(values);
  }
  const bool is_cone = scan.is_volume() && scan.geometry().cone;
  require(is_cone || own.slices == grid.slices,
          "the image has {} slices, and the truth {}: choose the slices in [scan]", grid.slices,
          own.slices);
  return resampled({own, std::move(values)}, grid,
                   is_cone ? std::optional(grid.plane.pixel) : std::nullopt);
}

}  // namespace

SuiteRun::SuiteRun(SuiteScan& scan, const SuiteMethod& method, std::uint64_t seed,
                   std::optional<double> epsilon, bool is_epsilon_found, Path out,
                   std::string label)
    : scan_(scan),
      method_(method),
      seed_(seed),
      epsilon_(epsilon),
      out_(std::move(out)),
      label_(std::move(label)) {
  const std::string stop = epsilon ? fmt::format("-epsilon{}", *epsilon) : "";
  folder_ = Path("runs") / scan.name(seed) /
            (method.name() + (epsilon && is_epsilon_found ? "-equal" : stop));
  identity_ = checksum(fmt::format("{} {} {}{}", scan.identity(), seed, method.identity(), stop));
}

Json SuiteRun::measures() const { return read_object(out_ / folder_ / "measures.json"); }

std::optional<std::string> SuiteRun::why_unfinished() const {
  Json kept = measures();
  if (kept.empty()) {
    return "is missing";
  }
  if (kept["identity"] != identity_ || kept["format"] != measures_format) {
    return "is stale";
  }
  for (const auto& [name, expected] : kept["files"].items()) {
    if (expected != input_checksum((out_ / folder_ / name).string())) {
      return "has a changed or missing " + name;
    }
  }
  std::error_code ignored;
  const bool lacks_truth =
      kept.contains("error") && !exists(out_ / folder_ / "phantom.npy", ignored);
  return lacks_truth ? std::optional<std::string>("has no phantom.npy") : std::nullopt;
}

Json SuiteRun::run_and_measure(const std::string& truth_file, FileSet& files,
                               Watcher& watcher) const {
  const Path folder = out_ / folder_;
  const Recording recording{
      .folder = folder, .name = label_, .window = scan_.window(), .resume = Resume::if_matching};
  ScanRun run(method_.request(scan_, seed_, epsilon_, watcher), recording, watcher);
  const RunRecord record = record_whole(run, recording, watcher);
  if (record.status == Status::interrupted) {
    throw Interrupted();
  }
  Json measured = {{"status", to_string(record.status)},
                   {"iterations", record.iterations},
                   {"seconds", record.seconds},
                   {"residual", record.residual.value_or(NAN)},
                   {"tv", record.tv.value_or(NAN)}};
  for (const Warning& warning : record.warnings) {
    measured["warnings"][warning.code] = warning.message;
  }
  for (const char* name : {"image.npy", "run.json"}) {
    measured["files"][name] = input_checksum((folder / name).string());
  }
  if (!truth_file.empty()) {
    const VolumeGrid& grid = run.scan().grid;
    require(is_whole_grid(run.scan()),
            "only the whole grid can be judged by the truth: leave out region and middle");
    const auto [lengths, image] = read_volume(folder / "image.npy");
    const Vector truth = truth_on(grid, truth_file, scan_);
    measured.update(measures_against(image, truth, lengths));
    if (scan_.has_tumors()) {
      measured.update(head_measures(image, truth, grid.plane, seed_));
    }
    const bool is_slice = !scan_.is_volume() && !scan_.is_stack_of_slices();
    add_npy(files, folder / "phantom.npy", {lengths.begin() + (is_slice ? 1 : 0), lengths.end()},
            truth);
  }
  return measured;
}

void SuiteRun::perform(Watcher& watcher) const {
  const auto started = std::chrono::steady_clock::now();
  ProgressWatcher quiet(watcher);
  FileSet files;
  Json measured;
  try {
    measured = run_and_measure(scan_.prepare(seed_, watcher), files, quiet);
    watcher.note(fmt::format("{}: {}, {} iterations", label_, measured["status"].get<std::string>(),
                             measured["iterations"].get<int>()));
  } catch (const InputError& error) {
    measured = {{"status", "failed"}, {"failure", error.what()}};
  }
  const std::chrono::duration<double> whole = std::chrono::steady_clock::now() - started;
  measured.update(
      {{"format", measures_format}, {"identity", identity_}, {"whole_seconds", whole.count()}});
  files.add(out_ / folder_ / "measures.json", to_text(measured));
  files.commit();
}

}  // namespace suptomo
