// A scan that is a folder of TIFF, PNG, JPEG or DICOM files, with flat and dark fields beside the
// projections.

#include <fnmatch.h>

#include <map>
#include <set>

#include "core/interruption.hpp"
#include "core/require.hpp"
#include "io/formats/images/file_series.hpp"
#include "io/formats/images/images.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

ImageOpener opener_of(const Path& file) { return image_opener(read_start(file, 132)); }

DataFile open_image(const Path& file) {
  const ImageOpener open = opener_of(file);
  require(open != nullptr,
          "is not a TIFF, PNG, JPEG or DICOM file, or is truncated: write or copy it again");
  return open(file);
}

/// The pages of several files as one stack. A file is open only while it is read.
class ImageSeries final : public Dataset {
 public:
  /// A page of the stack is this page of this file.
  struct Frame {
    Path file;
    Index page = 0;
  };

  ImageSeries(std::string name, const Dataset& first, std::vector<Frame> frames)
      : Dataset(std::move(name), first.type(),
                {std::ssize(frames), first.shape().end()[-2], first.shape().back()}),
        frames_(std::move(frames)),
        piece_rows_(first.piece().empty() ? 1 : first.piece().end()[-2]) {}

  [[nodiscard]] std::vector<Index> piece() const override { return {1, piece_rows_, shape()[2]}; }

  void read_slab(const Slab& slab, double* values) override {
    DatasetPointer pages;
    for (Index at = slab.first[0]; at < slab.first[0] + slab.count[0]; ++at) {
      check_interruption();
      const Frame& frame = frames_[at];
      naming(frame.file.filename(), [&] {
        if (!pages || frame.page == 0) {
          pages = open_image(frame.file).datasets.front();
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
  Index piece_rows_;
};

/// The files' format and their warnings go to `opened`.
DatasetPointer open_series(const Path& folder, const FileSeries& series, DataFile& opened) {
  std::vector<ImageSeries::Frame> frames;
  DatasetPointer first;
  try {
    for (const std::string& name : series.files) {
      check_interruption();
      const DataFile file = naming(name, [&] { return open_image(folder / name); });
      const DatasetPointer& pages = file.datasets.front();
      opened.format = opened.format.empty() ? file.format + " files" : opened.format;
      std::ranges::copy_if(
          file.warnings, std::back_inserter(opened.warnings),
          [&](const std::string& each) { return std::ranges::count(opened.warnings, each) == 0; });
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
  return std::make_shared<ImageSeries>(series.name, *first, std::move(frames));
}

/// The formats, in the order in which a scan is looked for. Beside TIFFs, a PNG is a preview.
enum class ImageKind { tiff, dicom, png, jpeg };
using NamesByKind = std::map<ImageKind, std::vector<std::string>>;

/// DICOM files often have no ending, or the end of an identifier in its place.
std::optional<ImageKind> kind_of_image(const Path& file) {
  using enum ImageKind;
  static const std::map<std::string, ImageKind> endings = {
      {".tif", tiff},  {".tiff", tiff}, {".dcm", dicom}, {".dicom", dicom},
      {".ima", dicom}, {".png", png},   {".jpg", jpeg},  {".jpeg", jpeg}};
  const std::string ending = in_lower_case(file.extension().string());
  if (endings.contains(ending)) {
    return endings.at(ending);
  }
  std::error_code ignored;
  const bool may_be_dicom = ending.find_first_not_of(".0123456789") == std::string::npos &&
                            file.filename() != "DICOMDIR" && is_regular_file(file, ignored);
  return may_be_dicom && opener_of(file) == open_dicom ? std::optional(dicom) : std::nullopt;
}

/// Adds the images of a folder, each with this prefix. Hidden files are a system's own.
void list_images(const Path& folder, const std::string& prefix, NamesByKind& names) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder / prefix / ".", ignored)) {
    const std::string name = entry.path().filename();
    if (const auto kind = name.starts_with('.') ? std::nullopt : kind_of_image(entry.path())) {
      names[*kind].push_back(prefix + name);
    }
  }
}

/// Lists the images in the folder, and in those within it.
NamesByKind all_images(const Path& folder) {
  NamesByKind names;
  list_images(folder, "", names);
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (entry.is_directory(ignored)) {
      list_images(folder, entry.path().filename().string() + "/", names);
    }
  }
  return names;
}

/// The names of DICOM files need not count them, but their instance numbers do.
void order_by_instance(const Path& folder, FileSeries& series) {
  std::map<double, std::string> ordered;
  for (const std::string& name : series.files) {
    check_interruption();
    if (const auto number = naming(name, [&] { return dicom_instance_number(folder / name); })) {
      ordered.emplace(*number, name);
    }
  }
  if (ordered.size() == series.files.size()) {
    std::ranges::transform(ordered, series.files.begin(),
                           [](const auto& each) { return each.second; });
  }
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

bool has_projections(const std::vector<FileSeries>& all) {
  return std::ranges::any_of(all, [](const FileSeries& each) {
    return each.role == FileSeries::Role::projections && each.files.size() > 1;
  });
}

void add_fields(const Path& folder, std::vector<FileSeries> all, DataFile& opened) {
  using enum FileSeries::Role;
  const auto add = [&](const FileSeries& fields, DatasetPointer& field, std::string_view words) {
    if (!fields.files.empty()) {
      field = opened.datasets.emplace_back(open_series(folder, fields, opened));
      opened.notes.push_back(fmt::format("{} is taken for the {} field", fields.name, words));
    }
  };
  const auto later = std::stable_partition(all.begin(), all.end(), [](const FileSeries& each) {
    return each.role != flats || !is_named_as_later(each.name);
  });
  const FileSeries earlier = joined({all.begin(), later}, flats);
  add(earlier.files.empty() ? joined(all, flats) : earlier, opened.flat, "flat");
  add(earlier.files.empty() ? earlier : joined({later, all.end()}, flats), opened.flat_after,
      "later flat");
  add(joined(all, darks), opened.dark, "dark");
}

/// Some scanners number all frames in the order in which they were taken. Then no flat field has
/// the number of a projection.
FrameTimes times_by_number(const FileSeries& views, const FileSeries& flats,
                           const DataFile& opened) {
  FrameTimes times{0, frame_numbers(views), frame_numbers(flats)};
  std::set<Index> all(times.views.begin(), times.views.end());
  all.insert(times.flats.begin(), times.flats.end());
  const auto has_one_each = [](const std::vector<Index>& numbers, const Dataset& frames) {
    return frames.is_stack() && std::ssize(numbers) == frames.shape()[0] &&
           std::ranges::is_sorted(numbers);
  };
  const bool is_one_count = all.size() == times.views.size() + times.flats.size() &&
                            has_one_each(times.views, *opened.data) &&
                            has_one_each(times.flats, *opened.flat);
  return is_one_count ? times : FrameTimes{};
}

}  // namespace

DataFile open_image_series(const Path& folder_or_pattern, const std::string& dataset) {
  const bool is_folder = is_directory(folder_or_pattern);
  const Path folder = is_folder ? folder_or_pattern : Path(".") / folder_or_pattern.parent_path();
  std::vector<FileSeries> all;
  std::vector<FileSeries> matching;
  // The first format with a series of projections is the scan's, and else the first with any file.
  bool is_dicom = false;
  for (auto& [kind, names] : all_images(folder)) {
    std::vector<FileSeries> of_kind = sort_into_series(names);
    std::erase_if(names, [&](const std::string& name) {
      return !is_folder &&
             fnmatch(folder_or_pattern.filename().c_str(), name.c_str(), FNM_PATHNAME) != 0;
    });
    std::vector<FileSeries> found = sort_into_series(names);
    if (matching.empty() || (!has_projections(matching) && has_projections(found))) {
      all = std::move(of_kind);
      matching = std::move(found);
      is_dicom = kind == ImageKind::dicom;
    }
  }
  require(!matching.empty(),
          "{} no TIFF, PNG, JPEG or DICOM file: name a file, or a folder of projections",
          is_folder ? "is a folder with" : "matches");
  std::vector<FileSeries> scans = dataset.empty() ? candidates(matching) : matching;

  DataFile opened;
  for (FileSeries& series : scans) {
    if (is_dicom) {
      order_by_instance(folder, series);
    }
    opened.datasets.push_back(open_series(folder, series, opened));
  }
  opened.data =
      dataset.empty() && scans.size() == 1 ? opened.datasets.front() : opened.find(dataset);
  const auto index = std::ranges::find(opened.datasets, opened.data) - opened.datasets.begin();
  if (opened.data && scans[index].role == FileSeries::Role::projections) {
    opened.notes.push_back(fmt::format("reading {} files, from {} to {}", scans[index].files.size(),
                                       scans[index].files.front(), scans[index].files.back()));
    if (!scans[index].missing.empty()) {
      opened.warnings.push_back(
          fmt::format("number {} is missing from {}: {}", scans[index].missing, scans[index].name,
                      scans[index].places.empty()
                          ? "unless the angles leave it out too, copy the files again"
                          : "its angle is left out, but copy the files again if it exists"));
    }
  }
  if (opened.data && scans[index].role != FileSeries::Role::projections) {
    return opened;
  }
  add_fields(folder, all, opened);
  if (opened.data && opened.flat && !opened.flat_after) {
    opened.times = times_by_number(scans[index], joined(all, FileSeries::Role::flats), opened);
  }
  if (opened.data && opened.times.views.empty() && opened.data->is_stack() &&
      std::ssize(scans[index].places) == opened.data->shape()[0] && !is_dicom) {
    opened.times = {scans[index].places.back() + 1, scans[index].places, {}, true};
  }
  const std::vector<std::string> words = lower_case_words(opened.data ? opened.data->name() : "");
  const bool are_sinograms =
      std::ranges::any_of(words, [](const std::string& word) { return word.starts_with("sino"); });
  opened.times = are_sinograms ? FrameTimes{} : opened.times;
  if (are_sinograms || opened.flat) {
    opened.slice_axis = are_sinograms ? 0 : 1;
  }
  return opened;
}

}  // namespace suptomo
