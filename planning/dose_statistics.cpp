#include "core/require.hpp"
#include "planning/goals.hpp"

namespace suptomo {

DoseDistribution::DoseDistribution(const Vector& dose, const Structure& structure)
    : sorted_(dose(distinct_voxels(structure, dose.size())).cast<double>()) {
  require(sorted_.allFinite(), "the dose of {} holds NaN or Inf: give finite values",
          structure.name);
  std::sort(sorted_.begin(), sorted_.end());
}

double DoseDistribution::standard_deviation() const {
  const auto freedom = static_cast<double>(std::max<Index>(voxels() - 1, 1));
  return std::sqrt((sorted_ - mean()).square().sum() / freedom);
}

double DoseDistribution::dose_at(double percent) const {
  require_within("the percentage", percent, 0, 100);
  const double rank = (1 - percent / 100) * static_cast<double>(voxels() - 1);
  const auto below = static_cast<Index>(rank);
  return std::lerp(sorted_[below], sorted_[std::min(below + 1, voxels() - 1)],
                   rank - static_cast<double>(below));
}

double DoseDistribution::volume_at(double dose) const {
  const auto reached = sorted_.end() - std::lower_bound(sorted_.begin(), sorted_.end(), dose);
  return 100.0 * static_cast<double>(reached) / static_cast<double>(voxels());
}

}  // namespace suptomo
