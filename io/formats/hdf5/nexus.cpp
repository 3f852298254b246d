// NeXus. A group of the class NXdata names its `signal` and its `axes`. NXtomo keeps all frames in
// one stack, with an `image_key` that says what each is, and a `rotation_angle` for each. Beamlines
// often follow this without saying so, so names and lengths decide here, and classes do not.

#include "io/dataset_views.hpp"
#include "io/formats/hdf5/hdf5_file.hpp"

namespace suptomo {
namespace {

/// The values of `image_key`. Any other marks a frame that is invalid, or only for alignment.
enum class ImageKey { projection, flat, dark };

/// Gives the group at the top of a path, with its slash. One file may hold several scans in such
/// entries.
std::string entry_of(const std::string& path) { return path.substr(0, path.find('/') + 1); }

Index frames_of(const Dataset& array) { return array.shape().empty() ? 0 : array.shape().front(); }

/// Lists the arrays of this name in the entries of the data, those nearest to the data first.
std::vector<DatasetPointer> companions(const DataFile& opened, const Dataset& data,
                                       std::string_view leaf) {
  std::vector<std::string> names;
  for (const DatasetPointer& each : opened.datasets) {
    if (each->identity() == data.identity()) {
      names.push_back(each->name());
    }
  }
  const auto nearness = [&](const DatasetPointer& other) {
    Index best = -1;
    for (const std::string& name : names) {
      if (entry_of(name) == entry_of(other->name())) {
        const auto shared = std::ranges::mismatch(name, other->name()).in1;
        best = std::max(best, std::count(name.begin(), shared, '/'));
      }
    }
    return best;
  };
  std::vector<DatasetPointer> found;
  std::ranges::copy_if(opened.datasets, std::back_inserter(found), [&](const DatasetPointer& each) {
    return each->leaf() == leaf && nearness(each) >= 0;
  });
  std::ranges::stable_sort(found, std::greater{}, nearness);
  return found;
}

/// Gives the nearest of these lists that has one value for each frame, or null.
DatasetPointer one_for_each_frame(const std::vector<DatasetPointer>& lists, const Dataset& data) {
  const auto found = std::ranges::find_if(lists, [&](const DatasetPointer& each) {
    return each->problem().empty() && each->list_length() == frames_of(data);
  });
  return found != lists.end() ? *found : nullptr;
}

[[noreturn]] void refuse_companion(const Dataset& list, const Dataset& data) {
  list.check_shape();
  refuse("{} has {} values, but {} has {} frames: give a file of a finished scan", list.name(),
         std::max<Index>(list.list_length(), 1), data.name(), frames_of(data));
}

bool is_signal(hid_t file, const Dataset& array) {
  return attribute_text(file, group_of(array.name()), "signal") == array.leaf() ||
         attribute_text(file, array.name(), "signal") == "1";
}

/// Says how surely an array is the scan, from 0 for not at all.
int nexus_rank(hid_t file, const DataFile& opened, const Dataset& array) {
  const bool is_broken = array.shape().empty() && !array.problem().empty();
  if ((array.long_axes() < 2 && !is_broken) ||
      (array.leaf() != "data" && !is_signal(file, array))) {
    return 0;
  }
  const std::string group = group_of(array.name());
  const bool has_keys =
      is_broken
          ? opened.find(group + "image_key") != nullptr
          : array.is_stack() && one_for_each_frame(companions(opened, array, "image_key"), array);
  const bool has_angles = std::ranges::any_of(opened.datasets, [&](const DatasetPointer& each) {
    return group_of(each->name()) == group && is_angle_name(each->leaf());
  });
  if (has_keys) {
    return 4;
  }
  return !is_signal(file, array) ? 0 : has_angles ? 3 : array.is_stack() ? 2 : 1;
}

/// Takes the axis that has an angle's name or unit for that of the views.
void read_named_axes(hid_t file, DataFile& opened) {
  const std::string identity = opened.data->identity();
  for (const DatasetPointer& alias : opened.datasets) {
    const std::vector<std::string> names =
        alias->identity() == identity ? axis_names(file, *alias) : std::vector<std::string>{};
    for (int axis = 0; axis < std::ssize(names); ++axis) {
      const DatasetPointer list = opened.find(group_of(alias->name()) + names[axis]);
      if (list && (is_angle_name(names[axis]) || names_radians(list->units()))) {
        opened.try_angles([&] { return read_angle_array(*list); });
        if (opened.data->is_stack()) {
          opened.slice_axis = arrange_axes(opened.data, names, axis);
        }
        return;
      }
    }
  }
}

void read_rotation_angle(DataFile& opened) {
  const std::vector<DatasetPointer> lists = companions(opened, *opened.data, "rotation_angle");
  if (const DatasetPointer list = one_for_each_frame(lists, *opened.data)) {
    opened.try_angles([&] { return read_angle_array(*list); });
    opened.slice_axis = 1;
    return;
  }
  opened.try_angles([&] {
    std::optional<AngleList> other = angles_among_arrays(opened);
    opened.angles_are_guessed = true;
    if (!other && !lists.empty()) {
      refuse_companion(*lists.front(), *opened.data);
    }
    return other;
  });
}

/// Parts the stack into projections, flat fields and dark fields.
void sort_frames(DataFile& opened, Dataset& keys) {
  const Table values = keys.read();
  const auto frames_with = [&](ImageKey key) {
    std::vector<Index> frames;
    for (Index frame = 0; frame < values.size(); ++frame) {
      if (values.reshaped()[frame] == static_cast<double>(key)) {
        frames.push_back(frame);
      }
    }
    return frames;
  };
  const DatasetPointer all = opened.data;
  const std::vector<Index> darks = frames_with(ImageKey::dark);
  opened.times = {values.size(), frames_with(ImageKey::projection), frames_with(ImageKey::flat)};
  const std::vector<Index>& views = opened.times.views;
  const std::vector<Index>& flats = opened.times.flats;
  opened.format = "NeXus, NXtomo";
  opened.slice_axis = 1;
  opened.flat = flats.empty() ? nullptr : select_frames(all, 0, flats);
  opened.dark = darks.empty() ? nullptr : select_frames(all, 0, darks);
  // A file of fields alone is of use as --flat or --dark.
  opened.data =
      views.empty()
          ? unreadable_dataset(all->name(), all->type(), all->shape(),
                               "holds no projection, by its image_key: give the file of the scan")
          : select_frames(all, 0, views);
  opened.notes.push_back(
      fmt::format("{} marks {} projections, {} flat fields, {} dark fields and {} other frames",
                  keys.name(), views.size(), flats.size(), darks.size(),
                  values.size() - std::ssize(views) - std::ssize(flats) - std::ssize(darks)));
}

}  // namespace

DatasetPointer find_nexus_data(hid_t file, DataFile& opened) {
  std::vector<DatasetPointer> best;
  int best_rank = 1;
  for (const DatasetPointer& each : opened.datasets) {
    const int rank = nexus_rank(file, opened, *each);
    if (rank > best_rank) {
      best_rank = rank;
      best.clear();
    }
    if (rank == best_rank) {
      best.push_back(each);
    }
  }
  const auto narrow = [&](const auto& keep) {
    if (std::ranges::any_of(best, keep)) {
      std::erase_if(best, std::not_fn(keep));
    }
  };
  const std::size_t scans = distinct(best).size();
  const std::string entry = attribute_text(file, "", "default") + "/";
  narrow([&](const DatasetPointer& each) { return entry_of(each->name()) == entry; });
  // Within one entry, a broken link beside a whole scan is a leftover of how that was written.
  if (best_rank > 2 && std::ranges::all_of(best, [&](const DatasetPointer& each) {
        return entry_of(each->name()) == entry_of(best.front()->name());
      })) {
    narrow([](const DatasetPointer& each) { return !each->shape().empty(); });
  }
  if (distinct(best).size() > 1) {
    const std::string group = entry + attribute_text(file, entry, "default") + "/";
    narrow([&](const DatasetPointer& each) { return group_of(each->name()) == group; });
  }
  if (distinct(best).size() != 1) {
    return nullptr;
  }
  if (scans > 1) {
    opened.notes.push_back(
        fmt::format("reading {}; 'suptomo info' lists the other arrays, and --dataset chooses one",
                    best.front()->name()));
  }
  opened.format = "NeXus";
  return best.front();
}

void read_nexus(hid_t file, DataFile& opened) {
  // Where it exists, the second list also marks the frames that were taken for alignment.
  const std::vector<DatasetPointer> lists = companions(opened, *opened.data, "image_key");
  DatasetPointer keys =
      one_for_each_frame(companions(opened, *opened.data, "image_key_control"), *opened.data);
  keys = keys ? keys : one_for_each_frame(lists, *opened.data);
  if (!keys && !lists.empty() && opened.data->is_stack() && opened.data->leaf() == "data") {
    refuse_companion(*lists.front(), *opened.data);
  }
  read_named_axes(file, opened);
  if (!opened.angles) {
    const std::string problem = std::exchange(opened.angles_problem, {});
    read_rotation_angle(opened);
    opened.angles_problem = opened.angles || problem.empty() ? opened.angles_problem : problem;
  }
  if (keys && opened.data->is_stack()) {
    sort_frames(opened, *keys);
  }
}

}  // namespace suptomo
