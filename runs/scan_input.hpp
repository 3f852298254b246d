#pragma once

// From a user's file and flags to line integrals with their geometry.

#include <mutex>
#include <suptomo/phantom.hpp>

#include "cli/geometry_flags.hpp"
#include "io/data_file.hpp"
#include "runs/json.hpp"
#include "tomography/counts.hpp"

namespace suptomo {

struct ScanFlags {
  void define(CLI::App& command);

  std::string file;
  GeometryFlags geometry;
  std::string dataset;
  std::string slice;
  std::optional<int> slice_axis;
  bool transpose = false;
  std::string flat;
  std::string dark;
  std::string open_beam;
  bool line_integrals = false;
  bool repair = false;
};

class ScanInput {
 public:
  ScanInput(const ScanFlags& flags, Console& console);

  /// The slices that were asked for, and whether as a range.
  [[nodiscard]] const std::vector<int>& slices() const { return slices_; }
  [[nodiscard]] bool is_volume() const { return volume_; }
  [[nodiscard]] const GeometrySettings& settings() const { return settings_; }
  [[nodiscard]] const ScanGeometry& geometry() const { return geometry_; }
  [[nodiscard]] Vector sinogram(int slice);

  /// For the run's record.
  [[nodiscard]] Json description(int slice) const;

 private:
  void gather_settings();
  void choose_slices();
  Table readings(int slice);
  Table line_integrals(int slice);
  DetectorRow field(const std::string& given, const DatasetPointer& own, int slice,
                    std::string_view flag);
  DetectorRow open_beam(const Table& counts) const;
  void review_appearance(const Table& sinogram);

  const ScanFlags& flags_;
  Console& console_;
  DataFile file_;
  GeometrySettings settings_;
  int axis_ = 0;
  int slice_count_ = 1;
  std::vector<int> slices_;
  bool volume_ = false;
  ScanGeometry geometry_;
  std::mutex reading_;
  std::set<int> reviewed_;
};

}  // namespace suptomo
