#pragma once

// Sparse matrices from files, and the vectors that go with them.

#include <Eigen/SparseCore>
#include <functional>

#include "io/files.hpp"

namespace suptomo {

using StoredMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Reads "FILE" or "FILE:NAME": Matrix Market, which may be gzipped, a sparse matrix of SciPy or
/// MATLAB, or any file with a full one.
StoredMatrix read_matrix(const std::string& file_and_name);

/// Reads a vector from Matrix Market, or from any file that holds one array.
Vector read_right_hand_side(const Path& file);
/// Does the same, and lets values be infinite.
Vector read_bounds(const Path& file);
/// Makes each size of 1e20 or more infinite, which is what it means to solvers of linear programs.
Vector with_endless_bounds(Vector bounds);

/// Computes a checksum of the entries and their places.
std::string checksum(const StoredMatrix& matrix);

struct MemoryArray;
/// Copies a matrix that is compressed by rows, as SciPy's CSR is. Throws if it is malformed.
StoredMatrix compressed_matrix(Index columns, const MemoryArray& starts, const MemoryArray& indices,
                               const MemoryArray& values);

using AddEntry = std::function<void(double row, double column, double value)>;

/// Makes a matrix from what `list` adds, which is called twice. Rows and columns count from 0, and
/// entries in one place are summed. Throws for an entry that is outside or not finite.
StoredMatrix assemble_matrix(double rows, double columns,
                             const std::function<void(const AddEntry&)>& list);

}  // namespace suptomo
