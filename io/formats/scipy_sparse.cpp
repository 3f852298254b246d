// What scipy.sparse.save_npz writes: an archive with the arrays `format`, `shape` and `data`, and
// either `indices` and `indptr`, or `row` and `col`.

#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/system/memory.hpp"

namespace suptomo {
namespace {

constexpr std::string_view damaged_scipy =
    "is a damaged sparse matrix: save it again with scipy.sparse.save_npz";

std::vector<double> whole_list(const DataFile& archive, std::string_view name) {
  const DatasetPointer list = archive.find(name);
  require(list != nullptr, "{}", damaged_scipy);
  require(list->problem().empty(), "its array {} {}", name, list->problem());
  require(list->shape().size() == 1, "{}", damaged_scipy);
  const Index length = list->shape().front();
  require_memory_for(2 * length);
  list->check_present({{0}, {length}});
  std::vector<double> values(length);
  if (length > 0) {
    list->read_slab({{0}, {length}}, values.data());
  }
  return values;
}

}  // namespace

StoredMatrix read_scipy_matrix(const DataFile& archive) {
  // The three letters end the member, as bytes or as Unicode.
  std::string letters = read_npz_member(archive.path, "format.npy", 1 << 12);
  std::erase(letters, '\0');
  const bool by_rows = letters.ends_with("csr");
  const bool by_entries = letters.ends_with("coo");
  require(by_rows || by_entries || letters.ends_with("csc"),
          "is a sparse matrix in a form other than CSR, CSC or COO: save matrix.tocsr()");
  const std::vector<double> shape = whole_list(archive, "shape");
  require(shape.size() == 2, "is a sparse array with {} axes: give a matrix", shape.size());
  const std::vector<double> values = whole_list(archive, "data");
  const std::vector<double> outer = whole_list(archive, by_entries ? "row" : "indptr");
  const std::vector<double> inner = whole_list(archive, by_entries ? "col" : "indices");
  const auto count = static_cast<double>(values.size());
  require(inner.size() == values.size() &&
              (by_entries ? outer.size() == values.size()
                          : static_cast<double>(outer.size()) == shape[by_rows ? 0 : 1] + 1 &&
                                std::ranges::all_of(
                                    outer, [&](double at) { return at >= 0 && at <= count; }) &&
                                std::ranges::is_sorted(outer)),
          "{}", damaged_scipy);
  return assemble_matrix(shape[0], shape[1], [&](const AddEntry& add) {
    for (std::size_t at = 0; by_entries && at < values.size(); ++at) {
      add(outer[at], inner[at], values[at]);
    }
    for (std::size_t line = 0; !by_entries && line + 1 < outer.size(); ++line) {
      const auto number = static_cast<double>(line);
      for (auto at = static_cast<Index>(outer[line]); at < static_cast<Index>(outer[line + 1]);
           ++at) {
        add(by_rows ? number : inner[at], by_rows ? inner[at] : number, values[at]);
      }
    }
  });
}

}  // namespace suptomo
