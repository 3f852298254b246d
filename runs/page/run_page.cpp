#include "runs/page/run_page.hpp"

#include <fmt/format.h>

#include "io/drawing/html_page.hpp"
#include "runs/page/run_wording.hpp"

namespace suptomo {
namespace {

/// An image up to this size is kept pixel for pixel. A volume shares as many values among its
/// slices.
constexpr int longest_image_side = 640;
/// A volume shows fewer slices, before it shows them coarser than this.
constexpr int longest_slice_side = 208;
constexpr int longest_residual_side = 384;

void say_if_averaged(HtmlPage& page, const ShownValues& values, std::string_view where_whole) {
  if (values.block().size() > 1) {
    page.paragraph(
        fmt::format("To keep this page small, each value is the mean of a block of {} × {}.{}",
                    values.block().rows, values.block().columns, where_whole));
  }
}

/// Offers the window from the least value to the greatest, if they differ.
void add_whole_range(Viewer& viewer, const ShownValues& values) {
  const Window whole{values.values().minCoeff(), values.values().maxCoeff()};
  if (whole.black < whole.white && std::isfinite(whole.white - whole.black)) {
    viewer.presets.push_back({"All values", whole});
  }
}

/// Names the slice that a volume's residual and curves are of.
std::string of_which_slice(const RunRecord& record) {
  return record.slices ? fmt::format(" of slice {}",
                                     record.slices->at(record.slices->size() / 2).slice.value_or(0))
                       : "";
}

void show_images(HtmlPage& page, const RunRecord& record, const RunExhibits& exhibits) {
  const ShownValues& images = exhibits.images;
  const auto slices = record.geometry().value("slices", record.slices ? record.slices->size() : 0);
  page.heading(slices > 0 ? "The volume" : "The image");
  page.add_values("image", images);
  Viewer viewer{
      "image",
      {{"image", fmt::format("{} × {} pixels", images.shape().rows, images.shape().columns)}},
      {{"As image.png", exhibits.window}}};
  add_whole_range(viewer, images);
  page.viewer(viewer);
  if (images.slices().size() < slices) {
    page.paragraph(
        fmt::format("This page holds {} of the {} slices.", images.slices().size(), slices));
  }
  say_if_averaged(page, images, " The image's files have every pixel.");
}

/// Gives a bound on the residual's size that zingers do not widen.
double usual_reach(const ShownValues& residual) {
  // A few thousand values are enough to choose it.
  const Index stride = residual.values_per_image() / 8192 * 2 + 1;
  Vector sizes = residual.values()(Eigen::seq(0, Eigen::indexing::last, stride)).cwiseAbs();
  const Index rank = sizes.size() * 95 / 100;
  std::nth_element(sizes.begin(), sizes.begin() + rank, sizes.end());
  return sizes[rank] > 0 && std::isfinite(sizes[rank]) ? 2.0 * sizes[rank] : 1;
}

void show_residual(HtmlPage& page, const RunRecord& record, const ShownValues& residual) {
  page.heading("The residual" + (record.geometry().contains("slices")
                                     ? " of the detector's middle row"
                                     : of_which_slice(record)));
  page.paragraph(fmt::format(
      "This is the data minus the projections of the image, with one row for each view. A good fit "
      "leaves noise, and thin traces of sharp edges. Upright stripes come from single detectors, "
      "and level ones from single views. Broad waves mean that the image does not explain the "
      "data.{}",
      was_corrected(record) && record.method != "fbp"
          ? " What was corrected is not in the image, so it shows here."
          : ""));
  const double reach = usual_reach(residual);
  page.add_values("residual", residual);
  Viewer viewer{.group = "residual",
                .panels = {{"residual", fmt::format("{} views of {} rays", residual.shape().rows,
                                                    residual.shape().columns)}},
                .presets = {{"Around zero", {-reach, reach}}},
                .sinogram = true};
  add_whole_range(viewer, residual);
  page.viewer(viewer);
  say_if_averaged(page, residual, "");
}

void show_history(HtmlPage& page, const RunRecord& record, const History& history) {
  if (history.size() < 2) {
    return;
  }
  page.heading("The iterations" + of_which_slice(record));
  const std::string proximity = proximity_name(record);
  Plot fit{"How well the data are fitted", {"iteration"}, {proximity, true}, {{proximity}}};
  Plot variation{"Total variation", {"iteration"}, {"TV"}, {{"TV"}}};
  for (const Sample& sample : history) {
    fit.series[0].points.emplace_back(sample.iteration, sample.proximity);
    variation.series[0].points.emplace_back(sample.iteration, sample.tv);
  }
  if (const double epsilon = record.epsilon.value_or(NAN); epsilon > 0) {
    fit.series.push_back(
        {"ε",
         {{history.front().iteration, epsilon}, {history.back().iteration, epsilon}},
         Series::Style::dashes});
  }
  page.plot(fit);
  if (std::ranges::any_of(history, &Sample::tv)) {
    page.plot(variation);
  }
}

/// A slice that stands out from its neighbors is worth a look.
void show_slice_curves(HtmlPage& page, const std::vector<PartRecord>& slices) {
  page.heading("Slice by slice");
  for (const auto& [field, name] :
       {std::pair(&PartRecord::residual, "Res"), std::pair(&PartRecord::tv, "TV")}) {
    if (!(slices.front().*field)) {
      continue;
    }
    Series series{name};
    for (const PartRecord& entry : slices) {
      series.points.emplace_back(entry.slice.value_or(0), (entry.*field).value_or(NAN));
    }
    page.plot({fmt::format("{} of each slice", name), {"slice"}, {name}, {series}});
  }
}

}  // namespace

ShownValues shown_image(const Array& image) {
  ShownValues shown(image.shape, longest_image_side);
  shown.add(image.values);
  return shown;
}

ShownValues shown_residual(const Array& residual, int slice) {
  ShownValues shown(residual.shape, longest_residual_side);
  shown.add(residual.values, slice);
  return shown;
}

ShownValues shown_volume(const SlicedImage& volume, int first_slice) {
  const Index count = volume.count();
  const auto side = static_cast<int>(longest_image_side / std::sqrt(count));
  ShownValues shown(volume.shape, std::max(side, longest_slice_side));
  const Index room = Index{longest_image_side} * longest_image_side / shown.values_per_image();
  // An odd number of slices has the middle one in its middle.
  const Index kept = count <= room ? count : (room - 1) | 1;
  for (Index index = 0; index < kept; ++index) {
    const auto slice = static_cast<int>((2 * index + 1) * count / (2 * kept));
    shown.add(volume.read(slice), first_slice + slice);
  }
  return shown;
}

std::string run_page(const RunRecord& record, const RunExhibits& exhibits) {
  HtmlPage page;
  page.heading(run_title(record), 1);
  if (Summary{record.status}.succeeded()) {
    page.paragraph(outcome_in_words(record));
  } else {
    page.warning(outcome_in_words(record));
  }
  for (const Warning& warning : record.warnings) {
    page.warning(warning.message + ".");
  }
  show_images(page, record, exhibits);
  if (!record.violation) {
    page.heading("Corrections");
    page.list(corrections_in_words(record));
  }
  if (exhibits.residual) {
    show_residual(page, record, *exhibits.residual);
  }
  show_history(page, record, exhibits.history);
  if (record.slices && record.slices->size() > 1) {
    show_slice_curves(page, *record.slices);
  }
  page.heading("Settings");
  std::vector<std::vector<HtmlCell>> rows;
  for (const auto& [name, value] : settings_in_words(record)) {
    rows.push_back({{name}, {value}});
  }
  page.table({"name", "value"}, rows);
  page.paragraph(fmt::format(
      "run.json has the whole record. suptomo {} is research software, not a medical device.",
      record.version));
  return page.bytes();
}

}  // namespace suptomo
