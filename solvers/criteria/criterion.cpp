#include <suptomo/criteria.hpp>

#include "projector/parallel.hpp"
#include "projector/require.hpp"

namespace suptomo {

void Criterion::evaluate(Probe& probe) const {
  probe.value = value(probe.point);
  probe.gradient.resize(probe.point.size());
  probe.slope = 0;
  if (std::isfinite(probe.value)) {
    gradient(probe.point, probe.gradient);
    probe.slope = norm(probe.gradient);
    require(std::isfinite(probe.slope),
            "the criterion's gradient holds NaN or Inf: give 0 where there is no derivative");
  }
}

void Criterion::step(const Probe& from, double length, Probe& to) const {
  const auto factor = static_cast<float>(length / from.slope);
  to.point.resize(from.point.size());
  for_chunks(from.point.size(), [&](Range chunk) {
    chunk.of(to.point) = chunk.of(from.point) - factor * chunk.of(from.gradient);
  });
  evaluate(to);
}

ImageCriterion::ImageCriterion(Shape shape) : shape_(shape) {
  require(shape.rows > 0 && shape.columns > 0, "the shape {}x{} is empty: give rows and columns",
          shape.rows, shape.columns);
}

}  // namespace suptomo
