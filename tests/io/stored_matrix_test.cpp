#include "io/stored_matrix.hpp"

#include <zip.h>
#include <zlib.h>

#include "io/formats/matrix_market.hpp"
#include "io/open_file.hpp"
#include "tests/support/mat_files.hpp"
#include "tests/support/stored_arrays.hpp"

namespace suptomo {
namespace {

Eigen::MatrixXd little_matrix() { return Eigen::MatrixXd{{0, 1.5, 0}, {2, 0, -3}}; }

template <class Stored>
std::string npy_list(const char* type, const std::vector<Stored>& values) {
  return npy_file(type, false, fmt::format("{},", values.size()),
                  {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Stored)});
}

std::string scipy_file(const Scratch& scratch, const std::string& form,
                       const std::vector<int>& outer, const std::vector<int>& inner,
                       const std::vector<float>& values) {
  const std::vector<std::pair<std::string, std::string>> members = {
      {"format.npy", npy_file("|S3", false, "", form)},
      {"shape.npy", npy_list<std::int64_t>("<i8", {2, 3})},
      {form == "coo" ? "row.npy" : "indptr.npy", npy_list("<i4", outer)},
      {form == "coo" ? "col.npy" : "indices.npy", npy_list("<i4", inner)},
      {"data.npy", npy_list("<f4", values)}};
  zip_t* archive = zip_open((scratch / "a.npz").c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : members) {
    zip_file_add(archive, name.c_str(), zip_source_buffer(archive, bytes.data(), bytes.size(), 0),
                 0);
  }
  zip_close(archive);
  return scratch / "a.npz";
}

TEST_CASE("SciPy's sparse matrices are read in each form", "[io]") {
  const Scratch scratch;
  const auto read = [&](const std::string& form, const std::vector<int>& outer,
                        const std::vector<int>& inner, const std::vector<float>& values) {
    return Eigen::MatrixXd(read_matrix(scipy_file(scratch, form, outer, inner, values)));
  };
  CHECK(read("csr", {0, 1, 3}, {1, 2, 0}, {1.5, -3, 2}) == little_matrix());
  CHECK(read("csc", {0, 1, 2, 3}, {1, 0, 1}, {2, 1.5, -3}) == little_matrix());
  CHECK(read("coo", {1, 0, 1, 0}, {2, 1, 0, 1}, {-3, 1, 2, 0.5}) == little_matrix());
  CHECK_THROWS_WITH(read("dia", {0}, {0}, {1}), Says("tocsr"));
  CHECK_THROWS_WITH(read("csr", {0, 1, 9}, {1, 2, 0}, {1, 2, 3}), Says("damaged"));
  CHECK_THROWS_WITH(read("csr", {0, 1, 3}, {1, 3, 0}, {1, 2, 3}), Says("outside"));
  CHECK_THROWS_WITH(read("coo", {1}, {2}, {NAN}), Says("row 2, column 3"));
}

TEST_CASE("a sparse MAT array is read without being made full", "[io]") {
  const Scratch scratch;
  const mat_ft version = GENERATE(MAT_FT_MAT5, MAT_FT_MAT73);
  const std::string file = mat::save(
      scratch / "a.mat",
      {{"b", mat::numbers({1, 2})}, {"s", mat::record({{"D", mat::sparse(little_matrix())}})}},
      version);
  CHECK(Eigen::MatrixXd(read_matrix(file)) == little_matrix());
  CHECK(read_matrix(file + ":b").rows() == 2);
}

TEST_CASE("a sparse MAT array may hold NaN and Inf as data, but not as a matrix", "[io]") {
  const Scratch scratch;
  const std::string file = mat::save(
      scratch / "a.mat", {{"s", mat::sparse(Eigen::MatrixXd{{0, NAN, 0}, {2, 0, INFINITY}})}},
      GENERATE(MAT_FT_MAT5, MAT_FT_MAT73));
  const Table table = open_data_file(file, "s").chosen().read();
  CHECK(std::isnan(table(0, 1)));
  CHECK(table(1, 0) == 2);
  CHECK(table(1, 2) == INFINITY);
  CHECK_THROWS_WITH(read_matrix(file), Says("give finite entries"));
}

TEST_CASE("gzipped Matrix Market is read, and refused if it is cut off", "[io]") {
  const Scratch scratch;
  const std::string text = matrix_market_text(little_matrix().sparseView());
  gzFile packed = gzopen((scratch / "a.gz").c_str(), "wb");
  gzwrite(packed, text.data(), text.size());
  gzclose(packed);
  CHECK(Eigen::MatrixXd(read_matrix(scratch / "a.gz")) == little_matrix());
  const std::string whole = read_file(scratch / "a.gz");
  for (const std::size_t cut : {1, 9, 20}) {
    CHECK_THROWS_WITH(read_matrix(scratch.file("b.gz", whole.substr(0, whole.size() - cut))),
                      Says("truncated"));
  }
}

}  // namespace
}  // namespace suptomo
