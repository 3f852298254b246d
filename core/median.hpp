#pragma once

#include <algorithm>
#include <vector>

namespace suptomo {

/// Gives the middle value, or the upper of two. It gives the fallback if there are no values.
template <class Value>
Value median_or(std::vector<Value> values, std::type_identity_t<Value> fallback) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return values.empty() ? fallback : *middle;
}

}  // namespace suptomo
