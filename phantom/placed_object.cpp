#include "phantom/placed_object.hpp"

#include "core/require.hpp"

namespace suptomo {
namespace {

using Chord = PlacedObject::Chord;
using Point = Eigen::Vector2d;

/// Gives the range of t in which point + t × direction lies in the unit disc.
Chord unit_disc_chord(const Point& point, const Point& direction) {
  const double speed = direction.squaredNorm();
  const double middle = -point.dot(direction) / speed;
  const double depth = 1 - (point + middle * direction).squaredNorm();
  if (depth <= 0) {
    return {};
  }
  const double half = std::sqrt(depth / speed);
  return {middle - half, middle + half};
}

/// The part of the chord with value + t × rate ≤ 0.
Chord clip(Chord chord, double value, double rate) {
  if (rate == 0) {
    return value <= 0 ? chord : Chord{};
  }
  const double crossing = -value / rate;
  return rate > 0 ? Chord{chord.enter, std::min(chord.leave, crossing)}
                  : Chord{std::max(chord.enter, crossing), chord.leave};
}

}  // namespace

PlacedObject::PlacedObject(const Object& object, const std::vector<Cut>& cuts)
    : object_(object), axis_(unit_vector(object.angle)) {
  require_positive("an object's u", object.u);
  require_positive("an object's v", object.v);
  require(std::isfinite(object.x + object.y + object.angle.value + object.density),
          "an object holds NaN or Inf: give a finite place, angle and density");
  for (const auto& [distance, direction] : cuts) {
    const Point normal = unit_vector(direction);
    cuts_.emplace_back(normal.x(), normal.y(), -distance - normal.dot(Point(object.x, object.y)));
  }
}

Chord PlacedObject::chord(const Line& line) const {
  Chord chord = whole_chord(line);
  for (const Eigen::Vector3d& cut : cuts_) {
    chord = clip(chord, line.offset * (cut.x() * line.cos + cut.y() * line.sin) + cut.z(),
                 cut.y() * line.cos - cut.x() * line.sin);
  }
  return chord;
}

Chord PlacedObject::whole_chord(const Line& line) const {
  const auto to_own_frame = [&](double x, double y) {
    return Point(axis_.x() * x + axis_.y() * y, axis_.x() * y - axis_.y() * x);
  };
  const Point point =
      to_own_frame(line.offset * line.cos - object_.x, line.offset * line.sin - object_.y);
  const Point direction = to_own_frame(-line.sin, line.cos);
  const Point size(object_.u, object_.v);
  switch (object_.kind) {
    case Object::Kind::ellipse:
      return unit_disc_chord(point.cwiseQuotient(size), direction.cwiseQuotient(size));
    case Object::Kind::segment: {
      const double radius = size.norm();
      return clip(unit_disc_chord((point - Point(0, object_.v)) / radius, direction / radius),
                  point.y(), direction.y());
    }
    case Object::Kind::triangle:
      break;
  }
  Chord chord = clip({-INFINITY, INFINITY}, -point.y(), -direction.y());
  for (const double side : {-1.0, 1.0}) {
    const Point normal(side / object_.u, 1 / object_.v);
    chord = clip(chord, normal.dot(point) - 1, normal.dot(direction));
  }
  return chord;
}

CutObject rectangle(Object object) {
  std::vector<Cut> sides;
  for (const double turn : {0, 90, 180, 270}) {
    sides.push_back({sides.size() % 2 == 0 ? object.u : object.v, {object.angle.value + turn}});
  }
  object.kind = Object::Kind::ellipse;
  object.u *= 2;
  object.v *= 2;
  return {object, sides};
}

std::vector<PlacedObject> place(const Specimen& specimen) {
  std::vector<PlacedObject> placed(specimen.objects.begin(), specimen.objects.end());
  for (const auto& [object, cuts] : specimen.cut_objects) {
    placed.emplace_back(object, cuts);
  }
  return placed;
}

double line_integral(const std::vector<PlacedObject>& objects, const Line& line) {
  double sum = 0;
  for (const PlacedObject& object : objects) {
    sum += object.density() * object.chord(line).length();
  }
  return sum;
}

double line_integral(const std::vector<Object>& objects, const Line& line) {
  return line_integral(place(Phantom{objects}), line);
}

}  // namespace suptomo
