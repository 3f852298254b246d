#pragma once

#include <optional>
#include <suptomo/types.hpp>

namespace suptomo {

/// Gives the value of one count if all values are whole multiples of one: 1 for plain counts, and
/// something else for counts that were scaled.
std::optional<double> value_of_one_count(const Vector& data);

/// Says whether data scatter along the detector as Poisson counts of that value do. `lines` is
/// LinearOperator::detector_lines().
bool has_counting_noise(Shape lines, const Vector& data, double one_count);

}  // namespace suptomo
