#include "io/formats/matlab/matrad_case.hpp"

#include "core/require.hpp"
#include "io/formats/matlab/mat_value.hpp"

namespace suptomo {
namespace {

/// matRad numbers voxels with y running fastest.
constexpr std::array<std::string_view, 3> matrad_axes = {"y", "x", "z"};

/// Gives the index of the point nearest to each of `wanted`, or −1 for one outside the points'
/// range. Midway between two it takes the higher, as MATLAB's interp3 does.
std::vector<Index> nearest_points(const std::vector<double>& points,
                                  const std::vector<double>& wanted) {
  require(!points.empty(), "a grid in its dij has no coordinates: compute the dij again");
  const auto [least, greatest] = std::ranges::minmax(points);
  // Grids that were made by adding up steps differ by rounding.
  const double slack = 1e-6 * (greatest - least + 1);
  std::vector<Index> nearest;
  for (const double position : wanted) {
    const auto found = std::ranges::min_element(
        points, {}, [&](double point) { return std::abs(point - position - slack); });
    const bool inside = position >= least - slack && position <= greatest + slack;
    nearest.push_back(inside ? found - points.begin() : -1);
  }
  return nearest;
}

/// Moves structures from the CT's grid to the dose grid.
class GridMap {
 public:
  GridMap(const MatValue& dij, Index rows) : ct_voxels_(rows) {
    if (!dij.field("doseGrid") && !dij.field("ctGrid")) {
      return;  // Before matRad had two grids, it computed the dose on the CT's.
    }
    double dose_voxels = 1;
    ct_voxels_ = 1;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::vector<double> ct = dij.field("ctGrid").field(matrad_axes.at(axis)).numbers();
      const std::vector<double> dose = dij.field("doseGrid").field(matrad_axes.at(axis)).numbers();
      require(ct.size() < 65'536 && dose.size() < 65'536, "{}", damaged_mat);
      nearest_.at(axis) = nearest_points(ct, dose);
      ct_lengths_.at(axis) = std::ssize(ct);
      ct_voxels_ *= std::ssize(ct);
      dose_voxels *= static_cast<double>(dose.size());
      differs_ = differs_ || ct != dose;
    }
    require(dose_voxels == static_cast<double>(rows) && ct_voxels_ < Index{1} << 32,
            "its dose grid has {} voxels, but dij.physicalDose has {} rows: compute the dij again",
            dose_voxels, rows);
  }

  [[nodiscard]] bool differs() const { return differs_; }

  /// A dose voxel belongs to a structure if the CT voxel nearest to it does.
  [[nodiscard]] std::vector<Index> rows_of(const std::vector<double>& numbers,
                                           const std::string& name) const {
    std::vector<bool> inside(ct_voxels_);
    for (const double number : numbers) {
      require(
          number >= 1 && number <= static_cast<double>(ct_voxels_) && number == std::floor(number),
          "its structure {} has the voxel {}, but the CT has {}: save a cst and a dij of one CT",
          name, number, ct_voxels_);
      inside[static_cast<Index>(number) - 1] = true;
    }
    std::vector<Index> rows;
    if (!differs_) {
      for (Index voxel = 0; voxel < ct_voxels_; ++voxel) {
        if (inside[voxel]) {
          rows.push_back(voxel);
        }
      }
      return rows;
    }
    Index row = 0;
    for (const Index z : nearest_[2]) {
      for (const Index x : nearest_[1]) {
        for (const Index y : nearest_[0]) {
          if (std::min({x, y, z}) >= 0 && inside[y + ct_lengths_[0] * (x + ct_lengths_[1] * z)]) {
            rows.push_back(row);
          }
          ++row;
        }
      }
    }
    return rows;
  }

 private:
  Index ct_voxels_;
  std::array<Index, 3> ct_lengths_{};
  std::array<std::vector<Index>, 3> nearest_;
  bool differs_ = false;
};

/// Gives nothing if the dij has no grid, or one whose voxels have no known size.
std::optional<DoseGrid> read_dose_grid(const MatValue& stored) {
  DoseGrid grid{};
  for (int axis = 0; stored && axis < 3; ++axis) {
    const std::string_view name = std::string_view("xyz").substr(axis, 1);
    const std::vector<double> places = stored.field(name).numbers();
    const MatValue resolution = stored.field("resolution").field(name);
    grid.lengths[axis] = static_cast<int>(places.size());
    grid.origin[axis] = places.at(0);
    grid.steps[axis] = places.size() > 1
                           ? (places.back() - places.front()) / (grid.lengths[axis] - 1)
                       : resolution ? resolution.number()
                                    : 0;
  }
  return stored && std::isnormal(grid.steps.prod()) ? std::optional(grid) : std::nullopt;
}

/// matRad 2 names the model and the quantity in one word, and the versions between have bioParam.
void read_biology(const MatValue& pln, MatRadCase& found) {
  const auto first_text = [](std::initializer_list<MatValue> places) {
    const auto* named =
        std::ranges::find_if(places, [](const MatValue& each) { return !each.text().empty(); });
    return named != places.end() ? named->text() : "";
  };
  const MatValue options = pln.field("propOpt");
  const MatValue model = pln.field("bioModel");
  found.radiation = pln.field("radiationMode").text();
  found.quantity =
      first_text({options.field("quantityOpt"), pln.field("bioParam").field("quantityOpt")});
  found.bio_model = first_text({model, model.field("model"), pln.field("bioParam").field("model")});
  if (const std::string both =
          first_text({options.field("bioOptimization"), pln.field("bioOptimization")});
      !both.empty() && found.quantity.empty()) {
    const std::size_t cut = both.rfind('_');
    found.quantity =
        cut == std::string::npos ? (both == "none" ? "physicalDose" : both) : both.substr(cut + 1);
    found.bio_model = both.starts_with("const") ? "constRBE" : both.substr(0, cut);
  }
  if (found.bio_model.empty() && (model.size() > 0 || pln.field("bioParam").size() > 0)) {
    found.bio_model = "?";
  }
  found.quantity = found.quantity == "RBExD" ? "RBExDose" : found.quantity;
  found.bounds_monitor_units =
      options.field("boundMU").size() == 1 && options.field("boundMU").number() != 0;
}

MatRadFunction read_function(const MatValue& stored) {
  MatRadFunction function{stored.size() == 1 ? stored.field("className").text() : ""};
  if (function.class_name.empty()) {
    return function;
  }
  const MatValue parameters = stored.field("parameters");
  for (Index at = 0; parameters.is_cell() && at < parameters.size(); ++at) {
    const MatValue each = parameters.cell(at);
    function.parameters.push_back(each.text().empty() ? each.number() : NAN);
  }
  if (!parameters.is_cell()) {
    function.parameters = parameters.numbers();
  }
  function.penalty = stored.field("penalty") ? stored.field("penalty").number() : 1;
  function.robustness = stored.field("robustness").text();
  return function;
}

MatRadStructure read_structure(const MatValue& cst, Index row, const GridMap& grids) {
  const auto column = [&](Index number) { return cst.cell(row + (number - 1) * cst.length(0)); };
  MatRadStructure structure{.name = column(2).text(), .is_ignored = column(3).text() == "IGNORED"};
  require(!structure.name.empty(),
          "its structure {} has no name that can be read: save cst{{{},2}} as a char array",
          row + 1, row + 1);
  const MatValue priority = column(5).field("Priority");
  structure.priority = priority ? priority.number() : 0;
  if (column(4).size() > 0) {
    structure.voxels = grids.rows_of(column(4).cell(0).numbers(), structure.name);
  }
  const MatValue functions = column(6);
  for (Index at = 0; at < (functions.is_cell() ? functions.size() : functions.size() > 0); ++at) {
    structure.functions.push_back(read_function(functions.cell(at)));
  }
  return structure;
}

MatRadCase read_variables(const Path& file) {
  const MatVariable dij(file, "dij");
  const MatVariable cst(file, "cst");
  require(
      dij && cst.is_cell(),
      "has no {}: save matRad's dij, cst and pln in it, or give --structures with a plain matrix",
      dij ? "cst" : "dij");
  MatRadCase found{dij.field("physicalDose").cell(0).matrix()};
  for (Index at = 1; dij.field("physicalDose").cell(at); ++at) {
    found.scenarios += dij.field("physicalDose").cell(at).size() > 0 ? 1 : 0;
  }
  if (dij.field("RBE").size() > 0) {
    found.rbe = dij.field("RBE").number();
  }
  found.has_variable_rbe = dij.field("mAlphaDose").size() > 0;
  const GridMap grids(dij, found.influence.rows());
  found.grid = read_dose_grid(dij.field("doseGrid"));
  found.was_resampled = grids.differs();
  for (Index row = 0; row < cst.length(0); ++row) {
    found.structures.push_back(read_structure(cst, row, grids));
  }
  const MatVariable pln(file, "pln");
  read_biology(pln, found);
  if (pln.field("numOfFractions")) {
    found.fractions = pln.field("numOfFractions").number();
  }
  if (const MatVariable result(file, "resultGUI"); result.field("w")) {
    found.weights = result.field("w").numbers();
    if (!grids.differs() && result.field("physicalDose").size() == found.influence.rows()) {
      found.dose = result.field("physicalDose").numbers();
    }
  }
  return found;
}

}  // namespace

bool is_mat_file(const Path& file) {
  check_readable(file);
  return read_start(file, 6) == "MATLAB";
}

MatRadCase read_matrad_case(const Path& file) {
  return naming(file, [&] { return read_variables(file); });
}

}  // namespace suptomo
