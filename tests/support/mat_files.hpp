#pragma once

// Building MAT files. Each function takes over the values that it is given.

#include <matio.h>

#include "tests/support/testing.hpp"

namespace suptomo::mat {

using Fields = std::vector<std::pair<const char*, matvar_t*>>;

inline matvar_t* numbers(std::vector<double> values) {
  std::array<std::size_t, 2> shape = {values.size(), 1};
  return Mat_VarCreate(nullptr, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, shape.data(), values.data(), 0);
}

inline matvar_t* text(std::string letters) {
  std::array<std::size_t, 2> shape = {1, letters.size()};
  return Mat_VarCreate(nullptr, MAT_C_CHAR, MAT_T_UINT8, 2, shape.data(), letters.data(), 0);
}

inline matvar_t* sparse(const Eigen::MatrixXd& dense) {
  Eigen::SparseMatrix<double> matrix = dense.sparseView();
  const auto count = static_cast<mat_uint32_t>(matrix.nonZeros());
  mat_sparse_t stored{count,
                      reinterpret_cast<mat_uint32_t*>(matrix.innerIndexPtr()),
                      count,
                      reinterpret_cast<mat_uint32_t*>(matrix.outerIndexPtr()),
                      static_cast<mat_uint32_t>(dense.cols() + 1),
                      count,
                      matrix.valuePtr()};
  std::array<std::size_t, 2> shape = {static_cast<std::size_t>(dense.rows()),
                                      static_cast<std::size_t>(dense.cols())};
  return Mat_VarCreate(nullptr, MAT_C_SPARSE, MAT_T_DOUBLE, 2, shape.data(), &stored, 0);
}

/// Makes a cell array from its rows.
inline matvar_t* cells(const std::vector<std::vector<matvar_t*>>& rows) {
  std::array<std::size_t, 2> shape = {rows.size(), rows.front().size()};
  matvar_t* made = Mat_VarCreate(nullptr, MAT_C_CELL, MAT_T_CELL, 2, shape.data(), nullptr, 0);
  for (std::size_t at = 0; at < shape[0] * shape[1]; ++at) {
    Mat_VarSetCell(made, static_cast<int>(at), rows[at % shape[0]][at / shape[0]]);
  }
  return made;
}

inline matvar_t* record(const Fields& fields) {
  std::vector<const char*> names;
  std::ranges::transform(fields, std::back_inserter(names), [](auto field) { return field.first; });
  std::array<std::size_t, 2> one = {1, 1};
  matvar_t* made = Mat_VarCreateStruct(nullptr, 2, one.data(), names.data(), names.size());
  for (const auto& [name, value] : fields) {
    Mat_VarSetStructFieldByName(made, name, 0, value);
  }
  return made;
}

inline std::string save(const std::string& path, const Fields& variables,
                        mat_ft version = MAT_FT_MAT5) {
  mat_t* file = Mat_CreateVer(path.c_str(), nullptr, version);
  for (const auto& [name, value] : variables) {
    value->name = strdup(name);
    Mat_VarWrite(file, value, MAT_COMPRESSION_NONE);
    Mat_VarFree(value);
  }
  Mat_Close(file);
  return path;
}

}  // namespace suptomo::mat
