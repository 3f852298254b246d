#include <suptomo/criteria.hpp>

#include "core/require.hpp"

namespace suptomo {

ImageCriterion::ImageCriterion(Shape shape) : shape_(shape) {
  require(shape.rows > 0 && shape.columns > 0, "the shape {}x{} is empty: give rows and columns",
          shape.rows, shape.columns);
}

}  // namespace suptomo
