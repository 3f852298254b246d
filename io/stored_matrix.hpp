#pragma once

// Sparse matrices from files.

#include <Eigen/SparseCore>
#include <functional>

#include "io/files.hpp"

namespace suptomo {

using StoredMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Reads "FILE" or "FILE:NAME": Matrix Market, which may be gzipped, a sparse matrix of SciPy or
/// MATLAB, or any file with a full one.
StoredMatrix read_matrix(const std::string& file_and_name);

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
