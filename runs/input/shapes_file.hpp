#pragma once

#include "phantom/specimen.hpp"

namespace suptomo {

/// The phantom of a TOML file with a [[shape]] for each of its parts.
struct Shapes {
  std::vector<CutObject> flat;
  std::vector<Ellipsoid> ellipsoids;
};

/// Throws InputError, which names the line.
Shapes parse_shapes(std::string_view toml);

}  // namespace suptomo
