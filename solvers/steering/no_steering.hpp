#pragma once

#include <suptomo/superiorize.hpp>

namespace suptomo {

/// The basic algorithm alone.
class NoSteering final : public Steering {
 public:
  void perturb(Vector& /*x*/) override {}
};

}  // namespace suptomo
