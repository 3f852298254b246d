#include "tomography/fit/held_out.hpp"

#include "core/random.hpp"
#include "core/require.hpp"
#include "tomography/fit/options.hpp"
#include "tomography/sinogram/parabola.hpp"

namespace suptomo {

std::vector<RayRole> held_out_roles(Shape sinogram) {
  const WeightOptions& options = weight_options;
  std::vector<RayRole> roles(sinogram.size(), RayRole::fitted);
  for (Index view = 0; view < sinogram.rows; ++view) {
    const auto phase =
        static_cast<int>(options.run_period * Random(1, Random::Purpose::held_out, view).uniform());
    for (int ray = 0; ray < sinogram.columns; ++ray) {
      const int place = (ray + phase) % options.run_period;
      if (place < options.held_out_run) {
        const bool is_inner =
            std::min(place, options.held_out_run - 1 - place) >= options.unscored_ends;
        roles[view * sinogram.columns + ray] = is_inner ? RayRole::scored : RayRole::held_out;
      }
    }
  }
  return roles;
}

bool WeightSearch::goes_on() const {
  if (tried_ > most_halvings || tried_ <= best_ + 2) {
    return tried_ <= most_halvings;
  }
  // The fit still swings in its first two trials, so their scores may be low by luck.
  const bool falls = scores_.at(tried_ - 1) < scores_.at(tried_ - 2);
  return (best_ < 2 && falls) || (best_ == 0 && next() >= plateau_);
}

void WeightSearch::add(double score) {
  scores_.at(tried_) = score;
  best_ = score < (1 - weight_options.least_gain) * scores_.at(best_) ? tried_ : best_;
  ++tried_;
}

double WeightSearch::best() const {
  double between = 0;
  if (best_ > 0 && best_ < most_halvings) {
    const Parabola around{scores_.at(best_ - 1), scores_.at(best_), scores_.at(best_ + 1)};
    between = std::clamp(around.vertex(), -0.5, 0.5);
  }
  return first_ * std::pow(0.5, static_cast<double>(best_) + between);
}

void WeightSearch::keep_state(const Archive& archive) {
  archive.keep("search.first", first_);
  archive.keep("search.tried", tried_);
  archive.keep("search.best", best_);
  for (std::size_t index = 0; index < scores_.size(); ++index) {
    archive.keep(fmt::format("search.score{}", index), scores_.at(index));
  }
}

double weight_for_image(const ScanGeometry& geometry, const Grid& grid, double predicting,
                        double quiet) {
  // Fewer views need a larger factor, as found on simulated scans of 16 to 110 views.
  const double factor =
      std::clamp(std::pow(static_cast<double>(grid.size) / geometry.views(), 1 / 6.0), 1.0, 2.0);
  const double weight = factor * predicting;
  return std::clamp(quiet, weight, weight_options.most_lift * weight);
}

}  // namespace suptomo
