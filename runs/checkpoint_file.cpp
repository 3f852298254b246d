#include "runs/checkpoint_file.hpp"

#include <bit>

#include "core/require.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

constexpr int checkpoint_format = 1;
constexpr std::string_view damaged_checkpoint =
    "is not a whole checkpoint: remove it, and start the run again";
static_assert(std::endian::native == std::endian::little,
              "arrays are stored as they are in memory");

SavedRun from_contents(const Json& contents) {
  SavedRun run{.identity = contents.at("identity"), .checkpoint = {}, .history = {}};
  run.decided.update(contents.value("decided", Json::object()));
  contents.at("numbers").get_to(run.checkpoint.numbers);
  for (const auto& [name, array] : contents.at("arrays").items()) {
    const Json::binary_t& bytes = array.get_binary();
    Vector& values = run.checkpoint.arrays[name];
    values.resize(static_cast<Index>(bytes.size() / sizeof(float)));
    std::copy_n(bytes.begin(), values.size() * sizeof(float),
                reinterpret_cast<std::uint8_t*>(values.data()));
  }
  for (const Json& sample : contents.at("history")) {
    run.history.push_back({sample.at(0), sample.at(1), sample.at(2), sample.at(3)});
  }
  return run;
}

}  // namespace

std::string checkpoint_bytes(const SavedRun& run) {
  Json contents = {{"identity", run.identity},
                   {"numbers", run.checkpoint.numbers},
                   {"arrays", Json::object()},
                   {"history", Json::array()},
                   {"decided", run.decided}};
  std::size_t array_bytes = 0;
  for (const auto& [name, values] : run.checkpoint.arrays) {
    const std::string_view bytes = bytes_of(values);
    const auto* first = reinterpret_cast<const std::uint8_t*>(bytes.data());
    contents["arrays"][name] = Json::binary(std::vector<std::uint8_t>(first, first + bytes.size()));
    array_bytes += bytes.size();
  }
  for (const Sample& sample : run.history) {
    contents["history"].push_back({sample.iteration, sample.seconds, sample.proximity, sample.tv});
  }
  // The arrays are large, so the body is written in its place, and the first line is filled in
  // last.
  const auto first_line = [](std::string_view body) {
    return fmt::format("suptomo checkpoint {} {}\n", checkpoint_format, checksum(body));
  };
  std::string file = first_line({});
  const std::size_t body_start = file.size();
  file.reserve(array_bytes + array_bytes / 8);
  Json::to_cbor(contents, file);
  file.replace(0, body_start, first_line(std::string_view(file).substr(body_start)));
  return file;
}

SavedRun parse_checkpoint(std::string_view bytes) {
  const std::size_t end = bytes.find('\n');
  const std::vector<std::string_view> words = split_words(bytes.substr(0, end));
  require(end != std::string_view::npos && words.size() == 4 && words[0] == "suptomo" &&
              words[1] == "checkpoint",
          "{}", damaged_checkpoint);
  require(parse_number(words[2]) == checkpoint_format,
          "is in format {}: resume with the suptomo that wrote it", excerpt(words[2]));
  const std::string_view body = bytes.substr(end + 1);
  require(words[3] == checksum(body), "{}", damaged_checkpoint);
  try {
    return from_contents(Json::from_cbor(body));
  } catch (const Json::exception&) {
    refuse("{}", damaged_checkpoint);
  }
}

}  // namespace suptomo
