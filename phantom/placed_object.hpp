#pragma once

#include "phantom/specimen.hpp"

namespace suptomo {

/// An Object with its rotation worked out. All three kinds are convex.
class PlacedObject {
 public:
  explicit PlacedObject(const Object& object, const std::vector<Cut>& cuts = {});

  /// Where a line enters and leaves, along (−sin, cos) from its point nearest the origin.
  struct Chord {
    double enter = 0;
    double leave = 0;
    [[nodiscard]] double length() const { return std::max(0.0, leave - enter); }
  };
  [[nodiscard]] Chord chord(const Line& line) const;
  [[nodiscard]] double density() const { return object_.density; }

 private:
  [[nodiscard]] Chord whole_chord(const Line& line) const;

  Object object_;
  Eigen::Vector2d axis_;
  /// Each cut keeps the points (x, y) whose product with (x, y, 1) is negative.
  std::vector<Eigen::Vector3d> cuts_;
};

std::vector<PlacedObject> place(const Specimen& specimen);
double line_integral(const std::vector<PlacedObject>& objects, const Line& line);

}  // namespace suptomo
