#pragma once

// Arithmetic on whole vectors, on all threads. Sums are taken in double precision and in a fixed
// order, so they do not depend on the number of threads.

#include "core/parallel.hpp"

namespace suptomo {

/// Computes ⟨left, right⟩.
double dot(const Vector& left, const Vector& right);
/// Computes the Euclidean norm ‖values‖.
double norm(const Vector& values);
/// Computes ‖left − right‖.
double distance(const Vector& left, const Vector& right);

/// Sets to = base + factor × from.
void add_scaled(const Vector& base, float factor, const Vector& from, Vector& to);
/// Adds inertia × (x − previous) to x, and sets `previous` to what x was.
void add_momentum(Vector& x, Vector& previous, float inertia);
/// Moves each value into [lower, upper].
void clamp_values(Vector& values, float lower, float upper);
/// Sets to = from. Each thread copies the part that it will work on next.
void copy(const Vector& from, Vector& to);

}  // namespace suptomo
