#include "runs/input/retrieved_phase.hpp"

#include "core/require.hpp"
#include "runs/input/row_reader.hpp"
#include "tomography/preprocess/phase.hpp"

namespace suptomo {
namespace {

std::optional<Propagation> propagation_of(const OpenedScan& scan) {
  const ScanRequest& request = scan.request;
  for (const auto& [name, value] : {std::pair("paganin", request.paganin),
                                    {"energy", request.energy},
                                    {"propagation", request.propagation},
                                    {"pixel-metres", request.pixel_metres}}) {
    require(request.paganin || !value, "--{} would have no effect: it needs --paganin", name);
    require(value || !request.paganin,
            "--paganin needs --energy, --propagation and --pixel-metres: give --{} too", name);
    require_positive(name, value.value_or(1));
  }
  if (!request.paganin) {
    return std::nullopt;
  }
  // Values beyond these were given in another unit.
  require(request.energy <= 2000, "--energy is {}: give it in keV", request.energy.value_or(0));
  require(request.pixel_metres <= 0.01, "--pixel-metres is {}: give it in metres, as in 1.6e-6",
          request.pixel_metres.value_or(0));
  return Propagation{*request.paganin, request.energy.value_or(0), request.propagation.value_or(0),
                     request.pixel_metres.value_or(0) * scan.terms.bin};
}

/// The retrieved views as a stack of (views, rows, rays), which is computed when it is read.
class RetrievedViews final : public Dataset {
 public:
  RetrievedViews(RowSource measured, Range stored_rows, const Propagation& propagation)
      : Dataset({}, "float32",
                {measured.geometry.plane.views(), measured.geometry.rows,
                 measured.geometry.plane.rays}),
        measured_(std::move(measured)),
        stored_rows_(stored_rows),
        filter_(propagation, measured_.geometry) {}

  [[nodiscard]] std::vector<Index> piece() const override { return {1, shape()[1], shape()[2]}; }

  void read_slab(const Slab& slab, double* values) override {
    const Range rows =
        Range{slab.first[1], slab.first[1] + slab.count[1]}.widened(filter_.reach(), stored_rows_);
    const Index size = slab.count[1] * slab.count[2];
    parallel_for(slab.count[0], [&](Index index) {
      const Vector view = filter_.retrieve(
          measured_.read_view(static_cast<int>(slab.first[0] + index), rows).sinogram);
      Eigen::MatrixXd::Map(values + index * size, slab.count[2], slab.count[1]) =
          Eigen::MatrixXf::Map(view.data(), shape()[2], rows.size())
              .block(slab.first[2], slab.first[1] - rows.begin, slab.count[2], slab.count[1])
              .cast<double>();
    });
  }

 private:
  RowSource measured_;
  Range stored_rows_;
  PaganinFilter filter_;
};

}  // namespace

RowSource with_phase_retrieved(RowSource measured, Range stored_rows, const OpenedScan& scan) {
  const std::optional<Propagation> propagation = propagation_of(scan);
  if (!propagation) {
    return measured;
  }
  const auto reader = std::make_shared<SliceReader>(
      std::make_shared<RetrievedViews>(measured, stored_rows, *propagation), 1, wanted_rows(scan));
  const auto reading = std::make_shared<std::mutex>();
  measured.read = [reader, reading](int row) {
    const std::scoped_lock lock(*reading);
    return from_line_integrals(reader->read(row));
  };
  measured.read_view = [reader, reading](int view, Range rows) {
    const std::scoped_lock lock(*reading);
    return from_line_integrals(
        reader->read_view(view, static_cast<int>(rows.begin), static_cast<int>(rows.size())));
  };
  return measured;
}

}  // namespace suptomo
