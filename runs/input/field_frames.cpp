#include "runs/input/field_frames.hpp"

#include "core/require.hpp"
#include "io/dataset_views.hpp"
#include "io/open_file.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

/// Finds the axes of a field that run along the detector, as the reading of its frames does.
std::vector<Index> bin_factors(const std::vector<Index>& shape,
                               const FieldFrames::Detector& detector) {
  const auto [rows, rays] = detector.unbinned;
  std::vector<Index> factors(shape.size(), 1);
  const std::size_t ray_axis = shape.size() == 2 && shape[1] != rays ? 0 : shape.size() - 1;
  require(shape[ray_axis] == rays,
          "the field has {} columns, but the data have {}: give a field of the same detector",
          shape.back(), rays);
  factors[ray_axis] = detector.bin;
  const bool rows_first =
      shape.size() == 3 && shape[0] == rows && (detector.slice_axis == 0 || shape[1] != rows);
  if (shape.size() > 1 && rows > 1) {
    const std::size_t row_axis = shape.size() == 2 ? 1 - ray_axis : rows_first ? 0 : 1;
    factors[row_axis] = shape[row_axis] == rows ? detector.bin : 1;
  }
  return factors;
}

}  // namespace

FieldFrames::FieldFrames(Kind kind, const std::string& given, const DataFile& scan,
                         Detector detector)
    : detector_(std::move(detector)),
      name_(kind == Kind::flat ? "flat" : "dark"),
      path_(scan.path) {
  const auto own_field = [&](const DataFile& file) {
    return kind == Kind::flat ? file.flat : file.dark;
  };
  if (const std::optional<double> level = parse_number(given)) {
    level_ = *level;
  } else if (given.empty()) {
    stack_ = own_field(scan);
    level_ = kind == Kind::flat ? scan.flat_level.value_or(0) : 0;
    times_ = kind == Kind::flat ? scan.times.flats : std::vector<Index>{};
  } else {
    const NamedArray named = split_file_and_name(given);
    const DataFile other = open_data_file(named.file, named.name);
    path_ = other.path;
    stack_ = named.name.empty() ? own_field(other) : nullptr;
    require(stack_ || !named.name.empty() || !(other.flat || other.dark),
            "{}: holds a scan without a {} field: give another file, or FILE:NAME for one of its "
            "arrays",
            given, name_);
    if (!stack_) {
      std::ignore = other.chosen();
      stack_ = other.data;
    }
  }
  if (!stack_) {
    return;
  }
  naming(path_, [&] {
    stack_->check_shape();
    stack_ =
        detector_.bin > 1 ? bin_values(stack_, bin_factors(stack_->shape(), detector_)) : stack_;
    const std::vector<Index>& shape = stack_->shape();
    const bool slices_first = stack_->is_stack() && shape[0] == detector_.slices &&
                              (detector_.slice_axis == 0 || shape[1] != detector_.slices);
    require(!stack_->is_stack() || slices_first || shape[1] == detector_.slices,
            "the {} fields ({}) do not have the data's {} slices: give fields of the same detector",
            name_, stack_->description(), detector_.slices);
    reader_ = std::make_unique<SliceReader>(stack_, slices_first ? 0 : 1, detector_.wanted_slices);
  });
}

Table FieldFrames::frames(int slice) {
  const int rays = detector_.rays;
  if (!reader_) {
    return Table::Constant(1, rays, level_);
  }
  return naming(path_, [&] {
    Table table = reader_->read(slice);
    if (table.cols() != rays && table.rows() == rays) {
      table.transposeInPlace();
    }
    require(table.cols() == rays,
            "the {} field has {} columns, but the data have {}: give a field of the same detector",
            name_, table.cols(), rays);
    const bool one_frame =
        !stack_->is_stack() && detector_.slices > 1 && table.rows() == detector_.slices;
    return one_frame ? Table(table.row(slice)) : table;
  });
}

}  // namespace suptomo
