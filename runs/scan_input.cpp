#include "runs/scan_input.hpp"

#include <numeric>
#include <suptomo/methods.hpp>

#include "runs/parse_flag.hpp"

namespace suptomo {
namespace {

/// Reads "A:B", which stands for A, A + 1, …, B − 1, within [0, count).
std::pair<int, int> parse_index_range(const std::string& flag, const std::string& text, int count) {
  const std::vector<std::string_view> ends = split(text, ':');
  const int first = ends.front().empty() ? 0 : parse_flag<int>(flag, ends.front());
  const int end = ends.back().empty() ? count : parse_flag<int>(flag, ends.back());
  require(ends.size() == 2 && first < end && end <= count,
          "{} is {}: give FIRST:END, without END itself, within 0:{}", flag, excerpt(text), count);
  return {first, end};
}

}  // namespace

ScanInput::ScanInput(const ScanRequest& request, Watcher& watcher)
    : request_(request), watcher_(watcher), file_(open_data_file(request.file, request.dataset)) {
  const std::vector<Index>& lengths = file_.chosen().shape();
  for (const std::string& note : file_.notes) {
    watcher_.note(fmt::format("{}: {}", request.file, note));
  }
  gather_settings();
  choose_slices();
  const Index rows = lengths.size() == 1 ? 1 : lengths[lengths.size() == 3 ? 1 - axis_ : 0];
  const Shape stored{static_cast<int>(rows), static_cast<int>(lengths.back())};
  geometry_ = settings_.scan(request.transpose ? Shape{stored.columns, stored.rows} : stored);
  review_angles(geometry_, settings_, watcher_);
  if (settings_.center && std::holds_alternative<FindCenter>(*settings_.center)) {
    // Once for a whole volume, so that its slices line up, and before views are left out.
    const Table middle = line_integrals(slices_[slices_.size() / 2]);
    geometry_.center = find_center(geometry_, to_array(middle).values);
    watcher_.note(fmt::format("found the center at ray {:.2f}", geometry_.axis()));
  }
  geometry_ = request.geometry.thinned(geometry_);
}

void ScanInput::gather_settings() {
  settings_ = request_.geometry.settings();
  settings_.fill_from(file_.geometry);
  const Path beside = file_.path.parent_path() / "geometry.toml";
  std::error_code ignored;
  if (request_.geometry.file.empty() && exists(beside, ignored)) {
    watcher_.note(fmt::format("the geometry that is not given comes from {}", beside.string()));
    settings_.fill_from(read_geometry_file(beside));
  }
}

void ScanInput::choose_slices() {
  const Dataset& data = file_.chosen();
  if (data.is_stack()) {
    const std::vector<Index>& lengths = data.shape();
    const std::optional<int> views = settings_.known_views();
    // Without a hint, a stack holds projections, unless it has far more of them than views.
    const bool of_sinograms =
        views && lengths[0] != lengths[1] ? *views == lengths[1] : lengths[1] >= 4 * lengths[0];
    axis_ = request_.slice_axis.value_or(file_.slice_axis.value_or(of_sinograms ? 0 : 1));
    require_within("slice-axis", axis_, 0, 1);
    slice_count_ = static_cast<int>(lengths[axis_]);
    if (!request_.slice_axis && !file_.slice_axis) {
      watcher_.note(
          fmt::format("reading {} as {} slices of {} views; --slice-axis {} reads it the other way",
                      request_.file, slice_count_, lengths[1 - axis_], 1 - axis_));
    }
  }
  volume_ = request_.slice == "all" || request_.slice.find(':') != std::string::npos;
  if (!volume_) {
    slices_ = {request_.slice.empty() ? slice_count_ / 2
                                      : parse_flag<int>("--slice", request_.slice)};
    require_within("slice", slices_.front(), 0, slice_count_ - 1);
    return;
  }
  const auto [first, end] =
      parse_index_range("--slice", request_.slice == "all" ? ":" : request_.slice, slice_count_);
  slices_.resize(end - first);
  std::iota(slices_.begin(), slices_.end(), first);
}

Table ScanInput::stored_values(int slice) {
  const Table table = naming(file_.path, [&] { return file_.chosen().read(axis_, slice); });
  return request_.transpose ? table.transpose() : table;
}

DetectorRow ScanInput::field(const std::string& given, const DatasetPointer& own, int slice,
                             std::string_view flag) {
  const int rays = geometry_.rays;
  if (const std::optional<double> level = given.empty() && !own ? 0 : parse_number(given)) {
    return DetectorRow::Constant(rays, *level);
  }
  const DataFile other =
      given.empty() ? DataFile{.path = file_.path, .data = own} : open_data_file(given);
  Dataset& frames = other.chosen();
  return naming(other.path, [&] {
    const bool slices_first = frames.is_stack() && frames.shape()[0] == slice_count_ &&
                              (axis_ == 0 || frames.shape()[1] != slice_count_);
    require(!frames.is_stack() || slices_first || frames.shape()[1] == slice_count_,
            "the {} fields ({}) do not have the data's {} slices: give fields of the same detector",
            flag, frames.description(), slice_count_);
    Table table = frames.read(slices_first ? 0 : 1, slice);
    if (table.cols() != rays && table.rows() == rays) {
      table.transposeInPlace();
    }
    require(table.cols() == rays,
            "the {} field has {} columns, but the data have {}: give a field of the same detector",
            flag, table.cols(), rays);
    const bool one_frame = !frames.is_stack() && slice_count_ > 1 && table.rows() == slice_count_;
    return one_frame ? DetectorRow(table.row(slice)) : column_means(table);
  });
}

DetectorRow ScanInput::open_beam(const Table& counts) const {
  const auto [first, end] = parse_index_range("--open-beam", request_.open_beam, geometry_.rays);
  const auto air = counts.middleCols(first, end - first);
  const auto alive = air > 0 && air.isFinite();
  return DetectorRow::Constant(geometry_.rays,
                               alive.select(air, 0.0).sum() / static_cast<double>(alive.count()));
}

void ScanInput::review_appearance(const Table& sinogram) {
  constexpr std::string_view cure =
      "give --flat or --open-beam, or --line-integrals if they are that already";
  const Appearance look = appearance(sinogram);
  require(look != Appearance::intensities,
          "{}: the data are brightest beside the object, as raw intensities are: {}", request_.file,
          cure);
  if (look == Appearance::maybe_intensities) {
    watcher_.warn(fmt::format(
        "{}: the data do not fall to zero beside the object, and may be raw intensities: {}",
        request_.file, cure));
  } else if (look == Appearance::transposed) {
    watcher_.warn(fmt::format(
        "{}: its {} rows look like rays and its {} columns like views: try {} --transpose",
        request_.file, sinogram.rows(), sinogram.cols(), request_.transpose ? "without" : "with"));
  }
}

bool ScanInput::has_counts() const {
  return !request_.line_integrals &&
         (file_.flat || !request_.flat.empty() || !request_.open_beam.empty());
}

Table ScanInput::line_integrals(int slice, Table* weights) {
  const bool first_time = reviewed_.insert(slice).second;
  const bool counts = has_counts();
  require(counts || request_.dark.empty(),
          "--dark needs a flat field too: give --flat or --open-beam");
  Table table = stored_values(slice);
  if (counts) {
    const DetectorRow flat = request_.open_beam.empty()
                                 ? field(request_.flat, file_.flat, slice, "flat")
                                 : open_beam(table);
    const DetectorRow dark = field(request_.dark, file_.dark, slice, "dark");
    if (weights != nullptr) {
      *weights = (table.rowwise() - dark) / column_means((flat - dark).transpose())[0];
    }
    table = to_line_integrals(table, flat, dark);
  } else if (!request_.line_integrals && first_time) {
    review_appearance(table);
  }
  if (weights != nullptr) {
    if (!counts) {
      weights->setOnes(table.rows(), table.cols());
    }
    *weights = table.isFinite().select(*weights, NAN);
  }
  naming(file_.path, [&] {
    const Index repaired = counts || request_.repair ? repair(table) : 0;
    if (repaired > 0 && first_time && weights == nullptr) {
      watcher_.warn(fmt::format(
          "{}: {} of {} readings are dead, not positive or not finite, and are interpolated",
          request_.file, repaired, table.size()));
    }
    to_array(table, "replace them, or add --repair to interpolate them");
  });
  return table;
}

Vector ScanInput::used_views(const Table& table) const {
  return table(Eigen::seqN(0, geometry_.views(), request_.geometry.every), Eigen::all)
      .cast<float>()
      .reshaped<Eigen::RowMajor>();
}

Vector ScanInput::sinogram(int slice) {
  const std::scoped_lock lock(reading_);
  return used_views(line_integrals(slice));
}

Readings ScanInput::readings(int slice) {
  const std::scoped_lock lock(reading_);
  Table weights;
  Readings readings{used_views(line_integrals(slice, &weights))};
  Vector counts = used_views(weights);
  for (Index index = 0; index < counts.size(); ++index) {
    if (!std::isfinite(counts[index])) {
      readings.dead.push_back(index);
      counts[index] = 0;
    }
  }
  if (has_counts()) {
    readings.counts = std::move(counts);
  }
  return readings;
}

Json ScanInput::description(int slice) const {
  return {{"file", request_.file},
          {"dataset", file_.chosen().name()},
          {"slice", slice},
          {"slice-axis", axis_},
          {"transpose", request_.transpose},
          {"every", request_.geometry.every},
          {"flat", request_.flat},
          {"dark", request_.dark},
          {"open-beam", request_.open_beam},
          {"line-integrals", request_.line_integrals},
          {"repair", request_.repair}};
}

}  // namespace suptomo
