#include "runs/center_trials.hpp"

#include "io/drawing/picture.hpp"
#include "io/formats/writers/writers.hpp"
#include "runs/input/scan_setting_list.hpp"
#include "tomography/calibrate/center.hpp"
#include "tomography/sinogram/plane_cuts.hpp"

namespace suptomo {
namespace {

std::vector<double> even_centers(double first, double step, int count) {
  std::vector<double> centers(count);
  for (int index = 0; index < count; ++index) {
    centers[index] = std::round((first + index * step) * 1e6) / 1e6;
  }
  return centers;
}

std::vector<double> parse_centers(const std::string& text, int rays) {
  constexpr int most_centers = 1000;
  std::vector<double> numbers;
  for (const std::string_view word : split(text, ':')) {
    numbers.push_back(parse_number(trim(word)).value_or(NAN));
  }
  if (numbers.size() == 2) {
    numbers.push_back(1);
  }
  require(numbers.size() == 3 && numbers[0] >= -1 && numbers[0] < numbers[1] &&
              numbers[1] <= rays + 1 && numbers[2] >= 0.01,
          "--centers is {}: give FROM:TO:STEP, without TO itself, within 0:{} and with a step of "
          "0.01 or more",
          excerpt(text), rays);
  const double count = std::max(std::ceil((numbers[1] - numbers[0]) / numbers[2] - 1e-9), 1.0);
  require(count <= most_centers,
          "--centers gives {} centers: give a range and a step for at most {}", count,
          most_centers);
  return even_centers(numbers[0], numbers[2], static_cast<int>(count));
}

/// The names sort as the centers do.
std::string center_picture_name(double center) {
  return fmt::format("center_{:08.2f}.png", center);
}

/// Lists the pictures that an earlier call has left in the folder.
std::vector<Path> listed_center_pictures(const Path& folder) {
  std::vector<Path> pictures;
  std::ifstream list(folder / "centers.csv");
  for (std::string line; std::getline(list, line);) {
    const std::vector<std::string_view> cells = split(line, ',');
    if (const auto center = cells.size() == 3 ? parse_number(cells[1]) : std::nullopt) {
      pictures.push_back(folder / center_picture_name(*center));
    }
  }
  return pictures;
}

}  // namespace

Settings settings_of(CenterRequest& request) {
  Settings settings = {
      field_setting(
          "centers", request.centers,
          "The centers to try, in rays from 0, without TO [21 about the one that the data show]",
          "FROM:TO:STEP"),
      field_setting("filter", request.filter, "The filter of the back-projection")};
  append(settings, settings_of(request.scan));
  return settings;
}

CenterTrials try_centers(const CenterRequest& request, Watcher& watcher) {
  ScanRequest scan = request.scan;
  scan.share.reset();
  scan.streams_views = true;
  OpenedScan opened = open_scan(scan, watcher);
  require(!opened.slices_are_range || opened.settings.is_volume(), "--slice is {}: give one slice",
          excerpt(scan.slice));
  require_grid_on_axis(opened.settings);
  require(
      opened.geometry.is_circle(),
      "centers are tried only on a circle with a flat detector: give reconstruct --center auto");
  std::vector<double> centers;
  if (!request.centers.empty()) {
    centers = parse_centers(request.centers, opened.whole_detector.columns);
  }
  // A user may have come here because the center cannot be found.
  if (const auto& center = opened.settings.center;
      center && std::holds_alternative<FindCenter>(*center)) {
    opened.settings.center.reset();
  }
  const ScanInput input(std::move(opened), watcher);
  const RowSource& source = input.source();
  const StackGeometry& stack = source.geometry;
  const PlaneCut cut =
      stack.cone ? plane_cut(source, std::clamp(stack.source_row(), 0.0, stack.rows - 1.0))
                 : central_cut(source);
  const UserTerms& terms = source.terms;
  if (centers.empty()) {
    const auto found = estimate_center(cut.geometry, cut.measured.sinogram);
    const double middle = terms.real_ray(found ? found->center : cut.geometry.axis());
    watcher.note(found ? fmt::format("the data show the center at ray {:.2f}", middle)
                       : "the data do not show the center");
    centers = even_centers(std::round(2 * middle) / 2 - 5 * terms.bin, 0.5 * terms.bin, 21);
  }
  const Grid grid = input.grid().plane;
  const auto reconstruct = [cut, terms, centers, grid, filter = request.filter](int index) {
    ScanGeometry geometry = cut.geometry;
    geometry.center = (centers[index] - terms.real_ray(0)) / terms.bin;
    return filtered_back_projection(geometry, grid, cut.measured.sinogram, filter);
  };
  return {centers, {grid, static_cast<int>(centers.size()), reconstruct}};
}

void write_center_trials(const Path& folder, const CenterTrials& trials,
                         std::optional<Window> window, Watcher& watcher) {
  prepare_folder(folder);
  const SlicedImage& slices = trials.slices;
  const Window used = window ? *window : automatic_window(slices.read(slices.count() / 2));
  FileSet files;
  std::string list = "slice,center,picture\n";
  const auto read_and_draw = [&](int index) {
    watcher.show(Preparation{"", "trying centers", index, slices.count(), "center"});
    Array image{slices.shape, slices.read(index)};
    const std::string name = center_picture_name(trials.centers[index]);
    files.add(folder / name, png_bytes(to_picture(image, used)));
    list += fmt::format("{},{},{}\n", index, trials.centers[index], name);
    return std::move(image.values);
  };
  add_npy(files, folder / "centers.npy", {slices.shape, slices.slices, read_and_draw});
  files.add(folder / "centers.csv", list);
  std::vector<Path> earlier = listed_center_pictures(folder);
  std::erase_if(earlier, [&](const Path& picture) { return files.holds(picture); });
  files.commit();
  for (std::error_code ignored; const Path& picture : earlier) {
    std::filesystem::remove(picture, ignored);
  }
}

}  // namespace suptomo
