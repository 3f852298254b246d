#include "runs/recorded_run.hpp"

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "runs/record/recorder.hpp"
#include "runs/record/slice_form.hpp"

namespace suptomo {
namespace {

class EquationsForm final : public SliceForm {
 public:
  EquationsForm(const LinearOperator& system, Shape shape, const Vector& data)
      : SliceForm(shape), system_(system), data_(data) {}

  [[nodiscard]] Misfit misfit(const Vector& image) const override {
    const Array residual = residual_sinogram(system_, data_, image);
    return {norm(residual.values), shown_residual(residual)};
  }

 private:
  const LinearOperator& system_;
  const Vector& data_;
};

}  // namespace

Array residual_sinogram(const LinearOperator& system, const Vector& data, const Vector& image) {
  const int views = system.rows() % system.views() == 0 ? system.views() : 1;
  Array residual{{views, static_cast<int>(system.rows() / views)}, system.forward(image)};
  residual.values = data - residual.values;
  return residual;
}

Json record_run(const ScanProblem& problem, const Recipe& options, const Recording& recording,
                Watcher& watcher) {
  const StopRequest stop = [&] { return watcher.stop_requested(); };
  const InterruptionScope while_preparing(&stop);
  const PixelProjector pixels = problem.shared_projector
                                    ? problem.shared_projector()
                                    : PixelProjector(problem.geometry, problem.grid);
  require(pixels.forward(Vector::Ones(pixels.columns())).maxCoeff() > 0,
          "no ray meets the grid: check --center, --spacing and --pixel");
  const auto record = [&](const std::unique_ptr<Procedure>& procedure) {
    return record_procedure(
        *procedure, EquationsForm(pixels, problem.grid, problem.sinogram),
        {method_facts(options), run_identity(problem, options), problem.warnings}, recording,
        watcher);
  };
  if (problem.correcting) {
    return record(
        corrected_procedure(problem, *problem.correcting, options, recording.name, watcher));
  }
  if (!problem.blob_step) {
    return record(plain_procedure(pixels, problem.sinogram, problem.grid, {}, options,
                                  recording.name, watcher));
  }
  const BlobProjector blobs(problem.geometry, blob_grid(problem.grid, *problem.blob_step));
  const auto render = [&](const Vector& x) { return blobs.render(x, problem.grid); };
  return record(plain_procedure(blobs, problem.sinogram, blobs.grid(), render, options,
                                recording.name, watcher));
}

Json record_run(const LinearOperator& matrix, const std::string& matrix_checksum,
                const Vector& data, Shape shape, const Recipe& options, const Recording& recording,
                Watcher& watcher) {
  const Json geometry = {{"matrix_checksum", matrix_checksum},
                         {"views", matrix.views()},
                         {"shape", {shape.rows, shape.columns}}};
  const auto procedure = plain_procedure(matrix, data, shape, {}, options, recording.name, watcher);
  return record_procedure(*procedure, EquationsForm(matrix, shape, data),
                          {method_facts(options), run_identity(geometry, data, options)}, recording,
                          watcher);
}

}  // namespace suptomo
