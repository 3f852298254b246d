#include "runs/input/detector_fields.hpp"

#include "runs/input/index_ranges.hpp"
#include "tomography/sinogram/statistics.hpp"

namespace suptomo {

Table RowFields::in_mean_beam(Table counts) const {
  for (Index view = 0; flat_runs.rows() > 1 && view < counts.rows(); ++view) {
    const auto [before, after, fraction] = schedule.blend(view);
    const DetectorRow own =
        flat_runs.row(before) + fraction * (flat_runs.row(after) - flat_runs.row(before));
    counts.row(view) = (counts.row(view) - dark) / (own - dark) * (flat - dark) + dark;
  }
  return counts;
}

DetectorFields::DetectorFields(const OpenedScan& scan, const std::set<int>& wanted_slices,
                               std::function<Table(int slice)> read_counts)
    : scan_(scan),
      read_counts_(std::move(read_counts)),
      flat_(FieldFrames::Kind::flat, scan.request.open_beam.empty() ? scan.request.flat : "0", scan,
            wanted_slices),
      dark_(FieldFrames::Kind::dark, scan.request.dark, scan, wanted_slices),
      prepared_(scan.slice_count) {
  if (scan.file.flat_after || !scan.request.flat_after.empty()) {
    flat_after_.emplace(FieldFrames::Kind::flat_after, scan.request.flat_after, scan,
                        wanted_slices);
  }
}

RowFields DetectorFields::of_slice(int slice) {
  Table frames =
      scan_.request.open_beam.empty() ? flat_.frames(slice) : Table(open_beam(read_counts_(slice)));
  const FrameTimes& times = scan_.file.times;
  FlatSchedule schedule;
  if (flat_after_) {
    const Table later = flat_after_->frames(slice);
    const Index earlier = frames.rows();
    frames.conservativeResize(earlier + later.rows(), Eigen::NoChange);
    frames.bottomRows(later.rows()) = later;
    schedule = {
        {{{0, earlier}, -0.5},
         {{earlier, frames.rows()}, static_cast<double>(scan_.terms.all_angles.size()) - 0.5}},
        scan_.terms.view_numbers};
  } else if (std::ssize(times.flats) == frames.rows() &&
             times.views.size() == scan_.terms.view_numbers.size()) {
    schedule = FlatSchedule::of_places(times.flats, times.views);
  }
  return {column_means(frames), schedule.run_means(frames), column_means(dark_.frames(slice)),
          schedule};
}

DetectorRow DetectorFields::open_beam(const Table& counts) const {
  const UserTerms& terms = scan_.terms;
  const Range rays =
      parse_index_range("--open-beam", scan_.request.open_beam,
                        Range{terms.first_ray, terms.first_ray + scan_.detector.columns});
  const Index left = std::min((rays.begin - terms.first_ray) / terms.bin, counts.cols() - 1);
  const auto air =
      counts.middleCols(left, std::max<Index>((rays.end - terms.first_ray) / terms.bin - left, 1));
  const auto alive = air > 0 && air.isFinite();
  return DetectorRow::Constant(counts.cols(),
                               alive.select(air, 0.0).sum() / static_cast<double>(alive.count()));
}

void DetectorFields::prepare_views(Range slices) {
  for (Index slice = slices.begin; slice < slices.end; ++slice) {
    if (Eigen::ArrayXXf& prepared = prepared_[slice]; prepared.size() == 0) {
      check_interruption();
      RowFields fields = of_slice(static_cast<int>(slice));
      prepared.resize(fields.dark.size(), 1 + fields.flat_runs.rows());
      prepared << fields.dark.transpose().cast<float>(),
          (fields.flat_runs.rowwise() - fields.dark).transpose().cast<float>();
      if (!schedule_) {
        schedule_ = std::move(fields.schedule);
      }
    }
  }
}

Vector DetectorFields::line_integrals(const Table& counts, Index view, Index first_slice) const {
  const FlatSchedule::Blend blend = schedule_ ? schedule_->blend(view) : FlatSchedule::Blend{};
  Vector values(counts.size());
  for (Index row = 0; row < counts.rows(); ++row) {
    const Eigen::ArrayXXf& fields = prepared_[first_slice + row];
    const auto before = fields.col(1 + blend.before);
    auto line = by_view(values, counts.cols()).col(row);
    line = counts.row(row).transpose().cast<float>();
    // What is not above the dark field becomes 0, which gives a logarithm that is not finite.
    line = ((before + static_cast<float>(blend.fraction) * (fields.col(1 + blend.after) - before))
                .max(0) /
            (line - fields.col(0)).max(0))
               .log();
  }
  return values;
}

}  // namespace suptomo
