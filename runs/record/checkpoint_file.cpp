#include "runs/record/checkpoint_file.hpp"

#include <bit>
#include <deque>

#include "core/require.hpp"
#include "io/text.hpp"
#include "runs/record/run_record.hpp"

namespace suptomo {
namespace {

constexpr int checkpoint_format = 2;
constexpr std::string_view damaged_checkpoint =
    "is not a whole checkpoint: remove it, and start the run again";
static_assert(std::endian::native == std::endian::little,
              "arrays are stored as they are in memory");

enum class CborType : std::uint8_t { bytes = 2, map = 5 };

/// Gives the start of a CBOR item, with its length in eight bytes (RFC 8949, section 3).
std::string cbor_head(CborType type, std::uint64_t length) {
  constexpr int eight_bytes_follow = 27;
  std::string head(1, static_cast<char>(static_cast<int>(type) << 5 | eight_bytes_follow));
  for (int shift = 56; shift >= 0; shift -= 8) {
    head += static_cast<char>(length >> shift);
  }
  return head;
}

std::string cbor_of(const Json& value) {
  std::string bytes;
  Json::to_cbor(value, bytes);
  return bytes;
}

/// Takes the arrays out of the contents, one after another.
SavedRun from_contents(Json& contents) {
  SavedRun run{.identity = contents.at("identity"), .checkpoint = {}, .history = {}};
  const Json decided = contents.value("decided", Json::object());
  if (decided.contains("epsilon")) {
    run.decided.epsilon = {.epsilon = decided.at("epsilon"), .reason = decided.value("reason", "")};
  }
  if (decided.contains("plan")) {
    run.decided.plan = decided.at("plan").get<FitPlan>();
  }
  contents.at("numbers").get_to(run.checkpoint.numbers);
  for (const auto& [name, array] : contents.at("arrays").items()) {
    const Json::binary_t& bytes = array.get_binary();
    Vector& values = run.checkpoint.arrays[name];
    values.resize(static_cast<Index>(bytes.size() / sizeof(float)));
    std::copy_n(bytes.begin(), values.size() * sizeof(float),
                reinterpret_cast<std::uint8_t*>(values.data()));
    array = nullptr;
  }
  for (const Json& sample : contents.at("history")) {
    run.history.push_back({sample.at(0), sample.at(1), sample.at(2), sample.at(3)});
  }
  return run;
}

}  // namespace

void add_checkpoint(FileSet& files, const Path& file, const SavedRun& run) {
  Json history = Json::array();
  for (const Sample& sample : run.history) {
    history.push_back({sample.iteration, sample.seconds, sample.proximity, sample.tv});
  }
  Json decided = Json::object();
  if (const auto& choice = run.decided.epsilon) {
    decided = {{"epsilon", choice->epsilon}, {"reason", choice->reason}};
  }
  if (run.decided.plan) {
    decided["plan"] = *run.decided.plan;
  }
  const Json fields = {{"identity", run.identity},
                       {"numbers", run.checkpoint.numbers},
                       {"history", history},
                       {"decided", decided}};
  // The JSON library would copy the arrays twice. So the maps that hold them are begun here.
  std::deque<std::string> heads = {cbor_head(CborType::map, fields.size() + 1)};
  for (const auto& [key, value] : fields.items()) {
    heads.front() += cbor_of(key) + cbor_of(value);
  }
  heads.front() += cbor_of("arrays") + cbor_head(CborType::map, run.checkpoint.arrays.size());
  std::vector<std::string_view> parts = {heads.front()};
  for (const auto& [name, values] : run.checkpoint.arrays) {
    parts.emplace_back(
        heads.emplace_back(cbor_of(name) + cbor_head(CborType::bytes, bytes_of(values).size())));
    parts.push_back(bytes_of(values));
  }
  const std::string first_line =
      fmt::format("suptomo checkpoint {} {}\n", checkpoint_format, checksum_of_parts(parts));
  parts.insert(parts.begin(), first_line);
  files.add_parts(file, parts);
}

int format_of_checkpoint(const Path& file) {
  constexpr std::string_view signature = "suptomo checkpoint ";
  const std::string start = read_start(file, signature.size() + 2);
  return start.starts_with(signature)
             ? static_cast<int>(parse_number(start.substr(signature.size())).value_or(0))
             : 0;
}

SavedRun parse_checkpoint(std::string file) {
  const std::string_view bytes = file;
  const std::size_t end = bytes.find('\n');
  const std::vector<std::string_view> words = split_words(bytes.substr(0, end));
  require(end != std::string_view::npos && words.size() == 4 && words[0] == "suptomo" &&
              words[1] == "checkpoint",
          "{}", damaged_checkpoint);
  const int format = parse_number(words[2]) == 1 ? 1 : checkpoint_format;
  require(parse_number(words[2]) == format,
          "is in format {}: resume with the suptomo that wrote it", excerpt(words[2]));
  const std::string_view body = bytes.substr(end + 1);
  require(words[3] == checksum(body), "{}", damaged_checkpoint);
  try {
    Json contents = Json::from_cbor(body);
    std::string().swap(file);
    SavedRun run = from_contents(contents);
    run.format = format;
    return run;
  } catch (const Json::exception&) {
    refuse("{}", damaged_checkpoint);
  }
}

}  // namespace suptomo
