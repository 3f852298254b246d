#include <matio.h>

#include <bit>
#include <fstream>
#include <numeric>

#include "core/require.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

constexpr std::string_view damaged_mat =
    "is a truncated or damaged MAT file: save or copy it again";

/// matio tells of some faults only through its log.
thread_local bool matio_failed = false;

void note_matio_message(int level, char* /*message*/) {
  matio_failed =
      matio_failed || level == MATIO_LOG_LEVEL_ERROR || level == MATIO_LOG_LEVEL_CRITICAL;
}

/// The file, and the descriptions of its variables, which own those of their fields.
struct MatFile {
  std::unique_ptr<mat_t, decltype(&Mat_Close)> file{nullptr, Mat_Close};
  std::vector<std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>> variables;
  double bytes = 0;
};

std::optional<Element> element_of(const matvar_t& variable) {
  const int kind = variable.class_type;
  if (kind < MAT_C_DOUBLE || kind > MAT_C_UINT64 || variable.isComplex != 0 ||
      variable.dims == nullptr) {
    return std::nullopt;
  }
  // Signed and unsigned classes alternate.
  return Element{kind <= MAT_C_SINGLE           ? Element::Kind::floating
                 : (kind - MAT_C_INT8) % 2 == 0 ? Element::Kind::signed_integer
                                                : Element::Kind::unsigned_integer,
                 static_cast<int>(Mat_SizeOfClass(kind))};
}

class MatDataset final : public Dataset {
 public:
  MatDataset(std::string name, std::shared_ptr<MatFile> file, matvar_t& variable,
             const Element& element)
      : Dataset(std::move(name), element.name(), {variable.dims, variable.dims + variable.rank}),
        file_(std::move(file)),
        variable_(variable),
        element_(element) {}

 private:
  void read_slab(const Slab& slab, double* values) override {
    std::vector<int> first(slab.first.begin(), slab.first.end());
    std::vector<int> count(slab.count.begin(), slab.count.end());
    std::vector<int> stride(count.size(), 1);
    const Index size = std::accumulate(count.begin(), count.end(), Index{1}, std::multiplies{});
    check_promise(static_cast<double>(size), file_->bytes * most_compression);
    std::string stored(size * element_.bytes, '\0');
    matio_failed = false;
    const int error = Mat_VarReadData(file_->file.get(), &variable_, stored.data(), first.data(),
                                      stride.data(), count.data());
    require(error == 0 && !matio_failed, "{}", damaged_mat);
    for (Index at = 0; at < size; ++at) {
      values[at] = element_.decode(&stored[at * element_.bytes]);
    }
    from_column_major(slab.count, values);
  }

  std::shared_ptr<MatFile> file_;
  matvar_t& variable_;
  Element element_;
};

/// Version 5 is a chain of elements that state their lengths. matio reads a short one as zeros.
void check_chain(const Path& file, double file_bytes) {
  std::ifstream stream(file, std::ios::binary);
  std::string head(128, '\0');
  stream.read(head.data(), std::ssize(head));
  const bool big_endian = head.ends_with("MI");
  const Element length{Element::Kind::unsigned_integer, 4,
                       big_endian != (std::endian::native == std::endian::big)};
  for (std::string tag(8, '\0'); stream.read(tag.data(), std::ssize(tag));) {
    const double bytes = length.decode(&tag[4]);
    check_promise(bytes, file_bytes - static_cast<double>(stream.tellg()));
    stream.seekg(static_cast<Index>(bytes), std::ios::cur);
  }
}

std::vector<DatasetPointer> list_arrays(const std::shared_ptr<MatFile>& file) {
  std::vector<std::pair<std::string, matvar_t*>> found;
  while (matvar_t* variable = Mat_VarReadNextInfo(file->file.get())) {
    file->variables.emplace_back(variable, Mat_VarFree);
    found.emplace_back(variable->name != nullptr ? variable->name : "", variable);
  }
  std::vector<DatasetPointer> arrays;
  for (std::size_t next = 0; next < found.size(); ++next) {
    const auto [name, variable] = found[next];
    if (variable->class_type == MAT_C_STRUCT && variable->data != nullptr) {
      char* const* fields = Mat_VarGetStructFieldnames(variable);
      for (unsigned field = 0; field < Mat_VarGetNumberOfFields(variable); ++field) {
        if (matvar_t* member = Mat_VarGetStructFieldByIndex(variable, field, 0)) {
          found.emplace_back(name + "." + fields[field], member);
        }
      }
    } else if (const std::optional<Element> element = element_of(*variable);
               element && !name.empty()) {
      arrays.push_back(std::make_shared<MatDataset>(name, file, *variable, *element));
    }
  }
  return arrays;
}

/// The layout of Helsinki's CtData: X.sinogram, with its geometry in X.parameters.
void read_helsinki(const std::string& prefix, DataFile& opened) {
  const DatasetPointer angles = opened.find(prefix + "angles");
  if (angles == nullptr) {
    return;
  }
  const auto number = [&](const std::string& field) -> std::optional<double> {
    const DatasetPointer found = opened.find(prefix + field);
    return found ? std::optional(found->read()(0, 0)) : std::nullopt;
  };
  opened.format += ", Helsinki CtData";
  const Table values = angles->read();
  opened.geometry.angles = std::vector<double>(values.data(), values.data() + values.size());
  opened.geometry.spacing = number("pixelSizePost") ? number("pixelSizePost") : number("pixelSize");
  opened.geometry.source_distance = number("distanceSourceOrigin");
  opened.geometry.detector_distance = number("distanceSourceDetector");
}

}  // namespace

DataFile open_matlab(const Path& file, const std::string& dataset) {
  Mat_LogInitFunc("suptomo", note_matio_message);
  const auto mat = std::make_shared<MatFile>();
  mat->file.reset(Mat_Open(file.c_str(), MAT_ACC_RDONLY));
  mat->bytes = static_cast<double>(file_size(file));
  require(mat->file != nullptr, "{}", damaged_mat);
  const bool version5 = Mat_GetVersion(mat->file.get()) == MAT_FT_MAT5;
  if (version5) {
    check_chain(file, mat->bytes);
  }
  DataFile opened{.format = version5 ? "MATLAB" : "MATLAB 7.3", .datasets = list_arrays(mat)};
  if (!version5 && opened.datasets.empty()) {
    // This throws if the container is damaged, of which matio says nothing.
    open_hdf5(file, {});
  }
  opened.choose(dataset);
  if (opened.data && opened.data->name().ends_with(".sinogram")) {
    const std::string& name = opened.data->name();
    read_helsinki(name.substr(0, name.rfind('.')) + ".parameters.", opened);
  }
  return opened;
}

}  // namespace suptomo
