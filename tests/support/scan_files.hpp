#pragma once

// Stacks of counts as a user has them, and what the program makes of them.

#include "io/formats/formats.hpp"
#include "io/open_file.hpp"
#include "runs/record/run_record.hpp"
#include "tests/support/cone_scans.hpp"
#include "tests/support/program.hpp"

namespace suptomo {

inline Vector volume_in(const Path& folder) { return read_volume(folder / "image.npy").second; }

/// Gives a body that is neither round nor centered, with a dense and a light inclusion.
inline std::vector<Ellipsoid> body_with_inclusions(double height, double half_length) {
  return {{{0.4, -0.3, height}, {7, 4.8, half_length}, {20}, 0.2},
          {{2.5, 1, height}, {1.6, 1.1, 0.6 * half_length}, {-30}, 0.2},
          {{-3, -1, height}, {1, 1.7, 0.7 * half_length}, {}, -0.15}};
}

/// A simulated stack, which a test may spoil before it is reconstructed.
struct ScanFile {
  ScanFile(const std::vector<Ellipsoid>& phantom, StackGeometry stack, double open_beam = 1e5)
      : geometry(std::move(stack)),
        photons(open_beam),
        values(simulate(phantom, geometry, {.photons = photons, .sub_rays = 4, .scatter = 0})) {}

  /// Gives the line integrals with one column for each view, and its pixels row after row.
  auto views() {
    return Eigen::ArrayXXf::Map(values.data(), geometry.view_size(), geometry.plane.views());
  }

  /// Writes the counts, and reconstructs them into `out`. The flags give the geometry.
  [[nodiscard]] ProcessResult reconstruct(const std::string& flags) const {
    const Vector counts = static_cast<float>(photons) * (-values).array().exp();
    const std::string file = scratch.file(
        "counts.npy", npy_header({geometry.plane.views(), geometry.rows, geometry.plane.rays}) +
                          std::string(bytes_of(counts)));
    return run_program("reconstruct --slice-axis 1 " + flags, {"--out", out, file});
  }

  /// Does the same with the right flat field, requires success, and gives the record.
  [[nodiscard]] RunRecord record(const std::string& flags) const {
    const ProcessResult result = reconstruct(fmt::format("--flat {} {}", photons, flags));
    INFO(flags << ": " << result.errors);
    REQUIRE(result.exit_code == 0);
    return read_record(out);
  }

  [[nodiscard]] Vector image() const {
    const DataFile file = open_data_file(Path(out) / "image.npy");
    return file.chosen().shape().size() == 2 ? image_in(out) : volume_in(out);
  }

  StackGeometry geometry;
  double photons;
  Vector values;
  Scratch scratch;
  std::string out = scratch / "out";
};

inline bool warns_of(const RunRecord& record, std::string_view code) {
  return std::ranges::count(record.warnings, code, &Warning::code) > 0;
}

/// Gives the greatest size that a run, or one of its slices or slabs, found for a correction.
inline double size_found(const RunRecord& record, const std::string& name) {
  double size = record.corrections.value_or(CorrectionSizes{})[name];
  for (const auto& parts : {record.slices, record.slabs}) {
    for (const PartRecord& part : parts.value_or(std::vector<PartRecord>{})) {
      size = std::max(size, part.corrections.value_or(CorrectionSizes{})[name]);
    }
  }
  return size;
}

}  // namespace suptomo
