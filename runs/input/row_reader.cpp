#include "runs/input/row_reader.hpp"

#include "core/require.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {
namespace {

/// Lists the slices that this process will read.
std::set<int> wanted_slices(const OpenedScan& scan) {
  std::set<int> wanted;
  for (const int row : quarter_rows(scan.geometry.rows)) {
    wanted.insert(scan.slices[row]);
  }
  if (const std::optional<Shard> share = scan.settings.is_volume() ? Shard{} : scan.request.share) {
    for (std::size_t row = share->index; row < scan.slices.size(); row += share->count) {
      wanted.insert(scan.slices[row]);
    }
  }
  return wanted;
}

}  // namespace

RowReader::RowReader(const OpenedScan& scan)
    : scan_(scan),
      request_(scan.request),
      wanted_slices_(wanted_slices(scan)),
      reader_(scan.file.data, scan.slice_axis, wanted_slices_) {
  require(has_counts() || (request_.dark.empty() && !request_.dark_array),
          "--dark needs a flat field too: give --flat or --open-beam");
  require(!has_counts() || !request_.negate,
          "--negate is for line integrals, but a flat field makes these data counts: leave it out");
}

Measurements RowReader::read(int row) {
  const std::scoped_lock lock(reading_);
  if (row != last_row_) {
    const int slice = scan_.slices[row];
    last_ = has_counts() ? from_stored_counts(stored_values(slice), slice)
                         : from_stored_line_integrals(stored_values(slice));
    last_row_ = row;
  }
  return last_;
}

Table RowReader::stored_values(int slice) {
  const Table table = naming(scan_.file.path, [&] { return reader_.read(slice); });
  return request_.transpose ? table.transpose() : table;
}

Measurements RowReader::from_stored_counts(Table counts, int slice) {
  if (!dark_) {
    const FieldFrames::Detector detector{scan_.geometry.plane.rays, scan_.slice_count,
                                         scan_.slice_axis,          wanted_slices_,
                                         scan_.terms.bin,           scan_.detector};
    flat_ = std::make_unique<FieldFrames>(FieldFrames::Kind::flat,
                                          request_.open_beam.empty() ? request_.flat : "0",
                                          scan_.file, detector);
    dark_ =
        std::make_unique<FieldFrames>(FieldFrames::Kind::dark, request_.dark, scan_.file, detector);
  }
  const Table flats = flat_->frames(slice);
  const DetectorRow flat = request_.open_beam.empty() ? column_means(flats) : open_beam(counts);
  const DetectorRow dark = column_means(dark_->frames(slice));
  if (std::ssize(flat_->times()) == flats.rows() &&
      std::ssize(scan_.file.times.views) == counts.rows()) {
    // Each view is scaled to what it would be in the mean beam.
    const Table own =
        flats_over_time(flats, flat_->times(), scan_.file.times.views).rowwise() - dark;
    counts = ((counts.rowwise() - dark) / own).rowwise() * (flat - dark);
    counts.rowwise() += dark;
  }
  return naming(scan_.file.path, [&] { return from_counts(counts, flat, dark, mostly_dead()); });
}

DetectorRow RowReader::open_beam(const Table& counts) const {
  const auto [first, end] =
      parse_index_range("--open-beam", request_.open_beam, scan_.detector.columns);
  const Index left = std::min(first / scan_.terms.bin, scan_.geometry.plane.rays - 1);
  const auto air = counts.middleCols(left, std::max<Index>(end / scan_.terms.bin - left, 1));
  const auto alive = air > 0 && air.isFinite();
  return DetectorRow::Constant(scan_.geometry.plane.rays,
                               alive.select(air, 0.0).sum() / static_cast<double>(alive.count()));
}

bool RowReader::has_counts() const {
  return !request_.line_integrals && (scan_.file.flat || scan_.file.flat_level ||
                                      !request_.flat.empty() || !request_.open_beam.empty());
}

MostlyDead RowReader::mostly_dead() const {
  return scan_.settings.is_volume() ? MostlyDead::accept : MostlyDead::refuse;
}

Measurements RowReader::from_stored_line_integrals(Table values) {
  values *= request_.negate ? -1 : 1;
  return naming(scan_.file.path, [&] {
    if (!request_.repair) {
      to_array(values, "replace them, or add --repair to interpolate them");
    }
    return from_line_integrals(std::move(values), mostly_dead());
  });
}

bool RowReader::holds_values_as_stored() const {
  return !has_counts() && !request_.negate && request_.hardening.empty();
}

bool RowReader::guesses_line_integrals() const { return !has_counts() && !request_.line_integrals; }

std::optional<Warning> RowReader::review_appearance(int row) {
  constexpr std::string_view cure =
      "give --flat or --open-beam, or --line-integrals if they are that already";
  const Table sinogram = stored_values(scan_.slices[row]) * (request_.negate ? -1 : 1);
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
