#pragma once

#include "io/stored_matrix.hpp"

namespace suptomo {

/// Reads a matrix that is coordinate or array; real, integer or pattern; general, symmetric or
/// skew-symmetric. Eigen's own reader checks nothing, and drops half of a symmetric matrix.
StoredMatrix parse_matrix_market(std::string_view bytes);
/// These two take a gzipped file too.
StoredMatrix read_matrix_market(const Path& file);
bool is_matrix_market(const Path& file);

/// Writes a matrix in the coordinate form, with every digit.
std::string matrix_market_text(const StoredMatrix& matrix);

/// Reads a vector from Matrix Market, or from any file that holds one array.
Vector read_right_hand_side(const Path& file);
/// Does the same, and lets values be infinite.
Vector read_bounds(const Path& file);
/// Makes each size of 1e20 or more infinite, which is what it means to solvers of linear programs.
Vector with_endless_bounds(Vector bounds);

}  // namespace suptomo
