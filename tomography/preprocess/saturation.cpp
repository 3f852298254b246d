#include "tomography/preprocess/saturation.hpp"

#include "tomography/sinogram/statistics.hpp"

namespace suptomo {
namespace {

/// A guess has this fraction of the weight of a ray through air.
constexpr float trust_in_guess = 0.1F;
/// The guess for the first pixel past the rim. It is above 0, so that it is trusted no more.
constexpr float least_square = 1e-12F;

/// Continues a shadow into the saturated pixels after it, along one line of a view. Toward the rim
/// of a round object, the square of the shadow falls linearly. A pixel keeps the guess that comes
/// from the nearest edge, whose distance is in `steps`.
template <class Line, class Guesses>
void continue_shadow(const Line& line, Guesses guesses, Guesses steps) {
  for (Index edge = 1; edge + 1 < line.size(); ++edge) {
    if (line[edge] <= 0 || line[edge + 1] != 0) {
      continue;
    }
    // The slope is taken over the stretch in which the square doubles.
    const float square = line[edge] * line[edge];
    const auto rise = [&](Index inward) {
      return line[edge - inward] * line[edge - inward] - square;
    };
    Index inward = 1;
    while (inward < std::min(edge, line.size() / 8) && line[edge - inward - 1] != 0 &&
           rise(inward) < square) {
      ++inward;
    }
    const float slope = std::max(rise(inward), square) / static_cast<float>(inward);
    for (Index at = edge + 1; at < line.size() && line[at] == 0; ++at) {
      const auto step = static_cast<float>(at - edge);
      if (step < steps[at]) {
        guesses[at] = (step - 1) * slope < square
                          ? std::sqrt(std::max(square - step * slope, least_square))
                          : 0;
        steps[at] = step;
      }
    }
  }
}

}  // namespace

void weigh_saturated_rays(WeightedStack& stack) {
  const StackGeometry& geometry = stack.geometry;
  const auto air_weight = static_cast<float>(positive_quantile(stack.sample(stack.weights), 0.9));
  parallel_for(geometry.plane.views(), [&](Index view) {
    const Index first = view * geometry.view_size();
    auto values = Eigen::ArrayXXf::Map(&stack.values[first], geometry.rows, geometry.plane.rays);
    auto weights = Eigen::ArrayXXf::Map(&stack.weights[first], geometry.rows, geometry.plane.rays);
    Eigen::ArrayXXf guesses = Eigen::ArrayXXf::Zero(values.rows(), values.cols());
    Eigen::ArrayXXf steps = guesses + INFINITY;
    const auto both_ways = [](const auto& line, auto guessed, auto taken) {
      continue_shadow(line, guessed, taken);
      continue_shadow(line.reverse(), guessed.reverse(), taken.reverse());
    };
    for (Index row = 0; row < values.rows(); ++row) {
      both_ways(values.row(row), guesses.row(row), steps.row(row));
    }
    for (Index ray = 0; ray < values.cols(); ++ray) {
      both_ways(values.col(ray), guesses.col(ray), steps.col(ray));
    }
    weights = (values == 0).select(air_weight, weights);
    weights = (guesses > 0).select(trust_in_guess * air_weight, weights);
    values += guesses;
  });
}

}  // namespace suptomo
