// Projections onto convex sets C_i. With the relaxation λ, and the nearest point P_i x of C_i:
//
//     sequential:    x += λ (P_i x − x), for one set after another
//     simultaneous:  x += λ × the mean of P_i x − x
//
// Sources: Bregman (1965), and Gubin, Polyak and Raik (1967), for the first; Cimmino (1938) and
// Auslender (1976) for the second.

#include <suptomo/convex_sets.hpp>

#include "core/require.hpp"
#include "core/vector_math.hpp"

namespace suptomo {
namespace {

template <class Project>
std::shared_ptr<const ConvexSet> set_of_size(Index size, Project project) {
  class Set final : public ConvexSet {
   public:
    Set(Index size, Project project) : size_(size), project_(std::move(project)) {}
    void project(Vector& x) const override {
      require_size("the point", x, size_);
      project_(x);
    }

   private:
    Index size_;
    Project project_;
  };
  return std::make_shared<Set>(size, std::move(project));
}

/// Some sets, with the memory for a projection.
class SetList {
 public:
  explicit SetList(ConvexSets sets) : sets_(std::move(sets)) {
    require(!sets_.empty() && std::ranges::count(sets_, nullptr) == 0,
            "a set is missing: give at least one, and none that is null");
  }

  [[nodiscard]] int size() const { return static_cast<int>(sets_.size()); }

  const Vector& nearest(int set, const Vector& x) {
    nearest_ = x;
    sets_.at(set)->project(nearest_);
    require_size("a projection", nearest_, x.size());
    return nearest_;
  }

 private:
  ConvexSets sets_;
  Vector nearest_;
};

/// Goes to the mean of the projections, for one group of consecutive sets after another.
class SetProjections final : public Algorithm {
 public:
  SetProjections(ConvexSets sets, Vector start, double relaxation, bool together)
      : sets_(std::move(sets)),
        start_(std::move(start)),
        group_(together ? sets_.size() : 1),
        factor_(static_cast<float>(relaxation / group_)) {
    require_between("relaxation", relaxation, 0, 2);
  }

  [[nodiscard]] Vector start() const override { return start_; }
  [[nodiscard]] int blocks() const override { return sets_.size() / group_; }

  void apply(Vector& x) override {
    for (int block = 0; block < blocks(); ++block) {
      apply_block(x, block);
    }
  }

  void apply_block(Vector& x, int block) override {
    check_interruption();
    change_.setZero(x.size());
    for (int set = block * group_; set < (block + 1) * group_; ++set) {
      change_ += sets_.nearest(set, x) - x;
    }
    x += factor_ * change_;
  }

 private:
  SetList sets_;
  Vector start_;
  int group_;
  float factor_;
  Vector change_;
};

class LargestDistance final : public Proximity {
 public:
  explicit LargestDistance(ConvexSets sets) : sets_(std::move(sets)) {}

  double value(const Vector& x) override {
    double largest = 0;
    for (int set = 0; set < sets_.size() && !std::isnan(largest); ++set) {
      largest = std::max(distance(sets_.nearest(set, x), x), largest);
    }
    return largest;
  }

 private:
  SetList sets_;
};

}  // namespace

std::shared_ptr<const ConvexSet> box_set(Vector lower, Vector upper) {
  require_size("the upper side", upper, lower.size());
  require((lower.array() <= upper.array()).all(),
          "the box is empty or holds NaN: give each lower side at most the upper one");
  const Index size = lower.size();
  return set_of_size(size, [lower = std::move(lower), upper = std::move(upper)](Vector& x) {
    x = x.cwiseMax(lower).cwiseMin(upper);
  });
}

std::shared_ptr<const ConvexSet> ball_set(Vector center, double radius) {
  require(center.allFinite(), "the center holds NaN or Inf: give finite values");
  require_nonnegative("radius", radius);
  const Index size = center.size();
  return set_of_size(size, [center = std::move(center), radius](Vector& x) {
    if (const double away = distance(x, center); away > radius) {
      x = center + static_cast<float>(radius / away) * (x - center);
    }
  });
}

std::shared_ptr<const ConvexSet> half_space_set(Vector normal, double bound) {
  const double squared_length = dot(normal, normal);
  require(std::isfinite(squared_length + bound) && squared_length > 0,
          "the half-space has no direction: give a finite normal that is not zero, and a bound");
  const Index size = normal.size();
  return set_of_size(size, [=, normal = std::move(normal)](Vector& x) {
    x -= static_cast<float>(std::max(dot(normal, x) - bound, 0.0) / squared_length) * normal;
  });
}

std::unique_ptr<Algorithm> sequential_projections(ConvexSets sets, Vector start,
                                                  double relaxation) {
  return std::make_unique<SetProjections>(std::move(sets), std::move(start), relaxation, false);
}

std::unique_ptr<Algorithm> simultaneous_projections(ConvexSets sets, Vector start,
                                                    double relaxation) {
  return std::make_unique<SetProjections>(std::move(sets), std::move(start), relaxation, true);
}

std::unique_ptr<Proximity> largest_distance(ConvexSets sets) {
  return std::make_unique<LargestDistance>(std::move(sets));
}

}  // namespace suptomo
