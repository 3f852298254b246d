#include "experiments/studies/sweeps.hpp"

#include "runs/suite/tables.hpp"

namespace suptomo {
namespace {

/// Pictures are left out where there would be more than this many rows or columns of them, and
/// small ones are enlarged to about this size.
constexpr std::size_t most_pictured = 8;
constexpr Index pictured_side = 200;

void set_choice(Variant& variant, const std::string& key, const std::string& value) {
  std::erase_if(variant.choices, [&](const Choice& each) { return each.key == key; });
  variant.choices.push_back({key, value});
}

Picture enlarged(const Picture& levels) {
  const Index zoom = std::max<Index>(pictured_side / levels.cols(), 1);
  return Picture::NullaryExpr(
      zoom * levels.rows(), zoom * levels.cols(),
      [&](Index row, Index column) { return levels(row / zoom, column / zoom); });
}

/// The window ends a little above nearly all of the truth, so that metal does not darken the rest.
Window window_for(Vector truth) {
  const auto bright = truth.begin() + truth.size() * 49 / 50;
  std::nth_element(truth.begin(), bright, truth.end());
  return {0, 1.2 * *bright};
}

void show_sweep_images(Page& page, const std::string& name, const ExperimentResults& results) {
  const ExperimentFile& file = results.file;
  for (std::size_t scan = 0; scan < file.scans.size(); ++scan) {
    const auto cases =
        std::span(results.cases).subspan(scan * file.methods.size(), file.methods.size());
    const std::optional<Array> truth = results.middle_slice(cases.front(), "phantom.npy");
    if (!truth || truth->shape.columns > pictured_side) {
      return;
    }
    if (scan == 0) {
      page.paragraph(
          "Each picture shows the truth, and then each method in the order of the table.");
    }
    const Window window = results.windows[scan].value_or(window_for(truth->values));
    std::vector<Picture> pictures = {enlarged(to_picture(*truth, window))};
    for (const Case& each : cases) {
      const Array blank{truth->shape, Vector::Zero(truth->values.size())};
      pictures.push_back(
          enlarged(to_picture(results.middle_slice(each, "image.npy").value_or(blank), window)));
    }
    if (file.scans.size() > 1) {
      page.paragraph(markdown_text(file.scans[scan].label()));
    }
    page.picture(file.scans.size() > 1 ? fmt::format("{}-{}", name, scan + 1) : name,
                 "The truth and its reconstructions", side_by_side(pictures));
  }
}

}  // namespace

ExperimentFile made_small(ExperimentFile file) {
  constexpr std::size_t kept = 2;
  file.seeds.resize(std::min(file.seeds.size(), kept));
  file.scans.resize(std::min(file.scans.size(), kept));
  for (Variant& scan : file.scans) {
    const bool is_cone = scan.find("cone") != nullptr;
    set_choice(scan, "size", is_cone ? "12" : "36");
    set_choice(scan, "rays", is_cone ? "12" : "40");
    set_choice(scan, "pixel", is_cone ? "1.5" : "0.5");
    set_choice(scan, "spacing", is_cone ? "2.4" : "0.5");
    set_choice(scan, "views", "24");
  }
  for (Variant& method : file.methods) {
    if (method.value_of("method") != "fbp" && method.find("max-iterations") == nullptr) {
      set_choice(method, "max-iterations", "25");
    }
    if (const std::optional<double> step = parse_number(method.value_of("blobs"))) {
      set_choice(method, "blobs", fmt::to_string(13 * *step));
    }
  }
  return file;
}

void write_sweep(Page& page, const std::string& name, const ExperimentResults& results) {
  const ExperimentFile& file = results.file;
  page.heading(file.title);
  std::string description = file.description;
  std::ranges::replace(description, '\n', ' ');
  page.paragraph(description);
  page.paragraph(fmt::format(
      "The experiment is [`{0}.toml`](../experiments/{0}.toml). {1}{2}", name,
      markdown_text(fmt::to_string(fmt::join(results.notes, " "))),
      file.seeds.size() > 1
          ? fmt::format(" A cell has the mean of {} seeds, and their standard deviation.",
                        file.seeds.size())
          : ""));
  const TextTable table = summary_table(results);
  page.table(table.front(), {table.begin() + 1, table.end()});
  for (const std::string& failure : results.failures) {
    page.paragraph("**No image:** " + markdown_text(failure));
  }
  if (std::max(file.scans.size(), file.methods.size()) <= most_pictured) {
    show_sweep_images(page, name, results);
  }
}

}  // namespace suptomo
