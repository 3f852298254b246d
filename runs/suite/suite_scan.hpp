#pragma once

#include <mutex>

#include "runs/reconstruction.hpp"
#include "runs/simulation.hpp"
#include "runs/suite/flag_list.hpp"

namespace suptomo {

/// One scan of an experiment: simulated for each seed, or measured and the same for all.
class SuiteScan {
 public:
  /// Throws InputError, with a line, for all that can be known to be wrong without making it.
  /// Simulated scans are kept under `out`.
  SuiteScan(const Variant& variant, const Path& folder, const Path& out, Watcher& watcher);

  /// Names the scan of a seed in the folders of its runs.
  [[nodiscard]] std::string name(std::uint64_t seed) const;
  /// Stands for its settings, its files and the code.
  [[nodiscard]] const std::string& identity() const { return identity_; }
  [[nodiscard]] const Acquisition& geometry() const { return geometry_; }
  /// Gives the truth's grid. That of a slice has one slice.
  [[nodiscard]] const VolumeGrid& grid() const { return grid_; }
  [[nodiscard]] bool is_simulated() const { return simulation_.has_value(); }
  [[nodiscard]] bool is_volume() const { return is_volume_; }
  [[nodiscard]] bool is_stack_of_slices() const { return is_stack_ && !is_volume_; }
  /// Says whether it is a slice of the head, whose tumors can be looked for.
  [[nodiscard]] bool has_tumors() const;
  [[nodiscard]] std::optional<Window> window() const { return window_; }

  /// Gives the request that reads the scan of a seed.
  [[nodiscard]] ScanRequest request(std::uint64_t seed) const;
  /// Simulates the scan unless that is done, and gives the file of its truth, which a measured one
  /// may lack. Several threads may call this at once.
  std::string prepare(std::uint64_t seed, Watcher& watcher);

 private:
  void plan_simulated(const FlagList& flags, Watcher& watcher);
  void plan_measured(const FlagList& flags, Watcher& watcher);

  std::optional<SimulationRequest> simulation_;
  ScanRequest measured_;
  std::string reference_;
  Path scans_folder_;
  std::string settings_checksum_;
  std::string identity_;
  Acquisition geometry_;
  VolumeGrid grid_;
  bool is_stack_ = false;
  bool is_volume_ = false;
  std::optional<Window> window_;
  std::mutex finding_lock_;
  std::map<std::uint64_t, std::mutex> simulating_;
};

}  // namespace suptomo
