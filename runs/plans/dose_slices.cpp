#include "runs/plans/dose_slices.hpp"

#include <fmt/format.h>

#include "io/drawing/contour_map.hpp"
#include "io/formats/writers/writers.hpp"
#include "runs/plans/plan_report.hpp"

namespace suptomo {
namespace {

constexpr std::array<std::pair<int, const char*>, 5> isodoses = {
    {{105, "#ff3b30"}, {95, "#ffb000"}, {80, "#ffff66"}, {50, "#4cd964"}, {20, "#4da3ff"}}};
constexpr std::array outline_colors = {"#ffffff", "#ff7bf0", "#00f0f0",
                                       "#c9a0ff", "#ffc9a0", "#b0ffb0"};

/// A plane across one axis, within a box of voxels.
struct DosePlane {
  /// Gives the plane's part of values that are kept for the matrix's rows.
  [[nodiscard]] Table of(const DoseGrid& grid, const Vector& values) const {
    return Table::NullaryExpr(last[down()] - first[down()] + 1, last[right()] - first[right()] + 1,
                              [&](Index row, Index column) {
                                Eigen::Array3i voxel = Eigen::Array3i::Constant(place);
                                voxel[right()] = first[right()] + static_cast<int>(column);
                                // The head is at the top.
                                voxel[down()] = down() == 2 ? last[2] - static_cast<int>(row)
                                                            : first[down()] + static_cast<int>(row);
                                const Index index = grid.row_of(voxel);
                                return index >= 0 ? static_cast<double>(values[index]) : 0.0;
                              });
  }
  [[nodiscard]] int right() const { return across == 0 ? 1 : 0; }
  [[nodiscard]] int down() const { return across == 2 ? 1 : 2; }

  int across;
  int place;
  Eigen::Array3i first;
  Eigen::Array3i last;
};

/// Lists the voxels at which the values are above 0, each in a column.
Eigen::Array3Xi voxels_where(const DoseGrid& grid, const Vector& values) {
  std::vector<int> found;
  for (int index = 0; index < grid.lengths.prod(); ++index) {
    const Eigen::Array3i voxel(index % grid.lengths[0], index / grid.lengths[0] % grid.lengths[1],
                               index / grid.lengths[0] / grid.lengths[1]);
    if (const Index row = grid.row_of(voxel); row >= 0 && values[row] > 0) {
      found.insert(found.end(), voxel.begin(), voxel.end());
    }
  }
  return Eigen::Array3Xi::Map(found.data(), 3, std::ssize(found) / 3);
}

/// Gives three slices through the target, and the two other planes through its middle.
std::vector<DosePlane> planes_through(const DoseGrid& grid, const Vector& target,
                                      const Vector& shown) {
  constexpr int margin = 4;
  const Eigen::Array3Xi all = voxels_where(grid, shown);
  const Eigen::Array3Xi aimed = voxels_where(grid, target);
  const Eigen::Array3i first = (all.rowwise().minCoeff() - margin).max(0);
  const Eigen::Array3i last = (all.rowwise().maxCoeff() + margin).min(grid.lengths - 1);
  std::vector<DosePlane> planes;
  for (const Index sixths : {1, 3, 5}) {
    if (const int place = aimed(2, aimed.cols() * sixths / 6);
        planes.empty() || planes.back().place != place) {
      planes.push_back({2, place, first, last});
    }
  }
  for (int across = 1; across >= 0 && grid.lengths[2] > 1; --across) {
    planes.push_back({across,
                      static_cast<int>(std::lround(aimed.row(across).cast<double>().mean())), first,
                      last});
  }
  return planes;
}

}  // namespace

void show_dose_slices(HtmlPage& page, const PlanCase& planned, const Vector& dose) {
  if (!planned.grid || planned.structures.empty() || !(dose.maxCoeff() > 0)) {
    return;
  }
  const DoseGrid& grid = *planned.grid;
  const auto mask_of = [&](const Structure& structure) {
    Vector mask = Vector::Zero(dose.size());
    mask(structure.voxels).setOnes();
    return mask;
  };
  const auto wanted = [&](const Structure& structure) {
    return reference_dose(structure.name, planned.goals);
  };
  const Structure& target = *std::ranges::max_element(planned.structures, {}, wanted);
  const double reference = wanted(target) > 0 ? wanted(target) : dose.maxCoeff();
  // The slices are cropped to the target and the dose round it.
  const Vector shown =
      mask_of(target).array() + (dose.array() > static_cast<float>(0.1 * reference)).cast<float>();
  std::vector<ContourStyle> styles;
  styles.reserve(isodoses.size() + planned.structures.size());
  for (const auto& [percent, color] : isodoses) {
    styles.push_back({fmt::format("{}%, {:.4g} Gy", percent, reference * percent / 100), color});
  }
  for (std::size_t at = 0; at < planned.structures.size(); ++at) {
    styles.push_back(
        {planned.structures[at].name, outline_colors.at(at % outline_colors.size()), true});
  }
  page.heading("Slices");
  page.paragraph(
      fmt::format("The gray is the dose. Solid lines are isodoses, in percent of {:.4g} Gy, and "
                  "dotted ones are the structures' outlines.",
                  reference));
  page.markup(contour_legend(styles) + "<div class=\"drawings\">\n");
  for (const DosePlane& plane : planes_through(grid, mask_of(target), shown)) {
    ContourMap map{fmt::format("{} = {:.4g} mm", std::string_view("xyz").at(plane.across),
                               grid.origin[plane.across] + plane.place * grid.steps[plane.across]),
                   plane.of(grid, dose), reference,
                   std::abs(grid.steps[plane.down()] / grid.steps[plane.right()])};
    for (std::size_t at = 0; at < styles.size(); ++at) {
      map.contours.push_back(
          at < isodoses.size()
              ? Contour{styles[at], map.image, reference * isodoses.at(at).first / 100}
              : Contour{styles[at],
                        plane.of(grid, mask_of(planned.structures[at - isodoses.size()])), 0.5});
    }
    page.markup(contour_figure(map));
  }
  page.markup("</div>\n");
}

void add_dose_nrrd(FileSet& files, const Path& file, const DoseGrid& grid, const Vector& dose) {
  const auto read = [&](int slice) -> Vector {
    return DosePlane{2, slice, Eigen::Array3i::Zero(), grid.lengths - 1}
        .of(grid, dose)
        .reshaped<Eigen::RowMajor>()
        .cast<float>();
  };
  const Calibration place{.unit = "mm",
                          .first_voxel = {grid.origin[0], grid.origin[1], grid.origin[2]}};
  add_nrrd(files, file, {{grid.lengths[1], grid.lengths[0]}, grid.lengths[2], read, place}, {},
           {grid.steps[0], grid.steps[1], grid.steps[2]});
}

}  // namespace suptomo
