#include <suptomo/operators.hpp>

#include "projector/track.hpp"

namespace suptomo {

Projector::Projector(ScanGeometry geometry, Grid grid)
    : geometry_(std::move(geometry)), grid_(grid) {
  geometry_.validate(grid_);
}

Line Projector::line(Index index) const {
  return geometry_.line(static_cast<int>(index / geometry_.rays),
                        static_cast<double>(index % geometry_.rays));
}

void PlainProjector::row(Index index, std::vector<Weight>& weights) const {
  const Index size = grid().size;
  weights.resize(2 * size);
  std::size_t count = 0;
  Track(line(index), grid()).walk({0, size}, {0, size}, [&](Index y, Index x, double weight) {
    weights[count++] = {static_cast<int>(y * size + x), weight};
  });
  weights.resize(count);
}

Vector PlainProjector::squared_row_norms() const {
  const Range all{0, grid().size};
  Vector norms(rows());
  parallel_for(rows(), [&](Index index) {
    double sum = 0;
    Track(line(index), grid()).walk(all, all, [&](Index, Index, double weight) {
      sum += weight * weight;
    });
    norms[index] = static_cast<float>(sum);
  });
  return norms;
}

}  // namespace suptomo
