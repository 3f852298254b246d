#pragma once

// Beam hardening. A tube's softest photons are absorbed first, so line integrals grow more slowly
// than the path does. Uniform objects then look denser at the rim, with dark bands between parts.

#include "tomography/sinogram/row_source.hpp"

namespace suptomo {

/// Turns each line integral b into b + c₂ b² + c₃ b³ + …, and lowers the counts to match the noise
/// that this amplifies. Throws InputError if the polynomial does not rise over the data's range.
void correct_hardening(Measurements& measured, const std::vector<double>& coefficients);

/// Does the same for each row of a source as it is read.
RowSource with_hardening_corrected(const RowSource& source,
                                   const std::vector<double>& coefficients);

}  // namespace suptomo
