#include "core/kernels/trial.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/interruption.hpp"

namespace suptomo {
namespace {

std::vector<void (*)(KernelTrial&)>& kernel_families() {
  static std::vector<void (*)(KernelTrial&)> families;
  return families;
}

}  // namespace

std::vector<std::string> TrialResult::wrong_kernels() const {
  std::vector<std::string> wrong;
  for (const auto& [kernel, difference] : differences) {
    if (difference > tolerance) {
      wrong.push_back(kernel);
    }
  }
  return wrong;
}

KernelTrial::KernelTrial(InstructionSet set, int round, TrialResult& result)
    : set_(set), round_(round), random_(0, Random::Purpose::trial, round), result_(result) {}

double KernelTrial::between(double low, double high) {
  return low + (high - low) * random_.uniform();
}

int KernelTrial::length(int least) const {
  constexpr int two_widest_vectors = 32;
  return least + round_ % two_widest_vectors;
}

Vector KernelTrial::values(Index count) {
  Vector drawn(count);
  for (float& value : drawn) {
    value = static_cast<float>(between(-1, 1));
  }
  return drawn;
}

void KernelTrial::compare(const std::string& kernel, const Vector& found,
                          const Eigen::VectorXd& expected) {
  const double worst = (found.cast<double>() - expected).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
  compare(kernel, worst, 0, expected.cwiseAbs().maxCoeff());
}

void KernelTrial::compare(const std::string& kernel, double found, double expected,
                          double magnitude) {
  const double share = found == expected ? 0 : std::abs(found - expected) / magnitude;
  double& largest = result_.differences[kernel];
  largest = std::isnan(share) ? std::numeric_limits<double>::infinity() : std::max(largest, share);
}

KernelFamily::KernelFamily(void (*try_round)(KernelTrial& trial)) {
  kernel_families().push_back(try_round);
}

TrialResult try_kernels(InstructionSet set, int rounds) {
  const InterruptionScope uninterrupted(nullptr);
  TrialResult result;
  for (const auto try_round : kernel_families()) {
    for (int round = 0; round < rounds; ++round) {
      KernelTrial trial(set, round, result);
      try_round(trial);
    }
  }
  return result;
}

}  // namespace suptomo
