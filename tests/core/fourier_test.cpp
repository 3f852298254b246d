#include "core/fourier.hpp"

#include <unsupported/Eigen/FFT>

#include "tests/support/testing.hpp"

namespace suptomo {

TEST_CASE("a batch's transform is that of Eigen, on every instruction set", "[core]") {
  Dice dice(5);
  for (const InstructionSet set : available_sets()) {
    for (const int length : {2, 4, 45, 128, 150, 512, 1080}) {
      INFO(name_of(set) << ", length " << length);
      const FourierPlan plan(length, set);
      const SignalBatch given =
          dice.vector(Index{length} * sample_floats).reshaped(sample_floats, length);
      SignalBatch batch = given;
      plan.forward(batch);
      const int signal = dice.below(batch_signals);
      std::vector<std::complex<double>> samples;
      for (const auto& sample : given.colwise()) {
        samples.emplace_back(sample[signal], sample[signal + batch_signals]);
      }
      std::vector<std::complex<double>> expected;
      Eigen::FFT<double>().fwd(expected, samples);
      double worst = 0;
      for (int frequency = 0; frequency < length; ++frequency) {
        const auto found = batch.col(plan.column_of(frequency - length));
        worst = std::max(
            worst, std::abs(expected[frequency] -
                            std::complex<double>(found[signal], found[signal + batch_signals])));
      }
      CHECK(worst < 2e-6 * std::sqrt(length));
      plan.inverse(batch);
      CHECK(relative_error(batch.reshaped() / length, given.reshaped()) < 1e-6);
    }
  }
}

}  // namespace suptomo
