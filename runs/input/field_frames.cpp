#include "runs/input/field_frames.hpp"

#include "core/require.hpp"
#include "io/dataset_views.hpp"
#include "io/open_file.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

DatasetPointer own_field(const DataFile& file, FieldFrames::Kind kind) {
  using enum FieldFrames::Kind;
  return kind == dark                            ? file.dark
         : kind == flat_after && file.flat_after ? file.flat_after
                                                 : file.flat;
}

/// Crops and bins a field along one of its axes, as the data are.
DatasetPointer as_data_along(DatasetPointer field, int axis, int first, int count, int bin) {
  field = select_range(std::move(field), axis, first, count);
  std::vector<Index> factors(field->shape().size(), 1);
  factors[axis] = bin;
  return bin > 1 && count > 1 ? bin_values(std::move(field), factors) : field;
}

}  // namespace

FieldFrames::FieldFrames(Kind kind, const std::string& given, const OpenedScan& scan,
                         std::set<int> wanted_slices)
    : scan_(scan), name_(kind == Kind::dark ? "dark" : "flat"), path_(scan.file.path) {
  const std::optional<double> number = parse_number(given);
  DatasetPointer stored = given.empty() ? own_field(scan.file, kind) : nullptr;
  if (!given.empty() && !number) {
    const NamedArray named = split_file_and_name(given);
    const DataFile other = open_data_file(named.file, named.name);
    path_ = other.path;
    stored = named.name.empty() ? own_field(other, kind) : nullptr;
    require(stored || !named.name.empty() || !(other.flat || other.dark),
            "{}: holds a scan without a {} field: give another file, or FILE:NAME for one of its "
            "arrays",
            given, name_);
    if (!stored) {
      std::ignore = other.chosen();
      stored = other.data;
    }
  }
  if (stored) {
    naming(path_, [&] { open_stack(std::move(stored), std::move(wanted_slices)); });
  } else {
    table_ =
        Table::Constant(1, scan.geometry.plane.rays,
                        number.value_or(kind == Kind::dark ? 0 : scan.file.flat_level.value_or(0)));
  }
}

void FieldFrames::open_stack(DatasetPointer stored, std::set<int> wanted_slices) {
  stored->check_shape();
  stored = scan_.orient_field ? scan_.orient_field(stored) : stored;
  const auto [rows, rays] = scan_.whole_detector;
  const std::vector<Index> given = stored->shape();
  const bool slices_first =
      stored->is_stack() && given[0] == rows && (scan_.slice_axis == 0 || given[1] != rows);
  require(!stored->is_stack() || slices_first || given[1] == rows,
          "the {} fields ({}) do not have the data's {} slices: give fields of the same detector",
          name_, stored->description(), rows);
  if (given.back() != rays && given.size() > 1) {
    stored = transpose_sinograms(stored, slices_first ? 0 : 1);
  }
  require(stored->shape().back() == rays,
          "the {} field has {} columns, but the data have {}: give a field of the same detector",
          name_, given.back(), rays);
  const UserTerms& terms = scan_.terms;
  const int row_axis = stored->is_stack() && !slices_first ? 1 : 0;
  is_one_frame_ = given.size() == 2 && rows > 1 && stored->shape()[0] == rows;
  if (stored->is_stack() || is_one_frame_) {
    stored = as_data_along(stored, row_axis, terms.first_row, scan_.detector.rows, terms.bin);
  }
  stored = as_data_along(stored, static_cast<int>(given.size()) - 1, terms.first_ray,
                         scan_.detector.columns, terms.bin);
  if (stored->is_stack()) {
    reader_ = std::make_unique<SliceReader>(stored, row_axis, std::move(wanted_slices));
  } else {
    table_ = stored->read();
  }
}

Table FieldFrames::frames(int slice) {
  if (reader_) {
    return naming(path_, [&] { return reader_->read(slice); });
  }
  return is_one_frame_ ? Table(table_.row(slice)) : table_;
}

}  // namespace suptomo
