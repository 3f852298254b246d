#pragma once

// The files that hold a run's image, in the formats that the user has asked for.

#include <set>

#include "io/formats/writers/writers.hpp"
#include "runs/record/run_record.hpp"
#include "runs/settings.hpp"

namespace suptomo {

/// Each field is the flag of that name.
struct OutputRequest {
  std::string write = "npy";
  bool tiff = false;
  std::optional<int> bits{};
  std::string range{};
};

/// The request must outlive its settings.
Settings settings_of(OutputRequest& request);

struct ImageFormats {
  std::set<std::string> names = {"npy"};
  /// It is 8 or 16 for integers, in all formats but NumPy's.
  int bits = 32;
  /// The values of the least and the greatest integer. By default they are the image's extremes.
  std::optional<Window> range{};
};

/// Throws InputError for a request that makes no sense.
ImageFormats formats_of(const OutputRequest& request);

/// Stages the image's files in a folder, with labels.npy if the record has materials, and notes
/// them in the record.
void add_image_files(FileSet& files, const Path& folder, const ImageFormats& formats,
                     const SlicedImage& image, RunRecord& record);

/// Lists the files of these formats that a folder has.
std::vector<Path> image_files_in(const Path& folder, const std::vector<std::string>& names);

/// The folder within a run's that has the TIFFs of `tiff-folder`.
inline constexpr std::string_view tiff_folder_name = "tiff";

}  // namespace suptomo
