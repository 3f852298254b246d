#include <numbers>

#include "core/fourier.hpp"
#include "core/kernels/trial.hpp"

namespace suptomo {
namespace {

void try_butterflies(KernelTrial& trial) {
  // These lengths have each radix, both with and without a later stage.
  for (const int length : {8, 15, 10, 12}) {
    const FourierPlan plan(length, trial.set());
    const Vector given = trial.values(Index{length} * sample_floats);
    const Eigen::ArrayXXd parts = given.cast<double>().reshaped(sample_floats, length);
    const auto real = parts.topRows(batch_signals);
    const auto imaginary = parts.bottomRows(batch_signals);
    Eigen::ArrayXXd expected = Eigen::ArrayXXd::Zero(sample_floats, length);
    for (int frequency = 0; frequency < length; ++frequency) {
      auto sums = expected.col(plan.column_of(frequency));
      for (int place = 0; place < length; ++place) {
        const auto root = std::polar(1.0, -2 * std::numbers::pi * place * frequency / length);
        sums.head(batch_signals) +=
            root.real() * real.col(place) - root.imag() * imaginary.col(place);
        sums.tail(batch_signals) +=
            root.imag() * real.col(place) + root.real() * imaginary.col(place);
      }
    }
    SignalBatch batch = given.reshaped(sample_floats, length);
    plan.forward(batch);
    trial.compare("Fourier: forward", batch.reshaped(), expected.reshaped());
    batch = expected.cast<float>();
    plan.inverse(batch);
    trial.compare("Fourier: inverse", batch.reshaped(), length * parts.reshaped());
  }
}

const KernelFamily butterfly_family(try_butterflies);

}  // namespace
}  // namespace suptomo
