#pragma once

// The modified Bessel functions I, which shape the blobs. Apple's standard library lacks them, and
// the kernels need the terms of their series anyway.

#include <cmath>

namespace suptomo {

/// Adds up the power series of I_order(x), divided by its first term, until a term is below
/// `precision` of the sum. Calls visit(term) for each. All are positive, so nothing cancels.
template <class Visit>
double sum_bessel_series(double order, double x, double precision, const Visit& visit) {
  double term = 1;
  double sum = 1;
  visit(term);
  for (int power = 1; term > precision * sum; ++power) {
    term = term * x * x / (4 * power * (power + order));
    sum += term;
    visit(term);
  }
  return sum;
}

inline double bessel_i(double order, double x) {
  return std::pow(x / 2, order) / std::tgamma(order + 1) *
         sum_bessel_series(order, x, 1e-17, [](double /*term*/) {});
}

}  // namespace suptomo
