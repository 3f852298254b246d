#include "tomography/analytic/direct_input.hpp"

#include <atomic>

#include "core/require.hpp"
#include "tomography/analytic/sinogram_filters.hpp"
#include "tomography/preprocess/views.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

std::vector<FoundFlaw> filter_findings(Corrections filters, const Vector& offsets, Index outliers) {
  std::vector<FoundFlaw> found;
  if (filters.rings) {
    const double size = offsets.norm() / std::sqrt(offsets.size());
    found.push_back({"rings", size, fmt::format("rings of {:.2g} rms", size)});
  }
  if (outliers > 0) {
    found.push_back(
        {"outliers", static_cast<double>(outliers), fmt::format("{} outliers left out", outliers)});
  }
  return found;
}

/// A few views stand for all, since a slab's own rows may well lie behind a collimator.
void require_live_views(const RowSource& source) {
  const StackGeometry& geometry = source.geometry;
  Index fewest = geometry.view_size();
  for (int quarter = 1; quarter < 4 && 2 * fewest > geometry.view_size(); ++quarter) {
    fewest = std::min(
        fewest,
        std::ssize(
            source.read_view(quarter * geometry.plane.views() / 4, {0, geometry.rows}).dead));
  }
  require(2 * fewest <= geometry.view_size(),
          "{} of a view's {} measurements are dead, not positive or not finite: check the flat and "
          "dark fields",
          fewest, geometry.view_size());
}

/// Reads rows with the neighbors that their outliers are judged by, and gives the outliers' number.
Index read_without_outliers(const RowSource& source, int view, Range rows, Measurements& measured) {
  const Index rays = source.geometry.plane.rays;
  const Range wider = rows.widened(1, {0, source.geometry.rows});
  measured = source.read_view(view, wider);
  const Index outliers = remove_outliers(measured.sinogram, rays);
  measured.sinogram =
      measured.sinogram.segment((rows.begin - wider.begin) * rays, rows.size() * rays).eval();
  return outliers;
}

}  // namespace

std::vector<FoundFlaw> filter_sinogram(const ScanGeometry& geometry, Corrections filters,
                                       Vector& sinogram) {
  const Index outliers = filters.outliers ? remove_outliers(sinogram, geometry.rays) : 0;
  Vector offsets;
  if (filters.rings) {
    RingFinder finder(geometry.rays, 1, geometry.views());
    for (Index view = 0; view < geometry.views(); ++view) {
      finder.add(view, sinogram.segment(view * geometry.rays, geometry.rays));
    }
    offsets = finder.offsets(geometry.axis());
    by_view(sinogram, geometry.rays).colwise() -= offsets.array();
  }
  return filter_findings(filters, offsets, outliers);
}

ViewStream stream_views(const RowSource& source, Range rows, Corrections filters,
                        const OnProgress& on_progress) {
  require_live_views(source);
  const StackGeometry& real = source.geometry;
  const int views = real.plane.views();
  const Range behind = rows_behind(real, rows);
  const auto read_behind = [&source, behind, filters](int view, Measurements& measured) -> Index {
    if (filters.outliers) {
      return read_without_outliers(source, view, behind, measured);
    }
    measured = source.read_view(view, behind);
    return 0;
  };
  Vector offsets;
  if (filters.rings) {
    RingFinder finder(real.plane.rays, behind.size(), views);
    on_progress({"looking for rings"});
    parallel_for(RingFinder::groups, [&](Index group) {
      Measurements measured;
      for (int view = 0; view < views; ++view) {
        if (finder.group_of(view) == group) {
          check_interruption();
          read_behind(view, measured);
          finder.add(view, measured.sinogram);
        }
      }
    });
    offsets = finder.offsets(real.plane.axis());
  }
  const auto outliers = std::make_shared<std::atomic<Index>>(0);
  const auto read = [&real, rows, read_behind, offsets, outliers](int view) {
    Measurements measured;
    *outliers += read_behind(view, measured);
    if (offsets.size() > 0) {
      measured.sinogram -= offsets;
    }
    measured.sinogram = upright_view(real, rows, std::move(measured.sinogram));
    return measured;
  };
  return {read, [=] { return filter_findings(filters, offsets, *outliers); }};
}

}  // namespace suptomo
