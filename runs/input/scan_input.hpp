#pragma once

// From a user's file and wishes to line integrals with their geometry.

#include <map>
#include <mutex>
#include <set>

#include "io/data_file.hpp"
#include "runs/input/field_frames.hpp"
#include "runs/input/geometry_request.hpp"
#include "runs/jobs.hpp"
#include "runs/json.hpp"
#include "tomography/preprocess/counts.hpp"

namespace suptomo {

/// Which scan to read, and how. Each field is the flag of that name, and empty if not given.
struct ScanRequest {
  std::string file{};
  GeometryRequest geometry{};
  std::string dataset{};
  std::string slice{};
  std::optional<int> slice_axis{};
  bool transpose = false;
  std::string flat{};
  std::string dark{};
  std::string open_beam{};
  bool line_integrals = false;
  bool repair = false;
  bool negate = false;
  std::string hardening{};
  std::string use_views{};
  /// Arrays that take the place of the files. `file` then only names the data in messages.
  DatasetPointer array{};
  DatasetPointer flat_array{};
  DatasetPointer dark_array{};
  /// The share of the slices that this process will read, if it reads more than a few.
  std::optional<Shard> share = Shard{};
};

/// An opened scan, whose slices are read when they are asked for.
class ScanInput {
 public:
  /// Opens the file, and settles the geometry and the slices. The watcher is told of every guess.
  /// Both arguments must outlive this.
  ScanInput(const ScanRequest& request, Watcher& watcher);

  /// Gives the numbers of the slices that were asked for.
  [[nodiscard]] const std::vector<int>& slices() const { return slices_; }
  /// Gives a few slices that stand for all. The ends of a stack are often air.
  [[nodiscard]] std::set<int> quarter_slices() const;
  /// Says whether they were asked for as a range, even if that holds only one.
  [[nodiscard]] bool is_stack_of_slices() const { return volume_; }
  /// Gives what the request, the file and a geometry.toml beside it say together, for the binned
  /// detector.
  [[nodiscard]] const GeometrySettings& settings() const { return settings_; }
  /// Gives the geometry of sinogram(), with the center found and the unused views left out.
  [[nodiscard]] const ScanGeometry& geometry() const { return geometry_; }
  /// Gives the grid that was asked for. Without a size, that of a half acquisition holds the whole
  /// object.
  [[nodiscard]] Grid grid();
  /// Gives the angles of all views, whether they are used or not.
  [[nodiscard]] const std::vector<Degrees>& all_angles() const { return all_angles_; }
  /// Gives geometry() with the center that release 1.0 would have found.
  [[nodiscard]] ScanGeometry geometry_with_plain_center();
  /// Reads a slice as line integrals. Several threads may call this at once.
  [[nodiscard]] Vector sinogram(int slice);
  /// Reads a slice with its counts and its dead readings, for a fit that leaves those out.
  [[nodiscard]] Measurements readings(int slice);
  /// Reads a row of a stack that is reconstructed whole, with all its views. It may be dead
  /// throughout.
  [[nodiscard]] Measurements detector_row(int slice);
  /// Gives geometry() with all views.
  [[nodiscard]] const ScanGeometry& whole_scan() const { return whole_scan_; }
  /// Gives the rows and the rays of the detector, before binning.
  [[nodiscard]] Shape detector() const { return detector_; }
  /// Refuses line integrals that look like intensities. Reading a slice does that by itself.
  void review_row(int slice);
  /// Warns the watcher of something about the whole scan, once.
  void warn_of_scan(const Warning& warning);
  /// Lists what the watcher was warned of, for the scan and for a slice that has been read.
  [[nodiscard]] std::vector<Warning> warnings(int slice);
  /// Says where a slice came from, for the run's record.
  [[nodiscard]] Json description(int slice) const;

 private:
  void choose_views();
  [[nodiscard]] std::set<int> wanted_slices() const;
  Measurements from_stored_counts(Table counts, int slice);
  void choose_axis();
  void bin_data();
  void choose_slices();
  Table stored_values(int slice);
  void find_axis();
  void choose_hardening();
  [[nodiscard]] int middle_slice() const { return slices_[slices_.size() / 2]; }
  Measurements all_views(int slice);
  void warn(int slice, const Warning& warning);
  [[nodiscard]] bool has_counts() const;
  [[nodiscard]] MostlyDead mostly_dead() const;
  [[nodiscard]] bool finds_center() const;
  [[nodiscard]] DetectorRow open_beam(const Table& counts) const;
  void review_appearance(const Table& sinogram, int slice);

  const ScanRequest& request_;
  Watcher& watcher_;
  DataFile file_;
  GeometrySettings settings_;
  int axis_ = 0;  ///< The axis of a stack along which its slices lie.
  Shape detector_;
  int bin_ = 1;
  int slice_count_ = 1;
  std::vector<int> slices_;
  bool volume_ = false;
  std::vector<Degrees> all_angles_;
  std::unique_ptr<SliceReader> reader_;
  std::unique_ptr<FieldFrames> flat_;
  std::unique_ptr<FieldFrames> dark_;
  ScanGeometry whole_scan_;  ///< Before the views are thinned.
  ScanGeometry geometry_;
  std::vector<double> hardening_;
  std::mutex reading_;
  std::map<int, std::vector<Warning>> slice_warnings_;
};

}  // namespace suptomo
