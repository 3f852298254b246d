#pragma once

// What is known of a scan from the request and the file's header, before any data are read.

#include "io/data_file.hpp"
#include "runs/input/scan_request.hpp"
#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

struct OpenedScan {
  const ScanRequest& request;
  /// Its data are binned, and hold only the views of --use-views.
  DataFile file;
  /// What the request, the file and a geometry.toml beside it say together, for the binned
  /// detector.
  GeometrySettings settings{};
  /// The axis of a stack along which its slices lie.
  int slice_axis = 0;
  /// The rows and the rays of the detector before binning, and its rows after that.
  Shape detector{};
  int slice_count = 1;
  /// The numbers of the binned rows that were asked for, and whether that was as a range.
  std::vector<int> slices{};
  bool slices_are_range = false;
  /// The geometry of those rows, as it was given.
  StackGeometry geometry{};
  UserTerms terms{};
  std::vector<Warning> warnings{};
  /// The lengths of the file's array, and what was done to it to bin it and to choose its views.
  std::vector<Index> stored_shape{};
  std::vector<std::function<DatasetPointer(DatasetPointer)>> selections{};

  /// Gives the same scan with other data, which must be stored as the scan's own are.
  [[nodiscard]] OpenedScan with_data(DatasetPointer data, std::string_view flag) const;
};

/// Opens the file, and settles its layout. The watcher is told of every guess and doubt. The
/// request must outlive the result.
OpenedScan open_scan(const ScanRequest& request, Watcher& watcher);

/// Reads "A:B", which stands for A, A + 1, …, B − 1, within [0, count).
std::pair<int, int> parse_index_range(const std::string& flag, const std::string& text, int count);

}  // namespace suptomo
