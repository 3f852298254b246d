#include "runs/record/earlier_files.hpp"

#include <set>

#include "io/formats/formats.hpp"
#include "io/open_file.hpp"
#include "io/text.hpp"
#include "runs/record/checkpoint_file.hpp"
#include "runs/record/image_files.hpp"

namespace suptomo {
namespace {

/// A staged file that was last written before this time belongs to a process that has died.
const auto program_start = std::filesystem::file_time_type::clock::now();

std::vector<Path> entries_of(const Path& folder) {
  std::error_code ignored;
  return {std::filesystem::directory_iterator(folder, ignored), {}};
}

/// Removes a file, or a folder that is empty. One that cannot be removed is no reason to fail.
void remove_quietly(const Path& path) {
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
}

/// Gives the number that a slice, a slab or an iterate is named by.
std::optional<double> number_of(const Path& path) {
  const std::string name = path.stem().string();
  return name.size() >= 5 && name.find_first_not_of("0123456789") == std::string::npos
             ? parse_number(name)
             : std::nullopt;
}

/// A record of release 1.1 does not say whether a TIFF was asked for. So that must hold the run's
/// own image.
bool tiff_is_of_run(const Path& folder) {
  const auto middle_slice = [&](const char* name) {
    const DataFile file = open_data_file(folder / name);
    const std::vector<Index>& lengths = file.chosen().shape();
    return to_array(file.chosen().read(0, lengths.size() > 2 ? lengths[0] / 2 : 0)).values;
  };
  try {
    return bytes_of(middle_slice("image.tif")) == bytes_of(middle_slice("image.npy"));
  } catch (const InputError&) {
    return false;
  }
}

/// Lists the image's files that a record names, but for those that someone has changed since.
std::vector<Path> unchanged_image_files(const Path& folder, const RunRecord& record) {
  if (!record.written) {
    return image_files_in(folder, tiff_is_of_run(folder) ? std::vector<std::string>{"npy", "tiff"}
                                                         : std::vector<std::string>{"npy"});
  }
  std::vector<Path> files = image_files_in(folder, *record.written);
  if (record.input.contains("shifts")) {
    files.push_back(folder / "shifts.csv");
  }
  std::error_code ignored;
  const auto recorded = last_write_time(folder / "run.json", ignored);
  std::erase_if(files, [&](const Path& file) {
    return file.extension() != ".npy" && last_write_time(file, ignored) > recorded;
  });
  return files;
}

/// Lists the files that the folder's present run has written, without those of its parts.
std::vector<Path> files_of_run(const Path& folder) {
  std::vector<const char*> names;
  std::vector<Path> files;
  if (const std::optional<RunRecord> record = find_record(folder); record) {
    if (record->weights_checksum) {
      names = {"weights.npy", "dose.npy", "goals.csv", "statistics.csv", "dvh.csv", "dvh.png"};
    } else {
      files = unchanged_image_files(folder, *record);
      names = {"image.png"};
    }
    names.insert(names.end(), {"report.html", "run.json"});
    if ((record->image_checksum || record->written) && !record->weights_checksum &&
        !record->slices && !record->slabs) {
      names.push_back("history.csv");
    }
    if (record->violation && record->lower_bound) {
      names.push_back("multipliers.npy");
    }
    if (record->weights_checksum && record->written) {
      names.push_back("dose.nrrd");
    }
    if (record->materials) {
      names.push_back("labels.npy");
    }
  }
  if (format_of_checkpoint(folder / "checkpoint.bin") > 0) {
    names.push_back("checkpoint.bin");
  }
  std::ranges::transform(names, std::back_inserter(files),
                         [&](const char* name) { return folder / name; });
  return files;
}

void remove_dead_staged_files(const Path& folder) {
  for (const Path& file : entries_of(folder)) {
    if (std::error_code error;
        FileSet::is_staged_name(file) && last_write_time(file, error) < program_start && !error) {
      remove_quietly(file);
    }
  }
}

/// Removes the runs in slices/ or slabs/ that are not listed.
void remove_other_parts(const Path& folder, const std::optional<std::vector<PartRecord>>& listed) {
  std::set<double> kept;
  for (const PartRecord& part : listed.value_or(std::vector<PartRecord>{})) {
    kept.insert(part.rows ? static_cast<double>(part.rows->front()) : part.slice.value_or(0));
  }
  bool has_removed = false;
  for (const Path& part : entries_of(folder)) {
    if (const auto number = number_of(part); number && !kept.contains(*number)) {
      const std::vector<Path> files = files_of_run(part);
      std::ranges::for_each(files, remove_quietly);
      remove_dead_staged_files(part);
      if (!files.empty()) {
        remove_iterates(part, 0);
        remove_quietly(part);
        has_removed = true;
      }
    }
  }
  if (has_removed) {
    remove_quietly(folder);
  }
}

bool is_input_of(const RunRecord& record, const Path& file) {
  return std::ranges::any_of(record.input.flatten(), [&](const Json& value) {
    std::error_code ignored;
    return value.is_string() && equivalent(Path(value.get<std::string>()), file, ignored);
  });
}

}  // namespace

void publish_run(FileSet& files, const Path& folder, const RunRecord& record) {
  if (record.multipliers.size() > 0) {
    add_npy(files, folder / "multipliers.npy", {record.multipliers.size()}, record.multipliers);
  }
  files.add(folder / "run.json", to_text(record_json(record)));
  std::vector<Path> left = files_of_run(folder);
  std::erase_if(left,
                [&](const Path& file) { return files.holds(file) || is_input_of(record, file); });
  files.commit();
  std::ranges::for_each(left, remove_quietly);
  remove_dead_staged_files(folder);
  remove_dead_staged_files(folder / tiff_folder_name);
  if (std::ranges::count(left, folder / tiff_folder_name / tiff_in_folder(0)) > 0) {
    remove_quietly(folder / tiff_folder_name);
  }
  remove_other_parts(folder / "slices", record.slices);
  remove_other_parts(folder / "slabs", record.slabs);
  const bool has_iterates = !record.slices && !record.slabs && !record.weights_checksum;
  remove_iterates(folder, has_iterates ? record.iterations + 1 : 0);
}

void remove_iterates(const Path& folder, int first) {
  bool has_removed = false;
  for (const Path& file : entries_of(folder / "iterates")) {
    if (file.extension() == ".npy" && number_of(file).value_or(-1) >= first) {
      remove_quietly(file);
      has_removed = true;
    }
  }
  remove_dead_staged_files(folder / "iterates");
  if (has_removed) {
    remove_quietly(folder / "iterates");
  }
}

}  // namespace suptomo
