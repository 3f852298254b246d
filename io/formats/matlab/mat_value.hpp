#pragma once

// Whole variables of MAT files of version 5 and 7.3, with their structs and cells.

#include <memory>

#include "io/stored_matrix.hpp"

struct matvar_t;

namespace suptomo {

/// A variable, or a part of one. A part that does not exist is *missing*, and so are its parts.
class MatValue {
 public:
  MatValue(std::string name, matvar_t* value) : name_(std::move(name)), value_(value) {}

  /// Gives a name such as "scans(2).views{1}".
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] matvar_t* get() const { return value_; }
  explicit operator bool() const { return value_ != nullptr; }
  [[nodiscard]] bool is_cell() const;
  /// Gives the length along an axis, or the number of elements. Both are 0 if it is missing.
  [[nodiscard]] Index length(int axis) const;
  [[nodiscard]] Index size() const;

  /// Gives a field of a struct, or of the first of several.
  [[nodiscard]] MatValue field(std::string_view field_name) const;
  /// Gives a cell, counted from 0 down the columns. What is no cell array counts as a cell array
  /// that holds it.
  [[nodiscard]] MatValue cell(Index index) const;
  /// Lists this value and all that its structs and cells hold.
  [[nodiscard]] std::vector<MatValue> members() const;
  /// Gives the member with this whole name.
  [[nodiscard]] MatValue member(std::string_view whole_name) const;

  /// These three throw if the value is missing or of another kind.
  [[nodiscard]] std::vector<double> numbers() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] StoredMatrix matrix() const;
  /// Lists a sparse array's entries as they are stored, NaN and Inf too. Their rows are unchecked.
  void list_sparse_entries(const AddEntry& add) const;
  /// Gives characters as UTF-8, and nothing for any other value.
  [[nodiscard]] std::string text() const;

 private:
  [[nodiscard]] std::span<matvar_t* const> children() const;

  std::string name_;
  matvar_t* value_;
};

/// Owns a variable that has been read whole. Its parts must not outlive it.
class MatVariable : public MatValue {
 public:
  /// Reads the variable that `name` begins with. It is missing if the file has none. Throws if the
  /// file is damaged.
  MatVariable(const Path& file, const std::string& name);
  MatVariable(const MatVariable&) = delete;
  MatVariable& operator=(const MatVariable&) = delete;
  ~MatVariable();
};

inline constexpr std::string_view damaged_mat =
    "is a truncated or damaged MAT file: save or copy it again";

/// matio tells of some faults only through its log. This says whether it has logged one on this
/// thread since the last call.
bool matio_has_failed();

}  // namespace suptomo
