#pragma once

#include "io/dataset.hpp"
#include "runs/input/geometry_request.hpp"
#include "runs/jobs.hpp"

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
  std::string skip_views{};
  std::string use_rays{};
  std::string use_rows{};
  std::string flat_after{};
  std::optional<double> paganin{};
  std::optional<double> energy{};
  std::optional<double> propagation{};
  std::optional<double> pixel_metres{};
  /// Arrays that take the place of the files. `file` then only names the data in messages.
  DatasetPointer array{};
  DatasetPointer flat_array{};
  DatasetPointer dark_array{};
  DatasetPointer flat_after_array{};
  /// The share of the slices that this process will read, if it reads more than a few.
  std::optional<Shard> share = Shard{};
  /// Whether the method can take the data for counts of an activity.
  bool may_be_emission = false;
  /// Whether the method takes a cone beam view by view.
  bool streams_views = false;
};

}  // namespace suptomo
