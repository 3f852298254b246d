#pragma once

#include <suptomo/phantom.hpp>

namespace suptomo {

/// An Object with its rotation worked out. All three kinds are convex.
class PlacedObject {
 public:
  explicit PlacedObject(const Object& object);

  /// Where a line enters and leaves, along (−sin, cos) from its point nearest the origin.
  struct Chord {
    double enter = 0;
    double leave = 0;
    [[nodiscard]] double length() const { return std::max(0.0, leave - enter); }
  };
  [[nodiscard]] Chord chord(const Line& line) const;
  [[nodiscard]] double density() const { return object_.density; }

 private:
  Object object_;
  Eigen::Vector2d axis_;
};

std::vector<PlacedObject> place(const std::vector<Object>& objects);
double line_integral(const std::vector<PlacedObject>& objects, const Line& line);

}  // namespace suptomo
