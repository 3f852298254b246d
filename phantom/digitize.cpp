#include "core/parallel.hpp"
#include "core/require.hpp"
#include "phantom/placed_object.hpp"

namespace suptomo {

Vector digitize(const Phantom& phantom, int samples) {
  return digitize(Specimen(phantom), samples);
}

Vector digitize(const Specimen& specimen, int samples) {
  const Grid& grid = specimen.grid;
  grid.validate();
  require_within("samples", samples, 1, 1000);
  const std::vector<PlacedObject> objects = place(specimen);
  const double step = grid.pixel / samples;
  const double points = static_cast<double>(grid.size) * samples;
  // How many points of a row of samples lie left of x.
  const auto points_before = [&](double x) {
    return static_cast<int>(std::clamp(std::ceil(x / step + (points - 1) / 2), 0.0, points));
  };

  Vector image(grid.pixels());
  parallel_for(grid.size, [&](Index row) {
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(grid.size);
    for (int sample = 0; sample < samples; ++sample) {
      const double y = grid.y(static_cast<double>(row)) + (sample - (samples - 1) / 2.0) * step;
      for (const PlacedObject& object : objects) {
        const PlacedObject::Chord chord = object.chord({0, -1, -y});  // It runs toward +x.
        const int first = points_before(chord.enter);
        const int end = points_before(chord.leave);
        for (int column = first / samples; first < end && column * samples < end; ++column) {
          const int inside =
              std::min(end, (column + 1) * samples) - std::max(first, column * samples);
          sums[column] += inside * object.density();
        }
      }
    }
    image.segment(row * grid.size, grid.size) = (sums / (samples * samples)).cast<float>();
  });
  if (specimen.texture.size() > 0) {
    require_size("the texture", specimen.texture, grid.pixels());
    image += specimen.texture;
  }
  if (specimen.image) {
    image += resampled(*specimen.image, {grid, 1}, std::nullopt);
  }
  return image;
}

}  // namespace suptomo
