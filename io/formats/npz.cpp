// NumPy's .npz: a zip archive of .npy files. An array is unpacked into a scratch file when it is
// first read.

#include <zip.h>

#include "core/interruption.hpp"
#include "core/require.hpp"
#include "io/formats/formats.hpp"
#include "io/system/scratch_file.hpp"

namespace suptomo {
namespace {

constexpr std::string_view damaged_zip =
    "is a truncated or damaged archive: write or copy it again";

using Zip = std::shared_ptr<zip_t>;

/// Reads one file of an archive from its start.
class ZipMember {
 public:
  ZipMember(const Zip& zip, Index index) : file_(zip_fopen_index(zip.get(), index, 0), zip_fclose) {
    require(file_ != nullptr,
            "is encrypted, damaged, or packed in an unknown way: save it with numpy.savez");
  }

  /// Gives fewer bytes only at the end, where the checksum is tested too.
  std::string read(Index most) {
    std::string bytes(most, '\0');
    const zip_int64_t done = zip_fread(file_.get(), bytes.data(), bytes.size());
    require(done >= 0, "{}", damaged_zip);
    bytes.resize(done);
    return bytes;
  }

 private:
  std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file_;
};

class NpzDataset final : public Dataset {
 public:
  NpzDataset(std::string name, Zip zip, Index index, RawLayout layout)
      : Dataset(std::move(name), layout.element.name(), layout.shape),
        zip_(std::move(zip)),
        index_(index),
        layout_(std::move(layout)) {}

  void check_present(const Slab& /*slab*/) override {
    if (unpacked_) {
      return;
    }
    const double bytes = static_cast<double>(layout_.start) + layout_.bytes();
    ScratchFile::require_room(bytes);
    scratch_ = std::make_unique<ScratchFile>();
    ZipMember member(zip_, index_);
    Index offset = 0;
    for (std::string part; !(part = member.read(1 << 18)).empty(); offset += std::ssize(part)) {
      check_interruption();
      require(static_cast<double>(offset) < bytes, "{}", damaged_zip);
      scratch_->write(offset, part);
    }
    unpacked_ = raw_dataset(scratch_->path(), layout_);
  }

  void read_slab(const Slab& slab, double* values) override {
    check_present(slab);
    unpacked_->read_slab(slab, values);
  }

 private:
  Zip zip_;
  Index index_;
  RawLayout layout_;
  std::unique_ptr<ScratchFile> scratch_;
  DatasetPointer unpacked_;
};

DatasetPointer open_member(const Zip& zip, const zip_stat_t& member, const std::string& name,
                           double file_bytes) {
  const auto index = static_cast<Index>(member.index);
  try {
    const RawLayout layout = parse_npy_header(ZipMember(zip, index).read(1 << 12));
    check_promise(layout.bytes(),
                  std::min(static_cast<double>(member.size), file_bytes * most_compression));
    return std::make_shared<NpzDataset>(name, zip, index, layout);
  } catch (const InputError& error) {
    const std::string_view why = error.what();
    return unreadable_dataset(
        name, "array", {},
        fmt::format("{}{}", why.starts_with("holds") ? "" : "cannot be read, for ", why));
  }
}

Zip open_zip(const Path& file) {
  zip_t* archive = zip_open(file.c_str(), ZIP_RDONLY, nullptr);
  require(archive != nullptr, "{}", damaged_zip);
  return {archive, zip_discard};
}

}  // namespace

std::string read_npz_member(const Path& file, const std::string& member, Index most) {
  const Zip zip = open_zip(file);
  return ZipMember(zip, zip_name_locate(zip.get(), member.c_str(), 0)).read(most);
}

DataFile open_npz(const Path& file, const std::string& dataset) {
  const Zip zip = open_zip(file);
  zip_t* archive = zip.get();
  DataFile opened{.format = "NumPy archive"};
  constexpr std::string_view ending = ".npy";
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive, 0); ++index) {
    zip_stat_t member;
    require(zip_stat_index(archive, index, 0, &member) == 0, "{}", damaged_zip);
    if (const std::string name = member.name; name.ends_with(ending) && name != ending) {
      opened.datasets.push_back(open_member(zip, member,
                                            name.substr(0, name.size() - ending.size()),
                                            static_cast<double>(file_size(file))));
    }
  }
  require(!opened.datasets.empty(),
          "is an archive without NumPy arrays, such as .xlsx or .zip: unpack it, or save the table "
          "as CSV");
  opened.choose(dataset);
  return opened;
}

}  // namespace suptomo
