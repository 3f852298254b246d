#include "runs/input/ray_values.hpp"

#include "io/open_file.hpp"
#include "io/text.hpp"

namespace suptomo {

std::optional<double> RayValues::number() const {
  return array ? std::nullopt : parse_number(text);
}

DatasetPointer RayValues::dataset() const {
  if (array) {
    return array;
  }
  const NamedArray named = split_file_and_name(text);
  const DataFile file = open_data_file(named.file, named.name);
  std::ignore = file.chosen();
  return file.data;
}

Vector RayValues::values(Index rays) const {
  if (const std::optional<double> level = number()) {
    return Vector::Constant(rays, static_cast<float>(*level));
  }
  return is_given() ? read_volume(*dataset()).second : Vector();
}

}  // namespace suptomo
