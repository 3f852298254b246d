#pragma once

#include <Eigen/SparseCore>

#include "io/files.hpp"

namespace suptomo {

using StoredMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Reads a matrix that is coordinate or array; real, integer or pattern; general, symmetric or
/// skew-symmetric. Eigen's own reader checks nothing, and drops half of a symmetric matrix.
StoredMatrix parse_matrix_market(std::string_view bytes);
StoredMatrix read_matrix_market(const Path& file);

bool is_matrix_market(const Path& file);

/// Reads a vector from Matrix Market, or from any file that holds one array.
Vector read_right_hand_side(const Path& file);

}  // namespace suptomo
