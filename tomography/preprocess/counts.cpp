#include "tomography/preprocess/counts.hpp"

#include <numeric>

#include "core/require.hpp"

namespace suptomo {
namespace {

/// The levels at the two ends of a profile, and in its middle half.
struct Levels {
  double dimmer_end = 0;
  double brighter_end = 0;
  double middle = 0;

  explicit Levels(const DetectorRow& profile) {
    const Index edge = std::max<Index>(1, profile.size() / 32);
    dimmer_end = std::min(profile.head(edge).mean(), profile.tail(edge).mean());
    brighter_end = std::max(profile.head(edge).mean(), profile.tail(edge).mean());
    middle = profile.segment(profile.size() / 4, profile.size() / 2).mean();
  }
};

}  // namespace

Table to_line_integrals(const Table& counts, const DetectorRow& flat, const DetectorRow& dark) {
  const Table signal = counts.rowwise() - dark;
  const Table open = (flat - dark).replicate(counts.rows(), 1);
  return (signal > 0 && open > 0).select((open / signal).log(), NAN);
}

Index repair(Table& sinogram) {
  const Index bad = sinogram.size() - sinogram.isFinite().count();
  require(2 * bad <= sinogram.size(),
          "{} of its {} measurements are dead, not positive or not finite: check the flat and dark "
          "fields",
          bad, sinogram.size());
  for (Index view = 0; bad > 0 && view < sinogram.rows(); ++view) {
    interpolate_gaps(sinogram.row(view));
  }
  for (Index ray = 0; bad > 0 && ray < sinogram.cols(); ++ray) {
    interpolate_gaps(sinogram.col(ray));
  }
  return bad;
}

Measurements from_line_integrals(Table sinogram, MostlyDead mostly_dead) {
  // A sum is finite only if all its terms are, and is much quicker than a look at each.
  Measurements measured{Eigen::VectorXd::Map(sinogram.data(), sinogram.size()).cast<float>()};
  if (std::isfinite(measured.sinogram.sum())) {
    return measured;
  }
  if (mostly_dead == MostlyDead::accept && 2 * sinogram.isFinite().count() < sinogram.size()) {
    measured = {Vector::Zero(sinogram.size()), {}, std::vector<Index>(sinogram.size())};
    std::iota(measured.dead.begin(), measured.dead.end(), 0);
    return measured;
  }
  for (Index at = 0; at < sinogram.size(); ++at) {
    if (!std::isfinite(sinogram(at / sinogram.cols(), at % sinogram.cols()))) {
      measured.dead.push_back(at);
    }
  }
  repair(sinogram);
  measured.sinogram = sinogram.cast<float>().reshaped<Eigen::RowMajor>();
  require(measured.sinogram.allFinite(),
          "its values are too large for single precision: scale them");
  return measured;
}

Measurements from_counts(const Table& counts, const DetectorRow& flat, const DetectorRow& dark,
                         MostlyDead mostly_dead) {
  Measurements measured = from_line_integrals(to_line_integrals(counts, flat, dark), mostly_dead);
  const DetectorRow open = flat - dark;
  const double typical = column_means((open > 0).select(open, NAN).transpose())[0];
  const Table fractions = (counts.rowwise() - dark) / typical;
  measured.counts = fractions.cast<float>().reshaped<Eigen::RowMajor>();
  measured.counts(measured.dead).setZero();
  return measured;
}

FlatSchedule::FlatSchedule(std::vector<std::pair<Range, double>> runs,
                           std::vector<Index> view_times)
    : runs_(std::move(runs)), view_times_(std::move(view_times)) {}

FlatSchedule FlatSchedule::of_places(const std::vector<Index>& frames, std::vector<Index> views) {
  std::vector<std::pair<Range, double>> runs;
  for (Index first = 0, end = 1; end <= std::ssize(frames); ++end) {
    if (end == std::ssize(frames) || frames[end] != frames[end - 1] + 1) {
      runs.emplace_back(Range{first, end},
                        static_cast<double>(frames[first] + frames[end - 1]) / 2);
      first = end;
    }
  }
  return {std::move(runs), std::move(views)};
}

FlatSchedule::Blend FlatSchedule::blend(Index view) const {
  if (runs_.size() < 2) {
    return {};
  }
  const auto time = static_cast<double>(view_times_[view]);
  const Index later =
      std::ranges::lower_bound(runs_, time, {}, &std::pair<Range, double>::second) - runs_.begin();
  const Index after = std::min(later, std::ssize(runs_) - 1);
  const Index before = std::max<Index>(later - 1, 0);
  const double start = runs_[before].second;
  return {before, after, after > before ? (time - start) / (runs_[after].second - start) : 0};
}

Table FlatSchedule::run_means(const Table& frames) const {
  if (runs_.size() < 2) {
    return column_means(frames);
  }
  Table means(runs_.size(), frames.cols());
  for (Index run = 0; const auto& [range, time] : runs_) {
    means.row(run++) = column_means(frames.middleRows(range.begin, range.size()));
  }
  return means;
}

DetectorRow column_means(const Table& table) {
  return table.isFinite().select(table, 0.0).colwise().sum() /
         table.isFinite().cast<double>().colwise().sum();
}

Appearance appearance(const Table& sinogram) {
  if (sinogram.cols() < 16 || sinogram.rows() < 4) {
    return Appearance::line_integrals;
  }
  const DetectorRow profile = column_means(sinogram);
  const Levels across(profile);
  const Levels down(column_means(sinogram.transpose()));
  if (down.middle > 0 && down.brighter_end < 0.1 * down.middle &&
      across.dimmer_end > 0.5 * across.middle) {
    return Appearance::transposed;
  }
  const double peak = profile.maxCoeff<Eigen::PropagateNumbers>();
  if (across.dimmer_end <= 0.05 * peak || across.middle < 0) {
    return Appearance::line_integrals;
  }
  if (across.dimmer_end > 1.15 * across.middle && across.brighter_end > 0.7 * peak) {
    return Appearance::intensities;
  }
  // No X-ray beam survives a line integral of 30.
  return across.brighter_end > across.middle || across.dimmer_end > 30
             ? Appearance::maybe_intensities
             : Appearance::line_integrals;
}

}  // namespace suptomo
