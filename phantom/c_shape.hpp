#pragma once

// A case for treatment planning: in one slice of a cylinder of water, a C-shaped target wraps round
// an organ. The shapes follow the C-shape test of the AAPM's Task Group 119. Lengths are in mm.

#include <suptomo/operators.hpp>

namespace suptomo {

struct CShapeOptions {
  double voxel = 2;
  /// The number of evenly spaced parallel beams, and the width of their beamlets.
  int beams = 9;
  double beamlet = 4;
};

struct CShapeCase {
  /// The dose that each beamlet gives to each voxel inside the body.
  SparseRows<double> influence;
  /// Rows of that matrix. The body has all of them.
  std::vector<Index> target;
  std::vector<Index> core;
  std::vector<Index> body;
  /// The slice has so many voxels a side. These are their rows, column by column, or −1.
  int side = 0;
  std::vector<Index> rows;
};

/// Computes the doses with a simple pencil beam, which is no clinical dose engine.
CShapeCase c_shape_case(const CShapeOptions& options = {});

}  // namespace suptomo
