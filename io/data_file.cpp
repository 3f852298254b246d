#include "io/data_file.hpp"

#include <map>
#include <set>

#include "core/require.hpp"
#include "io/formats/images/file_series.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

bool is_named_like_data(const Dataset& array) {
  const std::vector<std::string> words = lower_case_words(array.leaf());
  return std::ranges::any_of(words, [](const std::string& word) {
    return word == "data" || word == "exchange" || word == "entry" || word == "detector" ||
           word.starts_with("sino") || word.starts_with("proj") || word == "images";
  });
}

/// Takes the one array that is not named like a flat or a dark field for counts, with those as its
/// fields.
void choose_among_fields(const std::vector<DatasetPointer>& arrays, DataFile& opened) {
  std::map<FileSeries::Role, std::vector<DatasetPointer>> by_role;
  for (const DatasetPointer& each : arrays) {
    by_role[role_by_name(each->leaf())].push_back(each);
  }
  using enum FileSeries::Role;
  if (by_role[projections].size() != 1 || by_role[flats].size() != 1 || by_role[darks].size() > 1) {
    return;
  }
  opened.data = by_role[projections].front();
  opened.flat = by_role[flats].front();
  opened.dark = by_role[darks].empty() ? nullptr : by_role[darks].front();
  opened.notes.push_back(fmt::format(
      "{} is taken for the flat field{}", opened.flat->name(),
      opened.dark ? fmt::format(", and {} for the dark one", opened.dark->name()) : ""));
}

}  // namespace

NamedArray split_file_and_name(const std::string& text) {
  std::error_code ignored;
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos || std::filesystem::exists(text, ignored) ||
      !std::filesystem::exists(text.substr(0, colon), ignored)) {
    return {text};
  }
  return {text.substr(0, colon), text.substr(colon + 1)};
}

std::vector<DatasetPointer> distinct(const std::vector<DatasetPointer>& arrays) {
  std::set<std::string> seen;
  std::vector<DatasetPointer> kept;
  std::ranges::copy_if(arrays, std::back_inserter(kept), [&](const DatasetPointer& each) {
    return seen.insert(each->identity()).second;
  });
  return kept;
}

std::string listing(const std::vector<DatasetPointer>& arrays) {
  constexpr std::size_t most_listed = 12;
  std::vector<DatasetPointer> sorted = distinct(arrays);
  std::ranges::stable_sort(sorted, std::greater{}, [](const DatasetPointer& each) {
    return each->shape().empty() && !each->problem().empty() && is_named_like_data(*each)
               ? 2
               : each->long_axes();
  });
  std::vector<std::string> lines;
  for (const DatasetPointer& each : std::span(sorted).first(std::min(sorted.size(), most_listed))) {
    lines.push_back(each->description());
  }
  return fmt::format("{}{}", fmt::join(lines, "; "),
                     sorted.size() > most_listed ? "; 'suptomo info' lists more" : "");
}

std::vector<double> FrameTimes::of_views(const std::vector<double>& angles) const {
  if (std::ssize(angles) != frames) {
    return angles;
  }
  std::vector<double> kept;
  std::ranges::transform(views, std::back_inserter(kept),
                         [&](Index frame) { return angles[frame]; });
  return kept;
}

Path DataFile::folder() const {
  std::error_code ignored;
  return is_directory(path, ignored) ? path : path.parent_path();
}

DatasetPointer DataFile::find(std::string_view name) const {
  name.remove_prefix(name.starts_with('/') ? 1 : 0);
  const auto slashed = [](std::string_view given) {
    std::string text(given);
    std::ranges::replace(text, '.', '/');
    return text;
  };
  auto found =
      std::ranges::find(datasets, name, [](const DatasetPointer& each) { return each->name(); });
  if (found == datasets.end()) {
    found = std::ranges::find(datasets, slashed(name),
                              [&](const DatasetPointer& each) { return slashed(each->name()); });
  }
  return found != datasets.end() ? *found : nullptr;
}

void DataFile::choose(const std::string& name) {
  if (!name.empty()) {
    data = find(name);
    return;
  }
  const auto is_broken = [](const DatasetPointer& each) {
    return each->shape().empty() && !each->problem().empty();
  };
  std::vector<DatasetPointer> left = distinct(datasets);
  const auto narrow = [&](const auto& drop) {
    if (left.size() > 1 && !std::ranges::all_of(left, drop)) {
      std::erase_if(left, drop);
    }
  };
  // An array that cannot be read stays a candidate, so that no other takes its place unnoticed.
  narrow([&](const DatasetPointer& each) { return each->long_axes() < 2 && !is_broken(each); });
  if (std::ranges::any_of(left, [&](const DatasetPointer& each) {
        return !is_broken(each) && (each->is_stack() || is_named_like_data(*each));
      })) {
    narrow(
        [&](const DatasetPointer& each) { return is_broken(each) && !is_named_like_data(*each); });
  }
  const std::size_t tables = left.size();
  narrow([](const DatasetPointer& each) {
    return !each->name().ends_with("sinogram") && !each->name().ends_with("sinogramTotal");
  });
  data = left.size() == 1 ? left.front() : nullptr;
  if (!data) {
    choose_among_fields(left, *this);
  }
  if (data && (tables > 1 || std::ranges::any_of(datasets, is_broken))) {
    notes.push_back(
        fmt::format("reading {}; 'suptomo info' lists the other arrays, and --dataset chooses one",
                    data->name()));
  }
}

Dataset& DataFile::chosen() const {
  if (data == nullptr) {
    require(!datasets.empty(), "{}: holds no array of real numbers: give another file",
            path.string());
    refuse("{}: say which array to read, with --dataset and one of these names: {}", path.string(),
           listing(datasets));
  }
  naming(path, [&] { data->check_shape(); });
  return *data;
}

void DataFile::try_angles(const std::function<std::optional<AngleList>()>& read) {
  try {
    angles = read();
  } catch (const InputError& error) {
    angles_problem = error.what();
  }
}

Array to_array(const Table& table, std::string_view cure) {
  const auto bad = [](double value) { return !(std::abs(value) < 1e38); };
  const double* end = table.data() + table.size();
  if (const double* first = std::find_if(table.data(), end, bad); first != end) {
    const Index at = first - table.data();
    refuse(
        "{} of its values are NaN, Inf or too large, the first in row {}, column {} (from 0): {}",
        std::count_if(first, end, bad), at / table.cols(), at % table.cols(), cure);
  }
  return {{static_cast<int>(table.rows()), static_cast<int>(table.cols())},
          Eigen::VectorXd::Map(table.data(), table.size()).cast<float>()};
}

}  // namespace suptomo
