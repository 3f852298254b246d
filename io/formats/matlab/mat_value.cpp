#include "io/formats/matlab/mat_value.hpp"

#include <matio.h>

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/matlab/mat_container.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

thread_local bool matio_failed = false;

/// The message is const from matio 1.5.27 on.
template <class Character>
void note_matio_message(int level, Character* /*message*/) {
  matio_failed =
      matio_failed || level == MATIO_LOG_LEVEL_ERROR || level == MATIO_LOG_LEVEL_CRITICAL;
}

Element element_in_memory(matio_types type) {
  const bool is_signed =
      type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 || type == MAT_T_INT64;
  const Element element{type == MAT_T_DOUBLE || type == MAT_T_SINGLE ? Element::Kind::floating
                        : is_signed                                  ? Element::Kind::signed_integer
                                    : Element::Kind::unsigned_integer,
                        static_cast<int>(Mat_SizeOf(type))};
  require(element.supported(), "{}", damaged_mat);
  return element;
}

std::string top_name(const std::string& name) { return name.substr(0, name.find_first_of(".({")); }

bool has_variable(mat_t* file, const std::string& name) {
  bool found = false;
  for (matvar_t* each = nullptr; !found && (each = Mat_VarReadNextInfo(file)) != nullptr;) {
    found = each->name != nullptr && each->name == name;
    Mat_VarFree(each);
  }
  Mat_Rewind(file);
  return found;
}

matvar_t* read_whole_variable(const Path& path, const std::string& name) {
  matio_has_failed();
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                          Mat_Close);
  require(file != nullptr, "{}", damaged_mat);
  if (Mat_GetVersion(file.get()) == MAT_FT_MAT5) {
    check_mat5_lengths(path);
  }
  // In a file of version 7.3, later versions of matio report a missing variable as damage.
  const bool is_missing =
      Mat_GetVersion(file.get()) == MAT_FT_MAT73 && !has_variable(file.get(), name);
  matvar_t* variable = is_missing ? nullptr : Mat_VarRead(file.get(), name.c_str());
  if (matio_has_failed()) {
    Mat_VarFree(variable);
    refuse("{}", damaged_mat);
  }
  return variable;
}

}  // namespace

bool matio_has_failed() {
  Mat_LogInitFunc("suptomo", note_matio_message);
  return std::exchange(matio_failed, false);
}

bool MatValue::is_cell() const { return value_ != nullptr && value_->class_type == MAT_C_CELL; }

Index MatValue::length(int axis) const {
  const bool has_axis = value_ != nullptr && value_->dims != nullptr && axis < value_->rank;
  return has_axis ? static_cast<Index>(value_->dims[axis]) : 0;
}

Index MatValue::size() const {
  double product = static_cast<double>(length(0));
  for (int axis = 1; product > 0 && axis < value_->rank; ++axis) {
    product *= static_cast<double>(length(axis));
  }
  return static_cast<Index>(std::min(product, 0x1p60));
}

std::span<matvar_t* const> MatValue::children() const {
  const bool has_some = value_ != nullptr && (is_cell() || value_->class_type == MAT_C_STRUCT) &&
                        value_->data != nullptr && value_->data_size > 0;
  return has_some ? std::span(static_cast<matvar_t* const*>(value_->data),
                              value_->nbytes / value_->data_size)
                  : std::span<matvar_t* const>();
}

MatValue MatValue::field(std::string_view field_name) const {
  const std::size_t fields = is_cell() || children().empty() ? 0 : Mat_VarGetNumberOfFields(value_);
  matvar_t* found = nullptr;
  for (std::size_t at = 0; at < std::min(fields, children().size()); ++at) {
    found = Mat_VarGetStructFieldnames(value_)[at] == field_name ? children()[at] : found;
  }
  return {fmt::format("{}.{}", name_, field_name), found};
}

MatValue MatValue::cell(Index index) const {
  if (!is_cell() && index == 0) {
    return *this;
  }
  const bool exists = is_cell() && index < std::ssize(children());
  return {fmt::format("{}{{{}}}", name_, index + 1), exists ? children()[index] : nullptr};
}

std::vector<MatValue> MatValue::members() const {
  std::vector<MatValue> found = {*this};
  for (std::size_t next = 0; next < found.size(); ++next) {
    const MatValue parent = found[next];
    const std::span<matvar_t* const> all = parent.children();
    const std::size_t fields =
        parent.is_cell() || all.empty() ? 1 : Mat_VarGetNumberOfFields(parent.value_);
    for (std::size_t at = 0; fields > 0 && at < all.size(); ++at) {
      const std::string index = all.size() > fields ? fmt::format("({})", at / fields + 1) : "";
      if (all[at] != nullptr) {
        found.push_back(
            parent.is_cell()
                ? parent.cell(static_cast<Index>(at))
                : MatValue(fmt::format("{}{}.{}", parent.name_, index,
                                       Mat_VarGetStructFieldnames(parent.value_)[at % fields]),
                           all[at]));
      }
    }
  }
  return found;
}

MatValue MatValue::member(std::string_view whole_name) const {
  const std::vector<MatValue> all = members();
  const auto found = std::ranges::find(all, whole_name, &MatValue::name);
  return found != all.end() ? *found : MatValue(std::string(whole_name), nullptr);
}

std::vector<double> MatValue::numbers() const {
  require(value_ != nullptr, "has no {}: save it with that", name_);
  if (size() == 0) {
    return {};
  }
  require(value_->class_type >= MAT_C_DOUBLE && value_->class_type <= MAT_C_UINT64 &&
              value_->isComplex == 0,
          "its {} is not an array of real numbers: correct it", name_);
  const Element element = element_in_memory(value_->data_type);
  require(value_->data != nullptr && static_cast<Index>(value_->nbytes) / element.bytes >= size(),
          "{}", damaged_mat);
  std::vector<double> values(size());
  for (Index at = 0; at < std::ssize(values); ++at) {
    values[at] = element.decode(static_cast<const char*>(value_->data) + at * element.bytes);
  }
  return values;
}

double MatValue::number() const {
  const std::vector<double> values = numbers();
  require(values.size() == 1 && !std::isnan(values.front()), "its {} is not one number: correct it",
          name_);
  return values.front();
}

StoredMatrix MatValue::matrix() const {
  const Index rows = length(0);
  const Index columns = length(1);
  const auto assemble = std::bind_front(assemble_matrix, rows, columns);
  if (value_ == nullptr || value_->class_type != MAT_C_SPARSE) {
    const std::vector<double> full = numbers();
    return assemble([&](const AddEntry& add) {
      for (Index at = 0; at < std::ssize(full); ++at) {
        const auto [column, row] = std::div(at, rows);
        add(static_cast<double>(row), static_cast<double>(column), full[at]);
      }
    });
  }
  return assemble(std::bind_front(&MatValue::list_sparse_entries, this));
}

void MatValue::list_sparse_entries(const AddEntry& add) const {
  require(value_ != nullptr && value_->class_type == MAT_C_SPARSE, "{}", damaged_mat);
  require(value_->isComplex == 0, "its {} {}", name_, complex_values);
  const Index columns = length(1);
  const auto* sparse = static_cast<const mat_sparse_t*>(value_->data);
  require(sparse != nullptr && sparse->njc == columns + 1, "{}", damaged_mat);
  const Element element = element_in_memory(value_->data_type);
  for (Index column = 0; column < columns; ++column) {
    for (Index at = sparse->jc[column]; at < sparse->jc[column + 1]; ++at) {
      require(at < std::min(sparse->nir, sparse->ndata), "{}", damaged_mat);
      add(sparse->ir[at], static_cast<double>(column),
          element.decode(static_cast<const char*>(sparse->data) + at * element.bytes));
    }
  }
}

std::string MatValue::text() const {
  if (value_ == nullptr || value_->class_type != MAT_C_CHAR || value_->data == nullptr) {
    return {};
  }
  const std::string_view bytes(static_cast<const char*>(value_->data), value_->nbytes);
  const bool is_wide = value_->data_type == MAT_T_UINT16 || value_->data_type == MAT_T_UTF16;
  return is_wide ? to_utf8(bytes, "UTF-16LE") : as_utf8(bytes);
}

MatVariable::MatVariable(const Path& file, const std::string& name)
    : MatValue(top_name(name), read_whole_variable(file, top_name(name))) {}

MatVariable::~MatVariable() { Mat_VarFree(get()); }

}  // namespace suptomo
