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

}  // namespace suptomo
