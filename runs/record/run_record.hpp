#pragma once

// run.json, as a type. A field that is not given is left out of the file, and its key is its name.

#include <map>

#include "io/formats/writers/sliced_image.hpp"
#include "runs/json.hpp"
#include "tomography/fit/fit_plan.hpp"

namespace suptomo {

/// The version of run.json's format.
inline constexpr int record_format = 1;

/// The size of each correction, by its name.
using CorrectionSizes = std::map<std::string, double>;

/// What the record of a whole keeps of a slice or of a slab.
struct PartRecord {
  Status status = Status::compatible;
  std::optional<int> slice{};
  std::optional<std::array<Index, 2>> rows{};
  std::optional<double> residual{};
  std::optional<double> tv{};
  std::optional<double> seconds{};
  std::optional<int> iterations{};
  std::optional<std::string> input_checksum{};
  std::optional<CorrectionSizes> corrections{};
  /// The codes of its warnings.
  std::optional<std::vector<std::string>> warnings{};
};

struct RunRecord {
  /// See identity.hpp. Its keys stand at the top level of the file.
  Json identity = {{"geometry", Json::object()}, {"parameters", Json::object()}};
  /// Where the data came from.
  Json input = Json::object();
  std::string method{};

  // What made it.
  std::string version{};
  std::optional<std::string> code{};
  std::optional<int> threads{};
  std::optional<std::string> instruction_set{};

  // How it ended. `residual` is the plain Res of the image, and `proximity` what ε bounds.
  Status status = Status::compatible;
  int iterations = 0;
  double seconds = 0;
  std::vector<Warning> warnings{};
  std::optional<std::int64_t> trials{};
  std::optional<double> residual{};
  std::optional<double> tv{};
  std::optional<double> proximity{};
  std::optional<double> epsilon{};
  std::optional<std::string> epsilon_reason{};
  std::optional<double> lower_bound{};
  std::optional<double> pixel_bound{};
  /// If `residual` is estimated from some of the views, this is their number.
  std::optional<int> residual_views{};

  // The image's files. The checksum is that of image.npy.
  std::optional<std::string> image_checksum{};
  std::optional<std::vector<std::string>> written{};
  /// Where the voxels of a scan's image lie.
  std::optional<Calibration> voxels{};
  std::optional<int> bits{};
  std::optional<std::array<double, 2>> range{};

  // Of a corrected fit.
  std::optional<FitPlan> plan{};
  /// The criterion that was used, where `parameters` may have left it open.
  std::optional<std::string> criterion{};
  std::optional<std::vector<double>> materials{};
  std::optional<CorrectionSizes> corrections{};

  // Of a run on inequalities, and of a treatment plan.
  std::optional<double> violation{};
  std::optional<double> least_violation{};
  std::optional<double> objective{};
  /// The objective's distance from `lower_bound`, as a fraction.
  std::optional<double> gap{};
  /// What superiorization alone has reached, in how many iterations, and what made the result.
  std::optional<double> steered_objective{};
  std::optional<int> steered_passes{};
  std::optional<std::string> reached_by{};
  /// These go to multipliers.npy, and not into the record's file.
  Vector multipliers{};
  std::optional<double> tolerance{};
  std::optional<std::vector<std::string>> conflict{};
  std::optional<std::string> notice{};
  std::optional<std::string> weights_checksum{};

  // Of a whole that was made in parts.
  std::optional<std::vector<PartRecord>> slices{};
  std::optional<std::vector<PartRecord>> slabs{};

  [[nodiscard]] bool is_fit_of_release_1_1() const { return plan && !criterion; }
  [[nodiscard]] const Json& geometry() const { return identity.at("geometry"); }
  [[nodiscard]] const Json& parameters() const { return identity.at("parameters"); }
};

/// Says whether a run ended short of its goal, and not because it was stopped.
inline bool fell_short(Status status) {
  return status == Status::stalled || status == Status::iteration_limit;
}

/// Gives a record with what a summary says, and with this program's version and machine.
RunRecord record_of(const Summary& summary);

Json record_json(const RunRecord& record);
/// Does the reverse. It gives nothing for a damaged record.
std::optional<RunRecord> record_from(const Json& json);
/// Reads a folder's run.json, of any release. Gives nothing if it is missing or damaged.
std::optional<RunRecord> find_record(const Path& folder);
/// Does the same, but throws InputError.
RunRecord read_record(const Path& folder);

// The JSON library finds these by their names. A checkpoint holds a plan in the same form.
void to_json(Json& json, const FitPlan& plan);
void from_json(const Json& json, FitPlan& plan);

}  // namespace suptomo
