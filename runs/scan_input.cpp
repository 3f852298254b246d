#include "runs/scan_input.hpp"

#include <suptomo/methods.hpp>

#include "cli/numbers.hpp"

namespace suptomo {
namespace {

/// "A:B" as A, A + 1, …, B − 1, within [0, count).
std::pair<int, int> parse_index_range(const std::string& flag, const std::string& text, int count) {
  const std::vector<std::string_view> ends = split(text, ':');
  const int first = ends.front().empty() ? 0 : parse_flag<int>(flag, ends.front());
  const int end = ends.back().empty() ? count : parse_flag<int>(flag, ends.back());
  require(ends.size() == 2 && first < end && end <= count,
          "{} is {}: give FIRST:END, without END itself, within 0:{}", flag, excerpt(text), count);
  return {first, end};
}

}  // namespace

void ScanFlags::define(CLI::App& command) {
  for (CLI::Option* option : {
           command
               .add_option("--dataset", dataset, "The array to read from an HDF5 or MATLAB file")
               ->type_name("NAME"),
           command
               .add_option("--slice", slice,
                           "Of a stack: I, I:J without J, or all [the middle one]")
               ->type_name("SLICES"),
           add_number(command, "--slice-axis", slice_axis,
                      "0 for a stack of sinograms, 1 for a stack of projections"),
           command.add_flag("--transpose", transpose, "The views are columns"),
           command
               .add_option("--flat", flat, "Flat fields, or one number; the data are then counts")
               ->type_name("FILE"),
           command.add_option("--dark", dark, "Dark fields, or one number")->type_name("FILE"),
           command
               .add_option("--open-beam", open_beam, "Columns that see only air, as the flat field")
               ->type_name("I:J")
               ->excludes("--flat"),
           command
               .add_flag("--line-integrals", line_integrals,
                         "The data are line integrals, however they look")
               ->excludes("--flat", "--dark", "--open-beam"),
           command.add_flag("--repair", repair, "Interpolate line integrals that are NaN or Inf"),
       }) {
    option->group("Data");
  }
  geometry.define(command);
}

ScanInput::ScanInput(const ScanFlags& flags, Console& console)
    : flags_(flags), console_(console), file_(open_data_file(flags.file, flags.dataset)) {
  const std::vector<Index>& lengths = file_.chosen().shape();
  for (const std::string& note : file_.notes) {
    console_.note(fmt::format("{}: {}", flags.file, note));
  }
  gather_settings();
  choose_slices();
  const Index rows = lengths.size() == 1 ? 1 : lengths[lengths.size() == 3 ? 1 - axis_ : 0];
  const Shape stored{static_cast<int>(rows), static_cast<int>(lengths.back())};
  geometry_ = settings_.scan(flags.transpose ? Shape{stored.columns, stored.rows} : stored);
  review_angles(geometry_, settings_, console_);
  if (settings_.center && std::holds_alternative<FindCenter>(*settings_.center)) {
    // Once for a whole volume, so that its slices line up, and before views are left out.
    const Table middle = line_integrals(slices_[slices_.size() / 2]);
    geometry_.center = find_center(geometry_, to_array(middle).values);
    console_.note(fmt::format("found the center at ray {:.2f}", geometry_.axis()));
  }
  geometry_ = thinned(geometry_, flags.geometry.every());
}

void ScanInput::gather_settings() {
  settings_ = flags_.geometry.settings();
  settings_.fill_from(file_.geometry);
  const Path beside = file_.path.parent_path() / "geometry.toml";
  std::error_code ignored;
  if (!flags_.geometry.has_file() && exists(beside, ignored)) {
    console_.note(fmt::format("the geometry that is not given comes from {}", beside.string()));
    settings_.fill_from(read_geometry_file(beside));
  }
}

void ScanInput::choose_slices() {
  const Dataset& data = file_.chosen();
  if (data.is_stack()) {
    const std::vector<Index>& lengths = data.shape();
    const std::optional<int> views = settings_.known_views();
    // Without a hint, a stack holds projections, unless it has far more of them than views.
    const bool of_sinograms =
        views && lengths[0] != lengths[1] ? *views == lengths[1] : lengths[1] >= 4 * lengths[0];
    axis_ = flags_.slice_axis.value_or(file_.slice_axis.value_or(of_sinograms ? 0 : 1));
    require_within("slice-axis", axis_, 0, 1);
    slice_count_ = static_cast<int>(lengths[axis_]);
    if (!flags_.slice_axis && !file_.slice_axis) {
      console_.note(
          fmt::format("reading {} as {} slices of {} views; --slice-axis {} reads it the other way",
                      flags_.file, slice_count_, lengths[1 - axis_], 1 - axis_));
    }
  }
  volume_ = flags_.slice == "all" || flags_.slice.find(':') != std::string::npos;
  if (!volume_) {
    slices_ = {flags_.slice.empty() ? slice_count_ / 2 : parse_flag<int>("--slice", flags_.slice)};
    require_within("slice", slices_.front(), 0, slice_count_ - 1);
    return;
  }
  const auto [first, end] =
      parse_index_range("--slice", flags_.slice == "all" ? ":" : flags_.slice, slice_count_);
  slices_.resize(end - first);
  std::iota(slices_.begin(), slices_.end(), first);
}

Table ScanInput::readings(int slice) {
  const Table table = naming(file_.path, [&] { return file_.chosen().read(axis_, slice); });
  return flags_.transpose ? table.transpose() : table;
}

DetectorRow ScanInput::field(const std::string& given, const DatasetPointer& own, int slice,
                             std::string_view flag) {
  const int rays = geometry_.rays;
  if (const std::optional<double> level = given.empty() && !own ? 0 : parse_number(given)) {
    return DetectorRow::Constant(rays, *level);
  }
  const DataFile other =
      given.empty() ? DataFile{.path = file_.path, .data = own} : open_data_file(given);
  Dataset& frames = other.chosen();
  return naming(other.path, [&] {
    const bool slices_first = frames.is_stack() && frames.shape()[0] == slice_count_ &&
                              (axis_ == 0 || frames.shape()[1] != slice_count_);
    require(!frames.is_stack() || slices_first || frames.shape()[1] == slice_count_,
            "the {} fields ({}) do not have the data's {} slices: give fields of the same detector",
            flag, frames.description(), slice_count_);
    Table table = frames.read(slices_first ? 0 : 1, slice);
    if (table.cols() != rays && table.rows() == rays) {
      table.transposeInPlace();
    }
    require(table.cols() == rays,
            "the {} field has {} columns, but the data have {}: give a field of the same detector",
            flag, table.cols(), rays);
    const bool one_frame = !frames.is_stack() && slice_count_ > 1 && table.rows() == slice_count_;
    return one_frame ? DetectorRow(table.row(slice)) : column_means(table);
  });
}

DetectorRow ScanInput::open_beam(const Table& counts) const {
  const auto [first, end] = parse_index_range("--open-beam", flags_.open_beam, geometry_.rays);
  const auto air = counts.middleCols(first, end - first);
  const auto alive = air > 0 && air.isFinite();
  return DetectorRow::Constant(geometry_.rays,
                               alive.select(air, 0.0).sum() / static_cast<double>(alive.count()));
}

void ScanInput::review_appearance(const Table& sinogram) {
  constexpr std::string_view cure =
      "give --flat or --open-beam, or --line-integrals if they are that already";
  const Appearance look = appearance(sinogram);
  require(look != Appearance::intensities,
          "{}: the data are brightest beside the object, as raw intensities are: {}", flags_.file,
          cure);
  if (look == Appearance::maybe_intensities) {
    console_.warn(fmt::format(
        "{}: the data do not fall to zero beside the object, and may be raw intensities: {}",
        flags_.file, cure));
  } else if (look == Appearance::transposed) {
    console_.warn(fmt::format(
        "{}: its {} rows look like rays and its {} columns like views: try {} --transpose",
        flags_.file, sinogram.rows(), sinogram.cols(), flags_.transpose ? "without" : "with"));
  }
}

Table ScanInput::line_integrals(int slice) {
  const bool first_time = reviewed_.insert(slice).second;
  const bool counts =
      !flags_.line_integrals && (file_.flat || !flags_.flat.empty() || !flags_.open_beam.empty());
  require(counts || flags_.dark.empty(),
          "--dark needs a flat field too: give --flat or --open-beam");
  Table table = readings(slice);
  if (counts) {
    const DetectorRow flat =
        flags_.open_beam.empty() ? field(flags_.flat, file_.flat, slice, "flat") : open_beam(table);
    table = to_line_integrals(table, flat, field(flags_.dark, file_.dark, slice, "dark"));
  } else if (!flags_.line_integrals && first_time) {
    review_appearance(table);
  }
  naming(file_.path, [&] {
    const Index repaired = counts || flags_.repair ? repair(table) : 0;
    if (repaired > 0 && first_time) {
      console_.warn(fmt::format(
          "{}: {} of {} readings are dead, not positive or not finite, and are interpolated",
          flags_.file, repaired, table.size()));
    }
    to_array(table, "replace them, or add --repair to interpolate them");
  });
  return table;
}

Vector ScanInput::sinogram(int slice) {
  const std::scoped_lock lock(reading_);
  return to_array(line_integrals(slice)(Eigen::seqN(0, geometry_.views(), flags_.geometry.every()),
                                        Eigen::all))
      .values;
}

Json ScanInput::description(int slice) const {
  return {{"file", flags_.file},
          {"dataset", file_.chosen().name()},
          {"slice", slice},
          {"slice-axis", axis_},
          {"transpose", flags_.transpose},
          {"every", flags_.geometry.every()},
          {"flat", flags_.flat},
          {"dark", flags_.dark},
          {"open-beam", flags_.open_beam},
          {"line-integrals", flags_.line_integrals},
          {"repair", flags_.repair}};
}

}  // namespace suptomo
