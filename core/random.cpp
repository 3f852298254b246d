#include "core/random.hpp"

#include <cmath>
#include <numbers>

namespace suptomo {

Random::Random(std::uint64_t seed, Purpose purpose, std::uint64_t item) : state_(seed) {
  state_ = next() + static_cast<std::uint64_t>(purpose);
  state_ = next() + item;
  state_ = next();
}

std::uint64_t Random::next() {
  std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

double Random::uniform() { return (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52; }

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

double Random::poisson(double mean) {
  if (mean < 10) {  // Count the arrivals of a Poisson process.
    int count = 0;
    for (double time = -std::log(uniform()); time < mean; ++count) {
      time -= std::log(uniform());
    }
    return count;
  }
  if (mean > 1e9) {  // The test below would lose its digits, and the skew is negligible.
    return std::round(mean + std::sqrt(mean) * normal());
  }
  // Hörmann's transformed rejection with squeeze (1993), in his symbols.
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const double a = -0.059 + 0.02483 * b;
  const double hat = 1.1239 + 1.1328 / (b - 3.4);
  const double squeeze = 0.9277 - 3.6224 / (b - 2);
  while (true) {
    const double u = uniform() - 0.5;
    const double v = uniform();
    const double edge = 0.5 - std::abs(u);
    const double count = std::floor((2 * a / edge + b) * u + mean + 0.43);
    if (edge >= 0.07 && v <= squeeze) {
      return count;
    }
    int sign = 0;  // std::lgamma writes to a global, so threads cannot use it.
    if (count >= 0 && std::log(v * hat / (a / (edge * edge) + b)) <=
                          count * std::log(mean) - mean - lgamma_r(count + 1, &sign)) {
      return count;
    }
  }
}

}  // namespace suptomo
