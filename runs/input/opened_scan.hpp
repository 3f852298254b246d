#pragma once

// What is known of a scan from the request and the file's header, before any data are read.

#include "io/data_file.hpp"
#include "runs/input/scan_request.hpp"
#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

struct OpenedScan {
  const ScanRequest& request;
  /// Its data are binned, and hold only the views and the part of the detector that are used.
  DataFile file;
  /// What the request, the file and a geometry.toml beside it say together, for the binned
  /// detector.
  GeometrySettings settings{};
  /// The axis of a stack along which its slices lie.
  int slice_axis = 0;
  /// The rows and the rays of the whole detector, and of the part that is used, before binning.
  Shape whole_detector{};
  Shape detector{};
  /// The rows of that part after binning.
  int slice_count = 1;
  /// The numbers of the binned rows that were asked for, and whether that was as a range. They
  /// count in the whole detector.
  std::vector<int> slices{};
  bool slices_are_range = false;
  /// The geometry of those rows, as it was given.
  Acquisition geometry{};
  UserTerms terms{};
  std::vector<Warning> warnings{};
  /// The lengths of the file's array, and those once its axes are in order.
  std::vector<Index> file_shape{};
  std::vector<Index> stored_shape{};
  /// What was done to that array to order its axes, to bin it and to choose its views.
  std::vector<std::function<DatasetPointer(DatasetPointer)>> selections{};
  /// Orders the axes of a flat or dark field in the same way. It may be empty.
  std::function<DatasetPointer(DatasetPointer)> orient_field{};

  /// Gives the index in the data of the first row that was asked for.
  [[nodiscard]] int first_stored_slice() const {
    return slices.front() - terms.first_row / terms.bin;
  }
  /// Gives the same scan with other data, which must be stored as the scan's own are.
  [[nodiscard]] OpenedScan with_data(DatasetPointer data, std::string_view flag) const;
};

/// Opens the file, and settles its layout. The watcher is told of every guess and doubt. The
/// request must outlive the result.
OpenedScan open_scan(const ScanRequest& request, Watcher& watcher);

}  // namespace suptomo
