#pragma once

#include "runs/input/index_ranges.hpp"
#include "runs/input/opened_scan.hpp"
#include "tomography/cutout.hpp"

namespace suptomo {

/// Gives what --region and the geometry's middle ask for, of a scan's image on this grid. Throws
/// InputError for a range outside it.
inline Cutout cutout_of(const std::string& region, const OpenedScan& scan, const VolumeGrid& grid) {
  Cutout cutout;
  if (const auto& middle = scan.settings.middle) {
    require(middle->size() == 2 || middle->back() == 0 || scan.geometry.cone,
            "--middle has a Z, which only a cone beam can take: give X,Y, and choose slices by "
            "--slice");
    cutout = {(*middle)[0], (*middle)[1]};
  }
  if (region.empty()) {
    return cutout;
  }
  const std::vector<std::string_view> words = split(region, ',');
  const int size = grid.plane.size;
  const bool has_slices = scan.slices_are_range;
  require(words.size() == (has_slices ? 3 : 2),
          "--region is {}, but the image is {}{} x {}: give {}Y0:Y1,X0:X1", excerpt(region),
          has_slices ? fmt::format("{} x ", grid.slices) : "", size, size,
          has_slices ? "Z0:Z1," : "");
  const auto range = [&](std::string_view axis, std::string_view word, int count) {
    return parse_index_range(fmt::format("--region's range of {}", axis), std::string(word), count);
  };
  if (has_slices) {
    cutout.slices = range("slices", words.front(), grid.slices);
  }
  cutout.rows = range("rows", words.end()[-2], size);
  cutout.columns = range("columns", words.back(), size);
  return cutout;
}

}  // namespace suptomo
