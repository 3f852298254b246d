#include "io/formats/hdf5/hdf5_file.hpp"

#include <map>

#include "core/interruption.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

/// Links can make a small file a huge tree. So a group is listed under at most this many names.
constexpr int most_names_of_group = 4;

std::vector<std::string> links_in(hid_t group) {
  std::vector<std::string> names;
  const auto collect = [](hid_t /*group*/, const char* name, const H5L_info_t* /*info*/,
                          void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  require(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names) >= 0,
          "is a damaged HDF5 file: copy it again");
  return names;
}

std::string identity_of(hid_t object) {
  H5G_stat_t status{};
  H5Gget_objinfo(object, ".", true, &status);
  return fmt::format("{}:{}:{}", hdf5_text([&](char* text, std::size_t size) {
                       return H5Fget_name(object, text, size);
                     }),
                     status.objno[0], status.objno[1]);
}

/// Follows a broken link as far as it goes, and says where it ends.
std::string why_broken(hid_t file, std::string path) {
  constexpr int most_links = 16;
  for (int followed = 0; followed < most_links; ++followed) {
    H5L_info_t info{};
    std::string link = path;
    while (link.find('/') != std::string::npos &&
           H5Lget_info(file, link.c_str(), &info, H5P_DEFAULT) < 0) {
      link.erase(link.rfind('/'));
    }
    if (H5Lget_info(file, link.c_str(), &info, H5P_DEFAULT) < 0 || info.type == H5L_TYPE_HARD) {
      break;
    }
    std::string value(info.u.val_size, '\0');
    H5Lget_val(file, link.c_str(), value.data(), value.size(), H5P_DEFAULT);
    const char* other_file = nullptr;
    const char* target = nullptr;
    if (info.type == H5L_TYPE_EXTERNAL &&
        H5Lunpack_elink_val(value.data(), value.size(), nullptr, &other_file, &target) >= 0) {
      return fmt::format(
          "is a link to {} in {}, which cannot be opened: copy that file beside this one", target,
          other_file);
    }
    value.resize(std::min(value.find('\0'), value.size()));
    path.replace(0, link.size(), value.starts_with('/') ? value : group_of(link) + value);
  }
  return fmt::format("leads to {}, which is missing or damaged: write or copy the file again",
                     path);
}

}  // namespace

std::vector<std::string> attribute_texts(hid_t file, const std::string& path, const char* name) {
  const std::string object = path.empty() ? "/" : path;
  if (H5Aexists_by_name(file, object.c_str(), name, H5P_DEFAULT) <= 0) {
    return {};
  }
  const Handle attribute(H5Aopen_by_name(file, object.c_str(), name, H5P_DEFAULT, H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  const Index count = H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)));
  constexpr Index most_texts = 32;
  constexpr std::size_t longest_text = 1 << 16;
  if (count < 1 || count > most_texts) {
    return {};
  }
  std::vector<std::string> texts;
  if (H5Tget_class(type) == H5T_INTEGER) {
    std::vector<int> numbers(count);
    H5Aread(attribute, H5T_NATIVE_INT, numbers.data());
    std::ranges::transform(numbers, std::back_inserter(texts),
                           [](int number) { return fmt::to_string(number); });
  } else if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count, nullptr);
    H5Aread(attribute, type, static_cast<void*>(pointers.data()));
    for (char* pointer : pointers) {
      texts.emplace_back(pointer != nullptr ? pointer : "");
      H5free_memory(pointer);
    }
  } else if (const std::size_t length = H5Tget_size(type);
             H5Tget_class(type) == H5T_STRING && length <= longest_text) {
    std::string all(count * length, '\0');
    H5Aread(attribute, type, all.data());
    for (std::size_t at = 0; at < all.size(); at += length) {
      const std::string padded = all.substr(at, length);
      texts.emplace_back(trim(padded.substr(0, padded.find('\0'))));
    }
  }
  return texts;
}

std::string attribute_text(hid_t file, const std::string& path, const char* name) {
  const std::vector<std::string> texts = attribute_texts(file, path, name);
  return texts.empty() ? "" : texts.front();
}

std::vector<DatasetPointer> list_hdf5_arrays(const Handle& file) {
  struct Group {
    std::string path;
    /// The identities of the groups along the path. A link back to one of them is not followed.
    std::vector<std::string> line;
  };
  std::vector<Group> groups = {{"", {identity_of(Handle(H5Gopen2(file, "/", H5P_DEFAULT)))}}};
  std::map<std::string, int> names_of_group;
  std::vector<DatasetPointer> arrays;
  for (std::size_t next = 0; next < groups.size(); ++next) {
    const Group group = groups[next];
    const Handle opened(H5Gopen2(file, ("/" + group.path).c_str(), H5P_DEFAULT));
    for (const std::string& name : links_in(opened)) {
      check_interruption();
      const std::string path = group.path + name;
      const hid_t id = H5Oopen(opened, name.c_str(), H5P_DEFAULT);
      if (id < 0) {
        arrays.push_back(unreadable_dataset(path, "link", {}, why_broken(file, path)));
        continue;
      }
      // An array that is still open would keep the settings with which it was opened here.
      const bool is_array = H5Iget_type(id) == H5I_DATASET;
      const bool is_group = H5Iget_type(id) == H5I_GROUP;
      const std::string identity = identity_of(Handle(id));
      if (DatasetPointer array = is_array ? hdf5_dataset(file, path, identity) : nullptr) {
        arrays.push_back(std::move(array));
      } else if (is_group && std::ranges::count(group.line, identity) == 0 &&
                 ++names_of_group[identity] <= most_names_of_group) {
        groups.push_back({path + "/", group.line});
        groups.back().line.push_back(identity);
      }
    }
  }
  return arrays;
}

}  // namespace suptomo
