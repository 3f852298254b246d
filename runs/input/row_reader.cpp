#include "runs/input/row_reader.hpp"

#include "core/require.hpp"
#include "io/dataset_views.hpp"
#include "tomography/preprocess/views.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {
namespace {

/// Gives the data with the rays along their last axis.
DatasetPointer with_rays_last(const OpenedScan& scan) {
  const DatasetPointer& data = scan.file.data;
  if (!scan.request.transpose) {
    return data;
  }
  if (data->shape().size() == 1) {
    return table_dataset(data->read().transpose());
  }
  return transpose_sinograms(data, scan.slice_axis);
}

std::set<int> wanted_slices(const OpenedScan& scan) {
  std::set<int> slices;
  for (const int row : wanted_rows(scan)) {
    slices.insert(scan.first_stored_slice() + row);
  }
  return slices;
}

/// A method that streams needs no scratch file if a band of rows can be read from a view by itself.
/// Nor does phase retrieval, which reads whole views.
bool needs_unpacking(const OpenedScan& scan, const Dataset& data) {
  constexpr Index thin_piece = 16;
  const std::vector<Index> piece = data.piece();
  if (piece.size() < 3 || piece[1 - scan.slice_axis] > 1) {
    return true;
  }
  return !scan.request.paganin && !(scan.request.streams_views && scan.geometry.cone &&
                                    piece[scan.slice_axis] <= thin_piece);
}

SliceReader reader_of(const OpenedScan& scan) {
  DatasetPointer data = with_rays_last(scan);
  std::set<int> wanted = needs_unpacking(scan, *data) ? wanted_slices(scan) : std::set<int>{};
  return {std::move(data), scan.slice_axis, std::move(wanted)};
}

}  // namespace

std::set<int> wanted_rows(const OpenedScan& scan) {
  std::set<int> wanted = quarter_rows(scan.geometry.rows);
  if (const std::optional<Shard> share =
          scan.settings.is_volume() || scan.settings.align ? Shard{} : scan.request.share) {
    for (int row = share->index; row < scan.geometry.rows; row += share->count) {
      wanted.insert(row);
    }
  }
  return wanted;
}

RowReader::RowReader(const OpenedScan& scan)
    : scan_(scan),
      request_(scan.request),
      first_slice_(scan.first_stored_slice()),
      reader_(reader_of(scan)) {
  require(has_counts() || (request_.dark.empty() && !request_.dark_array),
          "--dark needs a flat field too: give --flat or --open-beam");
  require(!has_counts() || !request_.negate,
          "--negate is for line integrals, but a flat field makes these data counts: leave it out");
  require(has_counts() || !scan.settings.saturated,
          "--saturated is in counts: give --flat or --open-beam too");
  require_positive("saturated", scan.settings.saturated.value_or(1));
}

RowSource RowReader::source() {
  const ScanGeometry& plane = scan_.geometry.plane;
  const MeasuredViews views{std::bind_front(&RowReader::read_view, this), plane.views(), plane.rays,
                            stored_rows()};
  return {scan_.geometry, std::bind_front(&RowReader::read, this), scan_.settings.is_volume(),
          scan_.terms, std::bind_front(repaired_view, views)};
}

Measurements RowReader::read(int row) {
  std::unique_lock lock(reading_);
  if (row == last_row_) {
    const std::shared_ptr<const Measurements> kept = last_;
    lock.unlock();
    return *kept;
  }
  Table values = stored_values(first_slice_ + row);
  const RowFields own = has_counts() ? fields().of_slice(first_slice_ + row) : RowFields{};
  lock.unlock();
  const auto measured = std::make_shared<const Measurements>(naming(scan_.file.path, [&] {
    if (has_counts()) {
      const Table stored = scan_.settings.saturated ? values : Table();
      // A level that the user has named does not count as stuck.
      const PixelMask stuck = stuck_among(values) && values.row(0) < ceiling();
      for (Index ray = 0; ray < values.cols(); ++ray) {
        if (stuck(0, ray)) {
          values.col(ray) = NAN;
        }
      }
      Measurements counted =
          from_counts(own.in_mean_beam(std::move(values)), own.flat, own.dark, mostly_dead());
      take_for_air(stored, ceiling(), counted.sinogram);
      return counted;
    }
    require_finite(values);
    return from_line_integrals(request_.negate ? Table(-values) : std::move(values), mostly_dead());
  }));
  lock.lock();
  last_ = measured;
  last_row_ = row;
  lock.unlock();
  return *measured;
}

Vector RowReader::read_view(int view, Range rows) {
  const Range slices{first_slice_ + rows.begin, first_slice_ + rows.end};
  std::unique_lock lock(reading_);
  Table values = naming(scan_.file.path, [&] {
    return reader_.read_view(view, static_cast<int>(slices.begin), static_cast<int>(slices.size()));
  });
  if (has_counts()) {
    fields().prepare_views(slices);
    const PixelMask& stuck = stuck_pixels();
    lock.unlock();
    if (stuck.size() > 0) {
      values =
          (stuck.middleRows(slices.begin, slices.size()) && values < ceiling()).select(NAN, values);
    }
    Vector integrals = fields_->line_integrals(values, view, slices.begin);
    if (scan_.settings.saturated) {
      take_for_air(values, ceiling(), integrals);
    }
    return integrals;
  }
  lock.unlock();
  naming(fmt::format("{}, view {} from row {} on", scan_.file.path.string(),
                     scan_.terms.view_numbers[view], slices.begin),
         [&] { require_finite(values); });
  return (request_.negate ? -1.0F : 1.0F) *
         Eigen::VectorXd::Map(values.data(), values.size()).cast<float>();
}

Table RowReader::stored_values(int slice) {
  return naming(scan_.file.path, [&] { return reader_.read(slice); });
}

/// A few whole views stand for all. It is empty if no pixel is stuck.
const PixelMask& RowReader::stuck_pixels() {
  const Index views = scan_.geometry.plane.views();
  if (stuck_ || !scan_.settings.is_volume() || views < fewest_views_for_stuck) {
    return stuck_ ? *stuck_ : stuck_.emplace();
  }
  const int rows = scan_.geometry.rows;
  const Index rays = scan_.geometry.plane.rays;
  Eigen::ArrayXXf samples(fewest_views_for_stuck, rows * rays);
  for (Index look = 0; look < samples.rows(); ++look) {
    samples.row(look) =
        naming(scan_.file.path,
               [&] { return reader_.read_view(look * views / samples.rows(), first_slice_, rows); })
            .reshaped<Eigen::RowMajor>()
            .cast<float>();
  }
  PixelMask stuck = PixelMask::Constant(scan_.slice_count, rays, false);
  for (Index row = 0; row < rows; ++row) {
    stuck.row(first_slice_ + row) =
        stuck_among(samples.middleCols(row * rays, rays).cast<double>());
  }
  return stuck_.emplace(stuck.any() ? std::move(stuck) : PixelMask());
}

std::optional<Warning> RowReader::review_saturation() {
  if (!has_counts() || scan_.settings.saturated || scan_.terms.bin > 1) {
    return std::nullopt;
  }
  const std::scoped_lock lock(reading_);
  const std::optional<double> level =
      saturation_level(stored_values(first_slice_ + scan_.geometry.rows / 2));
  if (!level) {
    return std::nullopt;
  }
  return Warning{
      "saturated",
      fmt::format("{0}: many counts are cut off at {1:g}, which hides the object's rim: add "
                  "--saturated {1:g}, and give --flat the open beam that they would have had",
                  request_.file, *level)};
}

DetectorFields& RowReader::fields() {
  if (!fields_) {
    std::set<int> wanted = wanted_slices(scan_);
    for (int slice = 0; request_.paganin && slice < scan_.slice_count; ++slice) {
      wanted.insert(slice);
    }
    fields_ = std::make_unique<DetectorFields>(scan_, wanted,
                                               std::bind_front(&RowReader::stored_values, this));
  }
  return *fields_;
}

void RowReader::require_finite(const Table& line_integrals) const {
  if (!request_.repair && !(line_integrals.abs().sum() < 1e38)) {
    to_array(line_integrals, "replace them, or add --repair to interpolate them");
  }
}

bool RowReader::has_counts() const {
  return !request_.line_integrals && (scan_.file.flat || scan_.file.flat_level ||
                                      !request_.flat.empty() || !request_.open_beam.empty());
}

MostlyDead RowReader::mostly_dead() const {
  return scan_.settings.is_volume() ? MostlyDead::accept : MostlyDead::refuse;
}

bool RowReader::holds_values_as_stored() const {
  return !has_counts() && !request_.negate && request_.hardening.empty() && !request_.paganin;
}

bool RowReader::guesses_line_integrals() const { return !has_counts() && !request_.line_integrals; }

std::optional<Warning> RowReader::review_appearance(int row) {
  constexpr std::string_view cure =
      "give --flat or --open-beam, or --line-integrals if they are that already";
  const Table sinogram = stored_values(first_slice_ + row) * (request_.negate ? -1 : 1);
  switch (appearance(sinogram)) {
    case Appearance::intensities:
      refuse("{}: the data are brightest beside the object, as raw intensities are: {}",
             request_.file, cure);
    case Appearance::maybe_intensities:
      if (request_.may_be_emission) {
        break;  // A background does that.
      }
      return Warning{"flat", fmt::format("{}: the data do not fall to zero beside the object, and "
                                         "may be raw intensities: {}",
                                         request_.file, cure)};
    case Appearance::transposed:
      return Warning{"transpose", fmt::format("{}: its {} rows look like rays and its {} columns "
                                              "like views: try {} --transpose",
                                              request_.file, sinogram.rows(), sinogram.cols(),
                                              request_.transpose ? "without" : "with")};
    case Appearance::line_integrals:
      break;
  }
  return std::nullopt;
}

}  // namespace suptomo
