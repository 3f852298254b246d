#include <array>
#include <numeric>

#include "core/require.hpp"
#include "io/dataset_views.hpp"
#include "io/formats/formats.hpp"

namespace suptomo {
namespace {

template <class Stored>
double as_number(const char* bytes) {
  Stored value{};
  std::memcpy(static_cast<void*>(&value), bytes, sizeof value);
  return static_cast<double>(value);
}

template <class One, class Two, class Four, class Eight>
double by_size(const char* bytes, int size) {
  return size == 1   ? as_number<One>(bytes)
         : size == 2 ? as_number<Two>(bytes)
         : size == 4 ? as_number<Four>(bytes)
                     : as_number<Eight>(bytes);
}

template <class Stored>
void as_numbers(const char* bytes, Index count, double* values) {
  for (Index at = 0; at < count; ++at) {
    values[at] = as_number<Stored>(bytes + at * sizeof(Stored));
  }
}

}  // namespace

bool Element::supported() const {
  return bytes == 2 || bytes == 4 || bytes == 8 ||
         bytes == (kind == Kind::floating ? static_cast<int>(sizeof(long double)) : 1);
}

std::string Element::name() const {
  constexpr std::array<const char*, 3> kinds = {"uint", "int", "float"};
  return fmt::format("{}{}", kinds.at(static_cast<std::size_t>(kind)), 8 * bytes);
}

double Element::decode(const char* stored) const {
  std::array<char, sizeof(long double)> turned{};
  if (swapped) {
    std::reverse_copy(stored, stored + bytes, turned.begin());
    stored = turned.data();
  }
  if (kind == Kind::unsigned_integer) {
    return by_size<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>(stored, bytes);
  }
  if (kind == Kind::signed_integer) {
    return by_size<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(stored, bytes);
  }
  return bytes > 8 ? as_number<long double>(stored)
                   : by_size<Eigen::half, Eigen::half, float, double>(stored, bytes);
}

void Element::decode(const char* stored, Index count, double* values) const {
  // Large scans have one of these two types, whose loops the compiler turns into vectors.
  if (!swapped && kind == Kind::floating && bytes == sizeof(float)) {
    return as_numbers<float>(stored, count, values);
  }
  if (!swapped && kind == Kind::unsigned_integer && bytes == sizeof(std::uint16_t)) {
    return as_numbers<std::uint16_t>(stored, count, values);
  }
  for (Index at = 0; at < count; ++at) {
    values[at] = decode(stored + at * bytes);
  }
}

void check_promise(double promised, double available) {
  require(promised <= available,
          "the file is truncated: its header promises {:.0f} bytes of data, more than it holds. "
          "Write or copy it again",
          promised);
}

void from_column_major(const std::vector<Index>& count, double* values) {
  std::vector<int> order(count.size());
  std::iota(order.rbegin(), order.rend(), 0);
  const std::vector<double> stored(values, values + Slab{{}, count}.size());
  copy_reordered(stored.data(), count, order, values);
}

}  // namespace suptomo
