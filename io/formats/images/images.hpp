#pragma once

// Files that each hold one projection, or a few. Opening one reads only its header.

#include "io/formats/formats.hpp"

namespace suptomo {

DataFile open_png(const Path& file);
DataFile open_jpeg(const Path& file);
DataFile open_dicom(const Path& file);
/// Gives the number by which a DICOM file is ordered within its series, if it has one.
std::optional<double> dicom_instance_number(const Path& file);

using ImageOpener = DataFile (*)(const Path& file);
/// Gives the reader of a TIFF, PNG, JPEG or DICOM file by its first 132 bytes, or else null.
ImageOpener image_opener(std::string_view head);

/// Makes the array of a file that can only be decoded whole. `decode` gives all its values, with
/// the rows of all pages below one another.
DatasetPointer decoded_dataset(std::string type, std::vector<Index> shape,
                               std::function<Table()> decode);

/// Takes the one gray value of pixels that have several channels, which follow one another in each
/// row.
Table gray_channel(const Table& samples, int channels);

/// The warning of a file whose compression has changed its values.
inline constexpr std::string_view lossy_warning =
    "lossy compression has changed the values, which adds artifacts: use the original frames if "
    "you "
    "have them";

}  // namespace suptomo
