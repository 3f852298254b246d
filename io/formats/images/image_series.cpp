// A scan that is a folder of TIFF files, with flat and dark fields beside the projections.

#include <fnmatch.h>

#include "core/interruption.hpp"
#include "core/require.hpp"
#include "io/formats/images/file_series.hpp"
#include "io/formats/formats.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

/// The pages of several files as one stack. A file is open only while it is read.
class TiffSeries final : public Dataset {
 public:
  /// A page of the stack is this page of this file.
  struct Frame {
    Path file;
    Index page = 0;
  };

  TiffSeries(std::string name, const Dataset& first, std::vector<Frame> frames)
      : Dataset(std::move(name), first.type(),
                {std::ssize(frames), first.shape().end()[-2], first.shape().back()}),
        frames_(std::move(frames)) {}

  [[nodiscard]] std::vector<Index> piece() const override { return {1, shape()[1], shape()[2]}; }

  void read_slab(const Slab& slab, double* values) override {
    DatasetPointer pages;
    for (Index at = slab.first[0]; at < slab.first[0] + slab.count[0]; ++at) {
      check_interruption();
      const Frame& frame = frames_[at];
      naming(frame.file.filename(), [&] {
        if (!pages || frame.page == 0) {
          pages = open_tiff(frame.file).datasets.front();
        }
        const Slab plane{{slab.first[1], slab.first[2]}, {slab.count[1], slab.count[2]}};
        const Slab page{{frame.page, slab.first[1], slab.first[2]},
                        {1, slab.count[1], slab.count[2]}};
        pages->read_slab(pages->is_stack() ? page : plane,
                         values + (at - slab.first[0]) * plane.size());
      });
    }
  }

 private:
  std::vector<Frame> frames_;
};

DatasetPointer open_series(const Path& folder, const FileSeries& series) {
  std::vector<TiffSeries::Frame> frames;
  DatasetPointer first;
  try {
    for (const std::string& name : series.files) {
      check_interruption();
      const DatasetPointer pages =
          naming(name, [&] { return open_tiff(folder / name).datasets.front(); });
      first = first ? first : pages;
      require(
          std::equal(pages->shape().end() - 2, pages->shape().end(), first->shape().end() - 2) &&
              pages->type() == first->type(),
          "{} is {}, but {} is {}: keep only frames of one kind", name, pages->description(),
          series.files.front(), first->description());
      for (Index page = 0; page < (pages->is_stack() ? pages->shape()[0] : 1); ++page) {
        frames.push_back({folder / name, page});
      }
    }
  } catch (const InputError& error) {
    return unreadable_dataset(series.name, "files", {},
                              fmt::format("cannot be read, for {}", error.what()));
  }
  return std::make_shared<TiffSeries>(series.name, *first, std::move(frames));
}

/// Lists the TIFF files of a folder, each with this prefix. Hidden files are a system's own.
std::vector<std::string> tiff_names(const Path& folder, const std::string& prefix) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder / prefix / ".", ignored)) {
    const std::string name = entry.path().filename();
    const std::vector<std::string> ending = lower_case_words(entry.path().extension().string());
    if (!name.starts_with('.') && ending.size() == 1 &&
        (ending[0] == "tif" || ending[0] == "tiff")) {
      names.push_back(prefix + name);
    }
  }
  return names;
}

/// Lists the TIFF files in the folder, and in those within it.
std::vector<std::string> all_tiff_names(const Path& folder) {
  std::vector<std::string> names = tiff_names(folder, "");
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (entry.is_directory(ignored)) {
      std::ranges::copy(tiff_names(folder, entry.path().filename().string() + "/"),
                        std::back_inserter(names));
    }
  }
  return names;
}

/// Joins all series of one role, such as the flat fields before and after the scan.
FileSeries joined(const std::vector<FileSeries>& all, FileSeries::Role role) {
  FileSeries whole{.name = "", .role = role};
  for (const FileSeries& series : all) {
    if (series.role == role) {
      whole.name += (whole.name.empty() ? "" : "+") + series.name;
      whole.files.insert(whole.files.end(), series.files.begin(), series.files.end());
    }
  }
  return whole;
}

/// Gives the series that may be the scan. Of a folder of nothing but fields, these are the fields.
std::vector<FileSeries> candidates(const std::vector<FileSeries>& all) {
  std::vector<FileSeries> left = all;
  const auto narrow = [&](const auto& drop) {
    if (!std::ranges::all_of(left, drop)) {
      std::erase_if(left, drop);
    }
  };
  narrow([](const FileSeries& each) { return each.role != FileSeries::Role::projections; });
  narrow([](const FileSeries& each) { return each.files.size() == 1; });
  narrow([](const FileSeries& each) { return each.name.find('/') != std::string::npos; });
  const FileSeries::Role role = left.front().role;
  const bool are_fields = role != FileSeries::Role::projections &&
                          std::ranges::count(all, role, &FileSeries::role) == std::ssize(all);
  return are_fields ? std::vector{joined(all, role)} : left;
}

}  // namespace

DataFile open_tiff_series(const Path& folder_or_pattern, const std::string& dataset) {
  const bool is_folder = is_directory(folder_or_pattern);
  const Path folder = is_folder ? folder_or_pattern : Path(".") / folder_or_pattern.parent_path();
  std::vector<std::string> names = all_tiff_names(folder);
  const std::vector<FileSeries> all = sort_into_series(names);
  std::erase_if(names, [&](const std::string& name) {
    return !is_folder &&
           fnmatch(folder_or_pattern.filename().c_str(), name.c_str(), FNM_PATHNAME) != 0;
  });
  require(!names.empty(), "{} no TIFF file: name a file, or a folder of projections",
          is_folder ? "is a folder with" : "matches");
  const std::vector<FileSeries> matching = sort_into_series(names);
  std::vector<FileSeries> scans = dataset.empty() ? candidates(matching) : matching;

  DataFile opened{.format = "TIFF files"};
  for (const FileSeries& series : scans) {
    opened.datasets.push_back(open_series(folder, series));
  }
  opened.data =
      dataset.empty() && scans.size() == 1 ? opened.datasets.front() : opened.find(dataset);
  const auto index = std::ranges::find(opened.datasets, opened.data) - opened.datasets.begin();
  if (opened.data && scans[index].role == FileSeries::Role::projections) {
    opened.notes.push_back(fmt::format("reading {} files, from {} to {}", scans[index].files.size(),
                                       scans[index].files.front(), scans[index].files.back()));
    if (!scans[index].missing.empty()) {
      opened.warnings.push_back(fmt::format(
          "number {} is missing from {}: unless the angles leave it out too, copy the files again",
          scans[index].missing, scans[index].name));
    }
  }
  if (opened.data && scans[index].role != FileSeries::Role::projections) {
    return opened;
  }
  for (const auto& [role, field] : {std::pair(FileSeries::Role::flats, &opened.flat),
                                    std::pair(FileSeries::Role::darks, &opened.dark)}) {
    if (const FileSeries fields = joined(all, role); !fields.files.empty()) {
      *field = opened.datasets.emplace_back(open_series(folder, fields));
      opened.notes.push_back(fmt::format("{} is taken for the {} field", fields.name,
                                         field == &opened.flat ? "flat" : "dark"));
    }
  }
  const std::vector<std::string> words = lower_case_words(opened.data ? opened.data->name() : "");
  const bool are_sinograms =
      std::ranges::any_of(words, [](const std::string& word) { return word.starts_with("sino"); });
  if (are_sinograms || opened.flat) {
    opened.slice_axis = are_sinograms ? 0 : 1;
  }
  return opened;
}

}  // namespace suptomo
