#include "io/stored_matrix.hpp"

#include <numeric>

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/formats/matlab/mat_value.hpp"
#include "io/formats/matrix_market.hpp"
#include "io/memory_array.hpp"
#include "io/open_file.hpp"
#include "io/system/memory.hpp"

namespace suptomo {
namespace {

template <class Value>
std::string_view bytes_at(const Value* values, Index count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(Value)};
}

bool is_index_below(double index, double end) {
  return index >= 0 && index < end && index == std::floor(index);
}

/// Sorts each row's entries by their columns, and sums those that share one.
void tidy_rows(StoredMatrix& matrix) {
  int* const starts = matrix.outerIndexPtr();
  std::vector<std::pair<int, double>> entries;
  int kept = 0;
  for (Index row = 0; row < matrix.rows(); ++row) {
    entries.clear();
    for (int at = std::exchange(starts[row], kept); at < starts[row + 1]; ++at) {
      entries.emplace_back(matrix.innerIndexPtr()[at], matrix.valuePtr()[at]);
    }
    std::ranges::sort(entries);
    for (const auto& [column, value] : entries) {
      if (kept == starts[row] || matrix.innerIndexPtr()[kept - 1] != column) {
        matrix.innerIndexPtr()[kept] = column;
        matrix.valuePtr()[kept++] = 0;
      }
      matrix.valuePtr()[kept - 1] += value;
    }
  }
  starts[matrix.rows()] = kept;
  matrix.resizeNonZeros(kept);
}

StoredMatrix from_full(Dataset& array) {
  require(!array.is_stack(), "holds a stack: give a matrix, with two axes");
  const Table table = array.read();
  require(table.allFinite(), "holds NaN or Inf: give finite entries");
  return table.matrix().sparseView();
}

Table read_list(const Path& file) {
  if (is_matrix_market(file)) {
    const StoredMatrix matrix = read_matrix_market(file);
    require(std::min(matrix.rows(), matrix.cols()) == 1, "{}: is a {} x {} matrix: give one column",
            file.string(), matrix.rows(), matrix.cols());
    return matrix.toDense();
  }
  // A sinogram is a right-hand side too, row after row.
  const DataFile opened = open_data_file(file, {}, Expect::list);
  Dataset& data = opened.chosen();
  require(!data.is_stack(), "{}: holds a stack: give one list of values", file.string());
  return naming(file, [&] { return data.read(); });
}

}  // namespace

StoredMatrix assemble_matrix(double rows, double columns,
                             const std::function<void(const AddEntry&)>& list) {
  constexpr double most = 1 << 28;
  require(is_index_below(rows - 1, most) && is_index_below(columns - 1, most),
          "holds a {} x {} matrix: give one with 1 to {} rows and columns", rows, columns, most);
  require_memory_for(static_cast<std::int64_t>(8 * (rows + columns)));
  StoredMatrix matrix(static_cast<Index>(rows), static_cast<Index>(columns));
  int* const starts = matrix.outerIndexPtr();
  Index count = 0;
  list([&](double row, double column, double value) {
    require(is_index_below(row, rows) && is_index_below(column, columns),
            "has an entry outside its matrix: save or copy it again");
    require(std::abs(value) < 1e18, "holds {} in row {}, column {}: give finite entries", value,
            row + 1, column + 1);
    count += value != 0 ? 1 : 0;
    require(count < std::numeric_limits<int>::max(), "has 2³¹ entries or more: thin it out");
    starts[static_cast<Index>(row) + 1] += value != 0 ? 1 : 0;
  });
  std::partial_sum(starts, starts + matrix.rows() + 1, starts);
  matrix.resizeNonZeros(count);
  std::vector<int> next(starts, starts + matrix.rows());
  list([&](double row, double column, double value) {
    if (value != 0) {
      const int at = next[static_cast<Index>(row)]++;
      matrix.innerIndexPtr()[at] = static_cast<int>(column);
      matrix.valuePtr()[at] = value;
    }
  });
  tidy_rows(matrix);
  return matrix;
}

StoredMatrix compressed_matrix(Index columns, const MemoryArray& starts, const MemoryArray& indices,
                               const MemoryArray& values) {
  constexpr std::string_view malformed =
      "the sparse matrix is empty, malformed or too large: build it anew";
  constexpr Index most = std::numeric_limits<int>::max();
  require(starts.shape.size() == 1 && values.shape.size() == 1 && indices.shape == values.shape &&
              starts.shape[0] > 1 && std::max({starts.shape[0], values.shape[0], columns}) < most,
          "{}", malformed);
  StoredMatrix matrix(starts.shape[0] - 1, columns);
  matrix.resizeNonZeros(values.shape[0]);
  starts.copy_to(matrix.outerIndexPtr());
  indices.copy_to(matrix.innerIndexPtr());
  values.copy_to(matrix.valuePtr());
  const std::span<const int> outer(matrix.outerIndexPtr(), starts.shape[0]);
  require(outer.front() == 0 && std::ranges::is_sorted(outer) && outer.back() <= values.shape[0] &&
              std::all_of(matrix.innerIndexPtr(), matrix.innerIndexPtr() + outer.back(),
                          [&](int column) { return column >= 0 && column < columns; }),
          "{}", malformed);
  tidy_rows(matrix);
  return matrix;
}

StoredMatrix read_matrix(const std::string& file_and_name) {
  const NamedArray named = split_file_and_name(file_and_name);
  const Path& file = named.file;
  if (is_matrix_market(file)) {
    return read_matrix_market(file);
  }
  DataFile opened = open_data_file(file, named.name);
  if (opened.format == "NumPy archive" && opened.find("format") && opened.find("shape")) {
    return naming(file, [&] { return read_scipy_matrix(opened); });
  }
  // A sparse array outranks the vectors that are often saved beside it.
  const auto is_sparse = [](const DatasetPointer& each) { return each->type() == "sparse"; };
  if (named.name.empty() && std::ranges::count_if(opened.datasets, is_sparse) == 1) {
    opened.data = *std::ranges::find_if(opened.datasets, is_sparse);
  }
  Dataset& array = opened.chosen();
  return naming(file, [&] {
    if (array.type() != "sparse" || read_start(file, 6) != "MATLAB") {
      return from_full(array);
    }
    const MatVariable top(file, array.name());
    return top.member(array.name()).matrix();
  });
}

std::string checksum(const StoredMatrix& matrix) {
  const std::array parts = {bytes_at(matrix.outerIndexPtr(), matrix.rows() + 1),
                            bytes_at(matrix.innerIndexPtr(), matrix.nonZeros()),
                            bytes_at(matrix.valuePtr(), matrix.nonZeros())};
  return checksum_of_parts(parts);
}

Vector read_right_hand_side(const Path& file) {
  const Table values = read_list(file);
  return naming(file, [&] { return to_array(values).values; });
}

Vector read_bounds(const Path& file) {
  const Table values = read_list(file);
  require(!values.hasNaN(), "{}: holds NaN: write inf or -inf where a row has no such bound",
          file.string());
  return with_endless_bounds(values.reshaped<Eigen::RowMajor>().cast<float>());
}

Vector with_endless_bounds(Vector bounds) {
  for (float& bound : bounds) {
    bound = std::abs(bound) >= 1e20F ? std::copysign(INFINITY, bound) : bound;
  }
  return bounds;
}

}  // namespace suptomo
