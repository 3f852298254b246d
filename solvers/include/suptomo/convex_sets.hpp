#pragma once

// Finding a point in several convex sets, each of which is known only by its projection.

#include <suptomo/descent.hpp>
#include <vector>

namespace suptomo {

/// A closed convex set. To add one, derive from this.
class ConvexSet {
 public:
  virtual ~ConvexSet() = default;
  /// Moves x to the nearest point of the set.
  virtual void project(Vector& x) const = 0;
};

using ConvexSets = std::vector<std::shared_ptr<const ConvexSet>>;

// These three throw InputError for a set that is empty or not a number, and their projections throw
// it for a point of another size.

/// Makes the set lower ≤ x ≤ upper. A bound may be infinite.
std::shared_ptr<const ConvexSet> box_set(Vector lower, Vector upper);
/// Makes the set ‖x − center‖ ≤ radius.
std::shared_ptr<const ConvexSet> ball_set(Vector center, double radius);
/// Makes the set ⟨normal, x⟩ ≤ bound.
std::shared_ptr<const ConvexSet> half_space_set(Vector normal, double bound);

// The relaxation is above 0 and below 2. With 1, each step goes to the nearest point of a set.

/// Makes the algorithm that projects onto one set after another. Each set is a block.
std::unique_ptr<Algorithm> sequential_projections(ConvexSets sets, Vector start,
                                                  double relaxation = 1);
/// Makes the algorithm that goes to the mean of the projections onto all the sets. If they have no
/// point in common, it approaches the least sum of squared distances.
std::unique_ptr<Algorithm> simultaneous_projections(ConvexSets sets, Vector start,
                                                    double relaxation = 1);
/// Makes the proximity function that is the distance to the farthest set.
std::unique_ptr<Proximity> largest_distance(ConvexSets sets);

}  // namespace suptomo
