#include <suptomo/superiorize.hpp>

#include "core/require.hpp"

namespace suptomo {
namespace {

template <class Value>
const Value& find_kept(const std::map<std::string, Value>& kept, const std::string& name) {
  const auto found = kept.find(name);
  require(found != kept.end(),
          "the checkpoint has no '{}': resume with the method and options that wrote it", name);
  return found->second;
}

}  // namespace

void Archive::keep(const std::string& name, Vector& array) const {
  if (to_ != nullptr) {
    to_->arrays[name] = array;
    return;
  }
  const Vector& kept = find_kept(from_->arrays, name);
  require_size(fmt::format("the checkpoint's '{}'", name), kept, array.size());
  array = kept;
}

void Archive::keep(const std::string& name, double& number) const {
  if (to_ != nullptr) {
    to_->numbers[name] = number;
  } else {
    number = find_kept(from_->numbers, name);
  }
}

void Archive::keep(const std::string& name, std::int64_t& number) const {
  auto kept = static_cast<double>(number);
  keep(name, kept);
  require_within(fmt::format("the checkpoint's '{}'", name), kept, -0x1p53, 0x1p53);
  number = static_cast<std::int64_t>(kept);
}

}  // namespace suptomo
