#include "tomography/fit/penalty_steering.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "tomography/prior/materials.hpp"

namespace suptomo {
namespace {

void mirror(Vector& image) {
  const Index side = std::lround(std::sqrt(image.size()));
  parallel_for(side, [&](Index row) { image.segment(row * side, side).reverseInPlace(); });
}

/// Keeps a part's state under a prefix, so that a checkpoint can hold two parts of one kind.
void keep_under(const std::string& prefix, Stateful& part, const Archive& archive) {
  Checkpoint state;
  part.keep_state(Archive::saving(state));
  for (auto& [name, array] : state.arrays) {
    archive.keep(prefix + name, array);
  }
  for (auto& [name, number] : state.numbers) {
    archive.keep(prefix + name, number);
  }
  part.keep_state(Archive::restoring(state));
}

}  // namespace

PenaltySteering::PenaltySteering(const WeightedArt& algorithm, Parts parts)
    : algorithm_(algorithm), parts_(std::move(parts)), previous_(algorithm.start()) {
  require(parts_.map != nullptr, "the criterion has no proximal map: choose another one");
}

void PenaltySteering::perturb(Vector& x) {
  const double ramp = std::min(1.0, static_cast<double>(passes_++) / step_options.momentum_ramp);
  add_momentum(x, previous_, static_cast<float>(algorithm_.bearable_momentum() * ramp));
  const double step_weight = algorithm_.step() * weight / algorithm_.subsets();
  if (materials.empty()) {
    descend(x, step_weight);
    return;
  }
  const Constraints& constraints = algorithm_.constraints;
  push_to_materials(x, materials, material_push * step_weight);
  constraints.enforce(x);
  // An outline that is known must cost nothing, or the criterion would wear the rim away. So the
  // rim's material is shown to go on beyond it.
  const float rim =
      constraints.rim_value > 0 ? nearest_material(materials, constraints.rim_value) : 0;
  constraints.add_outside(rim, x);
  descend(x, step_weight);
  constraints.add_outside(-rim, x);
}

void PenaltySteering::descend(Vector& x, double step_weight) const {
  if (!parts_.mirrored_map || passes_ % 2 == 0) {
    parts_.map->apply(x, step_weight);
  } else {
    // TV's differences go right and down, so it makes edges along one diagonal more jagged than
    // along the other. In the mirror image it is the other way round.
    mirror(x);
    parts_.mirrored_map->apply(x, step_weight);
    mirror(x);
  }
  if (keeps_texture) {
    parts_.texture.descend_in_turn(x, step_weight, passes_);
  }
}

void PenaltySteering::keep_state(const Archive& archive) {
  archive.keep("penalty.weight", weight);
  archive.keep("penalty.passes", passes_);
  archive.keep("penalty.previous", previous_);
  parts_.map->keep_state(archive);
  if (parts_.mirrored_map) {
    keep_under("mirrored.", *parts_.mirrored_map, archive);
  }
}

}  // namespace suptomo
