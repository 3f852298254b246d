#include "runs/input/opened_scan.hpp"

#include <numeric>

#include "io/dataset_views.hpp"
#include "io/open_file.hpp"
#include "runs/input/index_ranges.hpp"
#include "runs/input/scan_settings.hpp"

namespace suptomo {
namespace {

DataFile open_with_fields(const ScanRequest& request) {
  const bool has_flat = !request.flat.empty() || request.flat_array;
  const bool has_flat_after = !request.flat_after.empty() || request.flat_after_array;
  const bool has_dark = !request.dark.empty() || request.dark_array;
  require(!has_flat || request.open_beam.empty(), "--open-beam excludes --flat: give one of them");
  require(!request.line_integrals || !(has_flat || has_dark || !request.open_beam.empty()),
          "--line-integrals excludes --flat, --dark and --open-beam: leave those out");
  require(!request.array || request.dataset.empty(),
          "--dataset would have no effect: it is for a file");
  DataFile file = request.array ? DataFile{.path = request.file,
                                           .format = std::string(memory_format),
                                           .data = request.array}
                                : open_data_file(request.file, request.dataset, Expect::sinogram);
  require(!has_flat_after ||
              ((has_flat || file.flat) && !request.line_integrals && request.open_beam.empty()),
          "--flat-after needs the flat field from before the scan too: give --flat");
  file.flat = request.flat_array ? request.flat_array : file.flat;
  if (has_flat || has_flat_after || !request.open_beam.empty()) {
    file.flat_after = request.flat_after_array;
    file.times.flats.clear();
  }
  file.dark = request.dark_array ? request.dark_array : file.dark;
  return file;
}

void select(OpenedScan& scan, std::function<DatasetPointer(DatasetPointer)> selection) {
  scan.file.data = selection(scan.file.data);
  scan.selections.push_back(std::move(selection));
}

void choose_slice_axis(OpenedScan& scan, Watcher& watcher) {
  const Dataset& data = scan.file.chosen();
  require(
      data.is_stack() || !scan.settings.is_volume(),
      "{}: holds one sinogram ({}), but --cone and --joint need a stack: give (views, rows, rays)",
      scan.request.file, data.description());
  if (!data.is_stack()) {
    return;
  }
  const std::vector<Index>& lengths = data.shape();
  const std::optional<int> views = scan.settings.known_views();
  // Without a hint, a stack holds projections, unless it has far more of them than views.
  const bool is_cone = scan.settings.crosses_slices();
  const bool of_sinograms = views && lengths[0] != lengths[1]
                                ? *views == lengths[1]
                                : !is_cone && lengths[1] >= 4 * lengths[0];
  scan.slice_axis =
      scan.request.slice_axis.value_or(scan.file.slice_axis.value_or(of_sinograms ? 0 : 1));
  require_within("slice-axis", scan.slice_axis, 0, 1);
  scan.slice_count = static_cast<int>(lengths[scan.slice_axis]);
  if (!scan.request.slice_axis && !scan.file.slice_axis && !scan.settings.axes &&
      (!is_cone || of_sinograms)) {
    watcher.note(fmt::format(
        "reading {} as {} slices of {} views; --slice-axis {} reads it the other way",
        scan.request.file, scan.slice_count, lengths[1 - scan.slice_axis], 1 - scan.slice_axis));
  }
}

/// Brings a stack into the order (views, rows, rays), with its first row at the top.
void orient_frames(OpenedScan& scan) {
  const GeometrySettings& settings = scan.settings;
  const bool is_horizontal = settings.horizontal_axis.value_or(false);
  // Parallel rays that are mirrored are those of the opposite view, so the frames can stay.
  const bool mirrors = scan.file.is_mirrored && (settings.source_distance || settings.vectors);
  const bool upends = scan.file.is_upside_down;
  if (!settings.axes && !is_horizontal && !mirrors && !upends) {
    return;
  }
  require(
      scan.file.chosen().is_stack(),
      "{}: holds one sinogram, but --axes and --horizontal-axis are for a stack: give --transpose "
      "if its views are columns",
      scan.request.file);
  require(!settings.axes || !scan.request.slice_axis,
          "--axes excludes --slice-axis: give one of them");
  require(!scan.request.transpose,
          "--transpose excludes --axes and --horizontal-axis: give only --axes");
  std::vector<int> order = settings.axes ? parse_axes(*settings.axes)
                                         : std::vector{1 - scan.slice_axis, scan.slice_axis, 2};
  if (is_horizontal) {
    std::swap(order[1], order[2]);
  }
  scan.orient_field = [=](DatasetPointer frames) {
    const auto rank = static_cast<int>(frames->shape().size());
    if (rank > 1 && !std::ranges::is_sorted(order.end() - rank, order.end())) {
      frames = reorder_axes(frames, rank == 3 ? order : std::vector{1, 0});
    }
    frames = mirrors ? reverse_axis(frames, rank - 1) : frames;
    return upends && rank > 1 ? reverse_axis(frames, rank - 2) : frames;
  };
  select(scan, scan.orient_field);
  scan.stored_shape = scan.file.data->shape();
  scan.slice_axis = 1;
  scan.slice_count = static_cast<int>(scan.stored_shape[1]);
}

/// The axes of the stored array. A single row has none for its slices.
struct StoredAxes {
  explicit StoredAxes(const OpenedScan& scan)
      : rays(static_cast<int>(scan.stored_shape.size()) - 1),
        views(rays == 2 ? 1 - scan.slice_axis : 0) {
    if (scan.request.transpose) {
      std::swap(rays, views);
    }
  }
  int rays;
  int views;
};

void crop_detector(OpenedScan& scan) {
  const ScanRequest& request = scan.request;
  const int ray_axis = StoredAxes(scan).rays;
  scan.whole_detector =
      scan.detector = {scan.slice_count, static_cast<int>(scan.stored_shape[ray_axis])};
  const Index views = scan.stored_shape.size() > 1 ? scan.stored_shape[StoredAxes(scan).views] : 1;
  require(!scan.settings.vectors || scan.settings.known_views() == views,
          "the data have {} views, but the vectors have {} lines: give one for each view", views,
          scan.settings.known_views().value_or(0));
  scan.settings = scan.settings.resolved(scan.detector);
  if (request.use_rays.empty() && request.use_rows.empty()) {
    return;
  }
  require(request.use_rows.empty() || scan.file.data->is_stack(),
          "--use-rows would have no effect on one sinogram: leave it out");
  const auto used = [](const std::string& flag, const std::string& text, int count) {
    return parse_index_range(flag, text.empty() ? ":" : text, count);
  };
  const Range rays = used("--use-rays", request.use_rays, scan.detector.columns);
  const Range rows = used("--use-rows", request.use_rows, scan.detector.rows);
  select(scan, [=, slice_axis = scan.slice_axis](DatasetPointer data) {
    data = data->is_stack() ? select_range(data, slice_axis, rows.begin, rows.size()) : data;
    return select_range(data, ray_axis, rays.begin, rays.size());
  });
  scan.terms.first_ray = static_cast<int>(rays.begin);
  scan.terms.first_row = static_cast<int>(rows.begin);
  scan.settings = scan.settings.cropped(scan.detector, scan.terms.first_row, scan.terms.first_ray);
  scan.detector = {static_cast<int>(rows.size()), static_cast<int>(rays.size())};
  scan.slice_count = scan.detector.rows;
}

void bin_data(OpenedScan& scan) {
  scan.terms.bin = scan.settings.bin.value_or(1);
  scan.settings = scan.settings.binned(scan.detector);
  if (scan.terms.bin == 1) {
    return;
  }
  std::vector<Index> factors(scan.stored_shape.size(), 1);
  factors[StoredAxes(scan).rays] = scan.terms.bin;
  if (scan.slice_count > 1) {
    factors[scan.slice_axis] = scan.terms.bin;
    scan.slice_count /= scan.terms.bin;
  }
  select(scan, [=](const DatasetPointer& data) { return bin_values(data, factors); });
}

void choose_slices(OpenedScan& scan) {
  const std::string slice =
      scan.request.slice.empty() && scan.settings.is_volume() ? "all" : scan.request.slice;
  require(slice == "all" || !scan.settings.crosses_slices(),
          "--slice is {}, but a cone beam's rows are not slices: leave it out, and give --slices N "
          "for the N slices about the source's plane, or --region",
          excerpt(slice));
  const int top = scan.terms.first_row;
  const Range used{top, top + scan.detector.rows};
  const auto binned = [&](Index row) {
    return top / scan.terms.bin +
           std::min(static_cast<int>(row - top) / scan.terms.bin, scan.slice_count - 1);
  };
  scan.slices_are_range = slice == "all" || slice.find(':') != std::string::npos;
  require(scan.slices_are_range || !scan.settings.is_volume(),
          "--slice is {}, but --joint needs several: give I:J or all", excerpt(slice));
  if (!scan.slices_are_range) {
    const int row =
        slice.empty() ? top + scan.detector.rows / 2 : parse_flag<int>("--slice", slice);
    require_within("slice", row, top, top + scan.detector.rows - 1);
    scan.slices = {binned(row)};
    return;
  }
  const Range rows = parse_index_range("--slice", slice == "all" ? ":" : slice, used);
  scan.slices.resize(binned(rows.end - 1) + 1 - binned(rows.begin));
  std::iota(scan.slices.begin(), scan.slices.end(), binned(rows.begin));
}

std::vector<Index> used_views(const ScanRequest& request, int count) {
  const Range used =
      parse_index_range("--use-views", request.use_views.empty() ? ":" : request.use_views, count);
  std::vector<Index> views(used.size());
  std::iota(views.begin(), views.end(), used.begin);
  if (request.skip_views.empty() || request.skip_views == "none") {
    return views;
  }
  for (const std::string_view word : split(request.skip_views, ',')) {
    const Range skipped = parse_index_or_range("--skip-views", std::string(trim(word)), count);
    std::erase_if(views, [&](Index view) { return view >= skipped.begin && view < skipped.end; });
  }
  require(!views.empty(), "--skip-views leaves none of the {} views: skip fewer", count);
  return views;
}

void choose_views(OpenedScan& scan) {
  scan.terms.all_angles = scan.geometry.plane.angles;
  scan.terms.view_numbers = used_views(scan.request, scan.geometry.plane.views());
  const std::vector<Index>& views = scan.terms.view_numbers;
  if (views.size() == scan.terms.all_angles.size()) {
    return;
  }
  if (scan.stored_shape.size() > 1) {
    select(scan, [views, axis = StoredAxes(scan).views](const DatasetPointer& data) {
      return select_frames(data, axis, views);
    });
  }
  scan.geometry = scan.geometry.with_views(views);
  if (std::vector<Index>& times = scan.file.times.views; std::ssize(times) > views.back()) {
    std::ranges::transform(views, times.begin(), [&](Index view) { return times[view]; });
    times.resize(views.size());
  }
}

void settle_plane(OpenedScan& scan, Watcher& watcher) {
  const std::vector<Index> lengths = scan.file.chosen().shape();
  const Index rows =
      lengths.size() == 1 ? 1 : lengths[lengths.size() == 3 ? 1 - scan.slice_axis : 0];
  const Shape stored{static_cast<int>(rows), static_cast<int>(lengths.back())};
  scan.geometry.plane =
      scan.settings.scan(scan.request.transpose ? Shape{stored.columns, stored.rows} : stored);
  for (Degrees& angle : scan.geometry.plane.angles) {
    angle.value +=
        scan.file.is_mirrored && !scan.geometry.plane.fan && scan.settings.poses.empty() ? 180 : 0;
  }
  if (!scan.settings.angles) {
    watcher.note(fmt::format("no angles are given, so the {} views are taken to span 0:180 degrees",
                             scan.geometry.plane.views()));
  }
}

void settle_rows(OpenedScan& scan) {
  scan.geometry = scan.settings.slice(scan.geometry.plane);
  if (scan.settings.is_volume()) {
    scan.geometry =
        scan.settings.stack(scan.geometry.plane, std::max(scan.detector.rows / scan.terms.bin, 1));
    scan.geometry.center_row = scan.geometry.source_row() - scan.first_stored_slice();
  }
  scan.geometry.rows = static_cast<int>(scan.slices.size());
}

}  // namespace

OpenedScan OpenedScan::with_data(DatasetPointer data, std::string_view flag) const {
  require(data->shape() == file_shape,
          "{} is {}, but the data are {}: give an array of their shape", flag,
          fmt::join(data->shape(), " x "), fmt::join(file_shape, " x "));
  for (const auto& selection : selections) {
    data = selection(data);
  }
  OpenedScan other = *this;
  other.file.data = std::move(data);
  return other;
}

OpenedScan open_scan(const ScanRequest& request, Watcher& watcher) {
  OpenedScan scan{request, open_with_fields(request)};
  const DataFile& file = scan.file;
  const auto warn = [&](const Warning& warning) {
    scan.warnings.push_back(warning);
    watcher.warn(warning.message);
  };
  scan.file_shape = scan.stored_shape = file.chosen().shape();
  for (const std::string& note : file.notes) {
    watcher.note(fmt::format("{}: {}", request.file, note));
  }
  for (const std::string& warning : file.warnings) {
    warn({"file", fmt::format("{}: {}", request.file, warning)});
  }
  scan.settings = gather_settings(request.geometry, file, watcher);
  choose_slice_axis(scan, watcher);
  orient_frames(scan);
  scan.terms.is_saturated = scan.settings.saturated.has_value();
  crop_detector(scan);
  bin_data(scan);
  choose_slices(scan);
  settle_plane(scan, watcher);
  if (const std::optional<Warning> warning = review_angles(scan.geometry.plane, scan.settings)) {
    warn(*warning);
  }
  settle_rows(scan);
  choose_views(scan);
  return scan;
}

}  // namespace suptomo
