#pragma once

#include <map>
#include <mutex>
#include <suptomo/phantom.hpp>

#include "runs/jobs.hpp"
#include "runs/recorded_run.hpp"
#include "tomography/scan_method.hpp"

namespace suptomo {

enum class DataSet { sparse, dense };

/// What the simulation assumes. The report's assumptions are the defaults, and have no name.
struct Assumptions {
  std::string name{};
  double photons = ScannerOptions{}.photons;
  double scatter = ScannerOptions{}.scatter;
  double texture = HeadOptions{}.inhomogeneity;
};

/// The simulated experiment. A small one has coarse grids and short runs, to try the drivers.
struct Setup {
  std::uint64_t seed = 1;
  bool small = false;
  Assumptions assumptions{};

  [[nodiscard]] Grid grid() const;
  [[nodiscard]] ScanGeometry geometry(DataSet data) const;
  [[nodiscard]] Phantom phantom() const {
    return head_phantom({.seed = seed, .grid = grid(), .inhomogeneity = assumptions.texture});
  }
  [[nodiscard]] Scan scan(DataSet data) const {
    return simulate(phantom(), geometry(data),
                    {.photons = assumptions.photons, .seed = seed, .scatter = assumptions.scatter});
  }
  /// Tells a setup from the report's, as in "seed2". It is empty for the report's own.
  [[nodiscard]] std::string label() const;
  [[nodiscard]] MethodOptions limited(MethodOptions options) const;
};

/// One reconstruction of the paper, or a variation of it.
struct Run {
  std::string name;
  std::string title;
  MethodOptions options{.method = Method::paper};
  DataSet data = DataSet::sparse;
  int pixel_factor = 1;
  /// Blobs this many pixels apart, instead of pixels.
  std::optional<double> blob_step{};
};

/// A finished run. Res and TV are computed anew from the saved image and data.
struct Outcome {
  Run run;
  Grid grid;
  Array image;
  double residual = 0;
  double tv = 0;
  RunRecord record;
  History history;
};

/// The data and runs of one seed under a results folder.
class Workspace {
 public:
  Workspace(Path root, Setup setup) : root_(std::move(root)), setup_(std::move(setup)) {}

  [[nodiscard]] const Path& root() const { return root_; }
  [[nodiscard]] const Setup& setup() const { return setup_; }

  /// Jobs simulate their data in memory, so that no two write the same file.
  [[nodiscard]] Job job(const Run& run);
  /// Writes the data that these runs are measured against, unless they are there already.
  void save_data(const std::vector<Run>& runs);
  /// Why the saved data are not what the seed gives; nothing if they are.
  std::optional<std::string> why_data_differ(DataSet data);

  const Outcome& outcome(const Run& run);
  /// The saved phantom, as if it had been reconstructed from the sparse data.
  const Outcome& phantom();

 private:
  [[nodiscard]] Path folder(std::string_view kind, std::string_view name) const;
  [[nodiscard]] Path data_folder(DataSet data) const;
  const Vector& sinogram(DataSet data);
  ScanProblem problem(const Run& run);
  Outcome measure(const Run& run, const Path& image_file);

  Path root_;
  Setup setup_;
  std::mutex simulating_;
  std::map<DataSet, Vector> sinograms_;
  std::map<std::string, Outcome> outcomes_;
};

}  // namespace suptomo
