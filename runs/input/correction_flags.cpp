#include "runs/input/correction_flags.hpp"

#include "core/require.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

constexpr std::array<std::pair<std::string_view, bool Corrections::*>, 5> correction_names = {
    {{"rings", &Corrections::rings},
     {"drift", &Corrections::drift},
     {"outliers", &Corrections::outliers},
     {"weights", &Corrections::weights},
     {"truncation", &Corrections::truncation}}};

}  // namespace

Corrections parse_corrections(std::string_view text) {
  Corrections corrections;
  for (const std::string_view word : split(text, ',')) {
    const auto known = std::ranges::find_if(
        correction_names, [&](const auto& each) { return each.first == trim(word); });
    require(
        known != correction_names.end(),
        "--correct is {}: give auto, none, or a list of rings,drift,outliers,weights,truncation",
        excerpt(text));
    corrections.*known->second = true;
  }
  return corrections;
}

std::string list_of(const Corrections& corrections) {
  std::vector<std::string_view> names;
  for (const auto& [name, field] : correction_names) {
    if (corrections.*field) {
      names.push_back(name);
    }
  }
  return fmt::to_string(fmt::join(names, ","));
}

Corrections requested_filters(const CorrectionFlags& flags, const MethodOptions& options) {
  const std::string text = flags.correct.value_or("none");
  if (options.method != Method::fbp || text == "none") {
    return {};
  }
  const Corrections named = text == "auto" ? Corrections{} : parse_corrections(text);
  require(text != "auto" && named == Corrections{.rings = named.rings, .outliers = named.outliers},
          "--correct is {}, which needs --method auto: for fbp, give rings, outliers or both",
          excerpt(text));
  return named;
}

std::optional<CorrectionRequest> requested_corrections(const CorrectionFlags& flags,
                                                       const MethodOptions& options,
                                                       Watcher& watcher) {
  const bool is_default = options.method == Method::automatic &&
                          options.criterion != CriterionKind::none && !options.epsilon;
  const std::string text = flags.correct.value_or(is_default ? "auto" : "none");
  if (text == "none" || requested_filters(flags, options) != Corrections{}) {
    return std::nullopt;
  }
  CorrectionRequest request{.force = flags.force};
  if (text != "auto") {
    request.chosen = parse_corrections(text);
  }
  if (can_correct(options) && !flags.blob_step) {
    return request;
  }
  require(!flags.correct,
          "--correct needs --method auto with --algorithm art and a criterion, and neither --blobs "
          "nor --weights: leave those flags out, or give --correct none");
  watcher.note(
      "the data are trusted as they are: artifacts are corrected only with --algorithm art, and "
      "without --blobs or --weights");
  return std::nullopt;
}

}  // namespace suptomo
