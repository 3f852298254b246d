#pragma once

// report.html: a run's image, residual and curves, and in plain words what was found.

#include "io/drawing/shown_values.hpp"
#include "io/formats/writers/sliced_image.hpp"
#include "runs/record/history.hpp"
#include "runs/record/run_record.hpp"

namespace suptomo {

/// What a page shows beside the run's record.
struct RunExhibits {
  /// The image, or some slices of a volume.
  ShownValues images;
  /// The black and white of image.png.
  Window window;
  /// The residual b − A x as a sinogram, if it was computed. This and the history are of a volume's
  /// middle slice.
  std::optional<ShownValues> residual;
  History history;
};

/// Each of these keeps so few values that a page stays within about three megabytes.
ShownValues shown_image(const Array& image);
ShownValues shown_residual(const Array& residual, int slice = 0);
/// Keeps evenly spaced slices, among them the middle one. They are numbered from `first_slice` on.
ShownValues shown_volume(const SlicedImage& volume, int first_slice = 0);

/// Makes the page from the record of a run or of a volume.
std::string run_page(const RunRecord& record, const RunExhibits& exhibits);

}  // namespace suptomo
