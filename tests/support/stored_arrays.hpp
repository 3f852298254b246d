#pragma once

#include "io/formats/formats.hpp"
#include "tests/support/testing.hpp"

namespace suptomo {

inline std::string npy_file(const std::string& type, bool fortran, const std::string& shape,
                            std::string_view data) {
  const std::string header =
      fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}\n", type,
                  fortran ? "True" : "False", shape);
  return std::string("\x93NUMPY\x01\x00", 8) + static_cast<char>(header.size()) + '\0' + header +
         std::string(data);
}

/// 0, 1, 2, … as stored numbers.
template <class Stored>
std::string counting(int count, bool big_endian = false) {
  std::string bytes;
  for (int at = 0; at < count; ++at) {
    const auto value = static_cast<Stored>(at);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    std::reverse(big_endian ? bytes.end() - sizeof value : bytes.end(), bytes.end());
  }
  return bytes;
}

/// Checks planes of a 2 × 3 × 4 stack that holds 0 to 23, with these strides.
inline void check_stack(Dataset& data, std::array<int, 3> strides) {
  REQUIRE(data.shape() == std::vector<Index>{2, 3, 4});
  for (const int axis : {0, 1}) {
    const Table expected = Table::NullaryExpr(3 - axis, 4, [&](Index row, Index column) {
      return static_cast<double>(strides.at(axis) + row * strides.at(1 - axis) +
                                 column * strides[2]);
    });
    CHECK((data.read(axis, 1) == expected).all());
  }
}

}  // namespace suptomo
