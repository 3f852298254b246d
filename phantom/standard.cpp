#include "phantom/standard.hpp"

#include <numbers>

namespace suptomo {
namespace {

CutObject ellipse(double x, double y, double u, double v, double angle, double density,
                  std::vector<Cut> cuts = {}) {
  return {{Object::Kind::ellipse, x, y, u, v, {angle}, density * water_attenuation},
          std::move(cuts)};
}

/// The ear is bone, with air cells on a hexagonal lattice.
void add_ear(std::vector<CutObject>& head) {
  head.push_back(ellipse(9.1, 0, 4.2, 1.8, 0, 0.75, {{-0.2126, {0}}}));
  constexpr std::array cells_in_row = {9, 8, 8, 6};
  for (int row = -3; row <= 3; ++row) {
    for (int cell = 0; cell < cells_in_row.at(std::abs(row)); ++cell) {
      head.push_back(ellipse(8.8 - 0.2 * std::abs(row % 2) - 0.4 * cell,
                             0.2 * std::numbers::sqrt3 * row, 0.15, 0.15, 0, -1.8));
    }
  }
}

/// Four blocks each have a column of five dots for each of four diameters.
void add_resolution_pattern(std::vector<CutObject>& head) {
  for (int column = 0; const double diameter : {0.0357, 0.0312, 0.0278, 0.025}) {
    for (int block = 0; block < 4; ++block) {
      for (int dot = 0; dot < 5; ++dot) {
        head.push_back(ellipse(-7 + 0.08 * column, -1 + 0.48 * block + 2 * diameter * dot,
                               diameter / 2, diameter / 2, 0, 0.75));
      }
    }
    ++column;
  }
}

}  // namespace

std::vector<Ellipsoid> shepp_logan_ellipsoids(double width) {
  // center, radii, angle, density
  std::vector<Ellipsoid> head = {{{0, 0, 0}, {0.69, 0.92, 0.81}, {}, 1},
                                 {{0, -0.0184, 0}, {0.6624, 0.874, 0.78}, {}, -0.8},
                                 {{0.22, 0, 0}, {0.11, 0.31, 0.22}, {-18}, -0.2},
                                 {{-0.22, 0, 0}, {0.16, 0.41, 0.28}, {18}, -0.2},
                                 {{0, 0.35, -0.15}, {0.21, 0.25, 0.41}, {}, 0.1},
                                 {{0, 0.1, 0.25}, {0.046, 0.046, 0.05}, {}, 0.1},
                                 {{0, -0.1, 0.25}, {0.046, 0.046, 0.05}, {}, 0.1},
                                 {{-0.08, -0.605, 0}, {0.046, 0.023, 0.05}, {}, 0.1},
                                 {{0, -0.606, 0}, {0.023, 0.023, 0.02}, {}, 0.1},
                                 {{0.06, -0.605, 0}, {0.023, 0.046, 0.02}, {}, 0.1}};
  for (Ellipsoid& part : head) {
    part.center *= width / 2;
    part.radii *= width / 2;
  }
  return head;
}

std::vector<Object> shepp_logan_ellipses(double width) {
  // The ellipses are the ellipsoids as seen from above.
  std::vector<Object> head;
  for (const auto& [center, radii, angle, density] : shepp_logan_ellipsoids(width)) {
    head.push_back(
        {Object::Kind::ellipse, center.x(), center.y(), radii.x(), radii.y(), angle, density});
  }
  return head;
}

std::vector<CutObject> forbild_head() {
  // The bone at the back of the head is a wedge, and the tip of an ellipse where they meet.
  constexpr double wedge_base = -10.71177;
  constexpr double tip_middle = -14.294530834372887;
  // x, y, u, v, angle, density in g/cm³, cuts
  std::vector<CutObject> head = {
      ellipse(0, 0, 9.6, 12, 0, 1.8),                     // skull
      ellipse(0, 0, 9, 11.4, 0, -0.75, {{8.8874, {0}}}),  // brain
      ellipse(-4.7, 4.3, 1.79989, 1.79989, 0, 0.01),      // eyes
      ellipse(4.7, 4.3, 1.79989, 1.79989, 0, 0.01),
      ellipse(-1.08, -9, 0.4, 0.4, 0, 0.0025),  // lesions
      ellipse(1.08, -9, 0.4, 0.4, 0, -0.0025),
      ellipse(0, -3.6, 1.8, 3.6, 0, -0.005),                 // ventricle
      ellipse(6.39395, -6.39395, 1.2, 0.42, 58.1, 0.005),    // hematoma
      ellipse(0, 8.4, 1.8, 3, 0, -1.05),                     // frontal sinus
      ellipse(1.9, 5.4, 0.41633, 1.17425, -31.07698, 0.75),  // bones about it
      ellipse(-1.9, 5.4, 0.41633, 1.17425, 31.07698, 0.75),
      ellipse(-4.3, 6.8, 1.8, 0.24, -30, 0.75),
      ellipse(4.3, 6.8, 1.8, 0.24, 30, 0.75),
      ellipse(0, 3.6, 2, 2, 0, 0.75, {{1.2, {0}}, {1.2, {180}}, {0.27884, {90}}, {0.27884, {270}}}),
      ellipse(0, 9.6, 1.8, 3, 0, 1.8,
              {{0.60687, {90}}, {0.60687, {270}}, {0.2, {0}}, {0.2, {180}}}),
      ellipse(0, 0, 9, 11.4, 0, 0.75, {{-2.605, {15}}, {-2.605, {165}}, {wedge_base, {90}}}),
      ellipse(0, tip_middle, 0.443194085308632, 3.892760834372886, 0, 0.75,
              {{tip_middle - wedge_base, {270}}})};
  add_ear(head);
  add_resolution_pattern(head);
  return head;
}

}  // namespace suptomo
