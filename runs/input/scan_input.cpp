#include "runs/input/scan_input.hpp"

#include <numeric>
#include <suptomo/methods.hpp>

#include "io/dataset_views.hpp"
#include "io/open_file.hpp"
#include "runs/input/parse_flag.hpp"
#include "runs/input/scan_settings.hpp"
#include "tomography/calibrate/center.hpp"
#include "tomography/preprocess/hardening.hpp"
#include "tomography/sinogram/truncation.hpp"

namespace suptomo {
namespace {

/// Stands for the number of a slice in a warning about the whole scan.
constexpr int every_slice = -1;

/// Reads "A:B", which stands for A, A + 1, …, B − 1, within [0, count).
std::pair<int, int> parse_index_range(const std::string& flag, const std::string& text, int count) {
  const std::vector<std::string_view> ends = split(text, ':');
  const int first = ends.front().empty() ? 0 : parse_flag<int>(flag, ends.front());
  const int end = ends.back().empty() ? count : parse_flag<int>(flag, ends.back());
  require(ends.size() == 2 && first < end && end <= count,
          "{} is {}: give FIRST:END, without END itself, within 0:{}", flag, excerpt(text), count);
  return {first, end};
}

DataFile open_scan(const ScanRequest& request) {
  const bool has_flat = !request.flat.empty() || request.flat_array;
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
  if (request.flat_array) {
    file.flat = request.flat_array;
    file.times.flats.clear();
  }
  file.dark = request.dark_array ? request.dark_array : file.dark;
  return file;
}

}  // namespace

ScanInput::ScanInput(const ScanRequest& request, Watcher& watcher)
    : request_(request), watcher_(watcher), file_(open_scan(request)) {
  std::ignore = file_.chosen();
  for (const std::string& note : file_.notes) {
    watcher_.note(fmt::format("{}: {}", request.file, note));
  }
  for (const std::string& warning : file_.warnings) {
    warn(every_slice, {"file", fmt::format("{}: {}", request.file, warning)});
  }
  settings_ = gather_settings(request.geometry, file_, watcher_);
  if (!file_.center_row_doubt.empty() && !request.geometry.given.center_row) {
    warn(every_slice, {"center-row", fmt::format("{}: {}", request.file, file_.center_row_doubt)});
  }
  choose_axis();
  bin_data();
  choose_slices();
  const std::vector<Index> lengths = file_.chosen().shape();
  const Index rows = lengths.size() == 1 ? 1 : lengths[lengths.size() == 3 ? 1 - axis_ : 0];
  const Shape stored{static_cast<int>(rows), static_cast<int>(lengths.back())};
  whole_scan_ = settings_.scan(request.transpose ? Shape{stored.columns, stored.rows} : stored);
  if (!settings_.angles) {
    watcher_.note(
        fmt::format("no angles are given, so the {} views are taken to span 0:180 degrees",
                    whole_scan_.views()));
  }
  if (const std::optional<Warning> warning = review_angles(whole_scan_, settings_)) {
    warn(every_slice, *warning);
  }
  choose_views();
  reader_ = std::make_unique<SliceReader>(file_.data, axis_, wanted_slices());
  // These two are found once for a whole volume, so that its slices match, and from all views.
  if (finds_center() && !settings_.is_volume()) {
    find_axis();
  }
  choose_hardening();
  geometry_ = request.geometry.thinned(whole_scan_);
}

void ScanInput::find_axis() {
  const CenterEstimate found = best_center(whole_scan_, all_views(middle_slice()).sinogram);
  whole_scan_.center = found.center;
  watcher_.note(fmt::format("found the center at ray {:.2f}", (found.center + 0.5) * bin_ - 0.5));
  if (found.uncertainty > std::max(1.0, 0.003 * whole_scan_.rays)) {
    warn(every_slice,
         {"center", fmt::format("the data show the center only to within about {:.0f} rays: give "
                                "--center a number, or find it in a slice with more contrast",
                                found.uncertainty)});
  }
}

bool ScanInput::finds_center() const {
  return settings_.center && std::holds_alternative<FindCenter>(*settings_.center);
}

ScanGeometry ScanInput::geometry_with_plain_center() {
  ScanGeometry geometry = geometry_;
  if (finds_center()) {
    const std::scoped_lock lock(reading_);
    geometry.center = plain_center(whole_scan_, all_views(middle_slice()).sinogram);
  }
  return geometry;
}

void ScanInput::choose_hardening() {
  if (request_.hardening == "auto") {
    hardening_ = {find_hardening(whole_scan_, all_views(middle_slice()))};
    watcher_.note(hardening_.front() > 0
                      ? fmt::format("found --hardening {}", hardening_.front())
                      : "the data do not show any beam hardening, so none is corrected");
  } else if (!request_.hardening.empty()) {
    for (const std::string_view word : split(request_.hardening, ',')) {
      hardening_.push_back(parse_number(word).value_or(NAN));
      require(std::isfinite(hardening_.back()) && hardening_.size() <= 2,
              "--hardening is {}: give C2, C2,C3 or auto", excerpt(request_.hardening));
    }
  }
}

Grid ScanInput::grid() {
  const Grid asked = settings_.grid(geometry_);
  if (settings_.size || !geometry_.center) {
    return asked;
  }
  // The object may be narrow at the middle of a stack, so its quarters are looked at too.
  const auto is_half = [&](int slice) {
    return is_half_acquisition(geometry_, readings(slice).sinogram);
  };
  const Grid whole = whole_field(geometry_, asked.pixel);
  if (whole.size <= asked.size || std::ranges::none_of(quarter_slices(), is_half)) {
    return asked;
  }
  watcher_.note(
      fmt::format("the axis is near the detector's edge, as in a half acquisition, so the image "
                  "has {} pixels a side",
                  whole.size));
  return whole;
}

std::set<int> ScanInput::quarter_slices() const {
  return {slices_[slices_.size() / 4], middle_slice(), slices_[3 * slices_.size() / 4]};
}

std::set<int> ScanInput::wanted_slices() const {
  std::set<int> wanted = quarter_slices();
  if (const std::optional<Shard> share = settings_.is_volume() ? Shard{} : request_.share) {
    for (std::size_t index = share->index; index < slices_.size(); index += share->count) {
      wanted.insert(slices_[index]);
    }
  }
  return wanted;
}

void ScanInput::choose_views() {
  all_angles_ = whole_scan_.angles;
  if (request_.use_views.empty()) {
    return;
  }
  const auto [first, end] =
      parse_index_range("--use-views", request_.use_views, whole_scan_.views());
  std::vector<Index> views(end - first);
  std::iota(views.begin(), views.end(), first);
  const int last_axis = static_cast<int>(file_.data->shape().size()) - 1;
  if (last_axis > 0) {
    file_.data = select_frames(file_.data,
                               request_.transpose       ? last_axis
                               : file_.data->is_stack() ? 1 - axis_
                                                        : 0,
                               views);
  }
  whole_scan_.angles = {all_angles_.begin() + first, all_angles_.begin() + end};
  if (std::vector<Index>& times = file_.times.views; std::ssize(times) >= end) {
    times = {times.begin() + first, times.begin() + end};
  }
}

void ScanInput::choose_axis() {
  const Dataset& data = file_.chosen();
  require(
      data.is_stack() || !settings_.is_volume(),
      "{}: holds one sinogram ({}), but --cone and --joint need a stack: give (views, rows, rays)",
      request_.file, data.description());
  if (!data.is_stack()) {
    return;
  }
  const std::vector<Index>& lengths = data.shape();
  const std::optional<int> views = settings_.known_views();
  // Without a hint, a stack holds projections, unless it has far more of them than views.
  const bool is_cone = settings_.cone.value_or(false);
  const bool of_sinograms = views && lengths[0] != lengths[1]
                                ? *views == lengths[1]
                                : !is_cone && lengths[1] >= 4 * lengths[0];
  axis_ = request_.slice_axis.value_or(file_.slice_axis.value_or(of_sinograms ? 0 : 1));
  require_within("slice-axis", axis_, 0, 1);
  slice_count_ = static_cast<int>(lengths[axis_]);
  if (!request_.slice_axis && !file_.slice_axis && (!is_cone || of_sinograms)) {
    watcher_.note(
        fmt::format("reading {} as {} slices of {} views; --slice-axis {} reads it the other way",
                    request_.file, slice_count_, lengths[1 - axis_], 1 - axis_));
  }
}

void ScanInput::bin_data() {
  const std::vector<Index> lengths = file_.chosen().shape();
  const std::size_t ray_axis = !request_.transpose   ? lengths.size() - 1
                               : lengths.size() == 3 ? 1 - axis_
                                                     : 0;
  detector_ = {slice_count_, static_cast<int>(lengths[ray_axis])};
  bin_ = settings_.bin.value_or(1);
  settings_ = settings_.binned(detector_);
  if (bin_ == 1) {
    return;
  }
  std::vector<Index> factors(lengths.size(), 1);
  factors[ray_axis] = bin_;
  if (slice_count_ > 1) {
    factors[axis_] = bin_;
    slice_count_ /= bin_;
  }
  file_.data = bin_values(file_.data, factors);
}

void ScanInput::choose_slices() {
  const std::string slice =
      request_.slice.empty() && settings_.is_volume() ? "all" : request_.slice;
  require(slice == "all" || !settings_.cone.value_or(false),
          "--slice is {}, but a cone beam's rows are not slices: leave it out, and give --slices N "
          "for the N slices about the source's plane",
          excerpt(slice));
  const auto binned = [&](int row) { return std::min(row / bin_, slice_count_ - 1); };
  volume_ = slice == "all" || slice.find(':') != std::string::npos;
  require(volume_ || !settings_.is_volume(),
          "--slice is {}, but --joint needs several: give I:J or all", excerpt(slice));
  if (!volume_) {
    const int row = slice.empty() ? detector_.rows / 2 : parse_flag<int>("--slice", slice);
    require_within("slice", row, 0, detector_.rows - 1);
    slices_ = {binned(row)};
    return;
  }
  const auto [first, end] =
      parse_index_range("--slice", slice == "all" ? ":" : slice, detector_.rows);
  slices_.resize(binned(end - 1) + 1 - binned(first));
  std::iota(slices_.begin(), slices_.end(), binned(first));
}

Table ScanInput::stored_values(int slice) {
  const Table table = naming(file_.path, [&] { return reader_->read(slice); });
  return request_.transpose ? table.transpose() : table;
}

Measurements ScanInput::from_stored_counts(Table counts, int slice) {
  if (!dark_) {
    const FieldFrames::Detector detector{whole_scan_.rays, slice_count_, axis_,
                                         wanted_slices(),  bin_,         detector_};
    flat_ = std::make_unique<FieldFrames>(
        FieldFrames::Kind::flat, request_.open_beam.empty() ? request_.flat : "0", file_, detector);
    dark_ = std::make_unique<FieldFrames>(FieldFrames::Kind::dark, request_.dark, file_, detector);
  }
  const Table flats = flat_->frames(slice);
  const DetectorRow flat = request_.open_beam.empty() ? column_means(flats) : open_beam(counts);
  const DetectorRow dark = column_means(dark_->frames(slice));
  if (std::ssize(flat_->times()) == flats.rows() &&
      std::ssize(file_.times.views) == counts.rows()) {
    // Each view is scaled to what it would be in the mean beam.
    const Table own = flats_over_time(flats, flat_->times(), file_.times.views).rowwise() - dark;
    counts = ((counts.rowwise() - dark) / own).rowwise() * (flat - dark);
    counts.rowwise() += dark;
  }
  return naming(file_.path, [&] { return from_counts(counts, flat, dark, mostly_dead()); });
}

DetectorRow ScanInput::open_beam(const Table& counts) const {
  const auto [first, end] = parse_index_range("--open-beam", request_.open_beam, detector_.columns);
  const Index left = std::min(first / bin_, whole_scan_.rays - 1);
  const auto air = counts.middleCols(left, std::max<Index>(end / bin_ - left, 1));
  const auto alive = air > 0 && air.isFinite();
  return DetectorRow::Constant(whole_scan_.rays,
                               alive.select(air, 0.0).sum() / static_cast<double>(alive.count()));
}

void ScanInput::review_appearance(const Table& sinogram, int slice) {
  constexpr std::string_view cure =
      "give --flat or --open-beam, or --line-integrals if they are that already";
  const Appearance look = appearance(sinogram);
  require(look != Appearance::intensities,
          "{}: the data are brightest beside the object, as raw intensities are: {}", request_.file,
          cure);
  if (look == Appearance::maybe_intensities) {
    warn(slice,
         {"flat",
          fmt::format(
              "{}: the data do not fall to zero beside the object, and may be raw intensities: {}",
              request_.file, cure)});
  } else if (look == Appearance::transposed) {
    warn(slice,
         {"transpose",
          fmt::format(
              "{}: its {} rows look like rays and its {} columns like views: try {} --transpose",
              request_.file, sinogram.rows(), sinogram.cols(),
              request_.transpose ? "without" : "with")});
  }
}

bool ScanInput::has_counts() const {
  return !request_.line_integrals &&
         (file_.flat || file_.flat_level || !request_.flat.empty() || !request_.open_beam.empty());
}

MostlyDead ScanInput::mostly_dead() const {
  return settings_.is_volume() ? MostlyDead::accept : MostlyDead::refuse;
}

void ScanInput::review_row(int slice) {
  if (!has_counts() && !request_.line_integrals) {
    review_appearance(stored_values(slice) * (request_.negate ? -1 : 1), every_slice);
  }
}

void ScanInput::warn_of_scan(const Warning& warning) { warn(every_slice, warning); }

void ScanInput::warn(int slice, const Warning& warning) {
  std::vector<Warning>& given = slice_warnings_[slice];
  if (std::ranges::find(given, warning) == given.end()) {
    given.push_back(warning);
    watcher_.warn(warning.message);
  }
}

std::vector<Warning> ScanInput::warnings(int slice) {
  const std::scoped_lock lock(reading_);
  std::vector<Warning> all = slice_warnings_[every_slice];
  std::ranges::copy(slice_warnings_[slice], std::back_inserter(all));
  return all;
}

Measurements ScanInput::all_views(int slice) {
  require(has_counts() || (request_.dark.empty() && !request_.dark_array),
          "--dark needs a flat field too: give --flat or --open-beam");
  require(!has_counts() || !request_.negate,
          "--negate is for line integrals, but a flat field makes these data counts: leave it out");
  Table table = stored_values(slice);
  Measurements readings;
  if (has_counts()) {
    readings = from_stored_counts(std::move(table), slice);
  } else {
    table *= request_.negate ? -1 : 1;
    if (!request_.line_integrals && !settings_.is_volume()) {
      review_appearance(table, slice);
    }
    readings = naming(file_.path, [&] {
      if (!request_.repair) {
        to_array(table, "replace them, or add --repair to interpolate them");
      }
      return from_line_integrals(std::move(table), mostly_dead());
    });
  }
  correct_hardening(readings, hardening_);
  return readings;
}

Vector ScanInput::sinogram(int slice) {
  const std::scoped_lock lock(reading_);
  const Measurements all = all_views(slice);
  if (!all.dead.empty()) {
    warn(slice, {"dead", fmt::format("{}: {} of {} readings are dead, not positive or not finite, "
                                     "and are interpolated",
                                     request_.file, all.dead.size(), all.sinogram.size())});
  }
  return thinned(all, geometry_.rays, request_.geometry.every).sinogram;
}

Measurements ScanInput::readings(int slice) {
  const std::scoped_lock lock(reading_);
  return thinned(all_views(slice), geometry_.rays, request_.geometry.every);
}

Measurements ScanInput::detector_row(int slice) {
  const std::scoped_lock lock(reading_);
  return all_views(slice);
}

Json ScanInput::description(int slice) const {
  return {{"bin", bin_},
          {"file", request_.file},
          {"dataset", file_.chosen().name()},
          {"slice", slice},
          {"slice-axis", axis_},
          {"transpose", request_.transpose},
          {"every", request_.geometry.every},
          {"flat", request_.flat},
          {"dark", request_.dark},
          {"open-beam", request_.open_beam},
          {"line-integrals", request_.line_integrals},
          {"repair", request_.repair},
          {"use-views", request_.use_views},
          {"negate", request_.negate},
          {"hardening", hardening_}};
}

}  // namespace suptomo
