#include "runs/page/run_wording.hpp"

#include <fmt/format.h>

namespace suptomo {
namespace {

struct CorrectionWords {
  const char* name;
  /// The correction's size takes the place of the braces.
  const char* words;
  /// A count is summed over a volume's slices. Any other size is averaged.
  bool is_count = false;
};

constexpr std::array<CorrectionWords, 7> correction_words = {{
    {"rings",
     "Rings: some detectors read too high or too low in every view. Their offsets, of {:.2g} rms, "
     "were taken out."},
    {"drift",
     "Drift: the beam changed from view to view. The views' offsets, of {:.2g} rms, were taken "
     "out."},
    {"outliers",
     "Outliers: {:.0f} measurements fitted no image, as zingers from stray photons do. They were "
     "left out.",
     true},
    {"detectors", "Erratic detectors: {:.0f} followed no steady offset, and were left out.", true},
    {"dead", "Dead readings: {:.0f} held no usable value, and were left out.", true},
    {"weights",
     "Uneven noise: rays with few photons were trusted less, by weights that span a factor of "
     "{:.3g}."},
    {"truncation",
     "Truncation: the object reaches beyond the detector. It was fitted on a grid {:.3g} times as "
     "wide, and then cropped. Values near the rim are less certain."},
}};

std::string_view status_words(std::string_view status) {
  if (status == "compatible") {
    return "The image fits the data as closely as ε asks.";
  }
  if (status == "converged") {
    return "The method ran to its end.";
  }
  if (status == "interrupted") {
    return "The run was interrupted, so the image is unfinished. The same command with --resume "
           "goes on from here.";
  }
  if (status == "stalled") {
    return "The run stalled, and its image does not fit the data. Check the geometry, --epsilon "
           "and "
           "--lower.";
  }
  return "The run reached its limit of iterations before its goal. Give a larger --max-iterations "
         "with --resume, or a larger --epsilon.";
}

/// A list is given by its length and its ends.
std::string value_words(const Json& value) {
  constexpr std::size_t longest_list = 4;
  if (value.is_string()) {
    return value.get<std::string>();
  }
  if (value.is_number_float()) {
    return fmt::format("{:.6g}", value.get<double>());
  }
  if (value.is_array() && value.size() > longest_list && value.front().is_number()) {
    return fmt::format("{}, from {:.6g} to {:.6g}", value.size(), value.front().get<double>(),
                       value.back().get<double>());
  }
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

double number_in(const Json& record, const char* key) {
  const auto found = record.find(key);
  return found != record.end() && found->is_number() ? found->get<double>() : NAN;
}

bool fell_short(const Json& record) {
  const std::string status = record.value("status", "");
  return status == to_string(Status::stalled) || status == to_string(Status::iteration_limit);
}

std::optional<Warning> shortfall_of_run(const Json& record) {
  if (!fell_short(record) || record.contains("violation")) {
    return std::nullopt;
  }
  const std::string status = record.at("status");
  const int iterations = record.at("iterations");
  if (record.contains("slices") && !record.contains("proximity")) {
    return Warning{
        status, fmt::format("{} slices did not finish: give a larger --epsilon or --max-iterations",
                            std::ranges::count_if(record.at("slices"), fell_short))};
  }
  const Json& warnings = record.at("warnings");
  if (!warnings.empty() && warnings.back().at("code") == "blank") {
    return std::nullopt;
  }
  if (number_in(record, "proximity") <= number_in(record, "epsilon")) {
    return Warning{
        status,
        fmt::format(
            "the image fits the data, but the method had not finished after {} iterations: give a "
            "larger --max-iterations with --resume",
            iterations)};
  }
  const std::string goal = record.contains("epsilon")
                               ? fmt::format("epsilon {:.4g}", number_in(record, "epsilon"))
                               : "convergence";
  const std::string_view cure =
      status == to_string(Status::stalled)
          ? "It has stopped falling: give a larger --epsilon, or check the geometry and --lower"
          : "Give a larger --epsilon, or a larger --max-iterations with --resume; or "
            "--lower=-inf if the solution can be negative";
  return Warning{status,
                 fmt::format("{} was not reached: the proximity is {:.4g} after {} iterations. {}",
                             goal, number_in(record, "proximity"), iterations, cure)};
}

Json with_shortfall(Json record) {
  if (const std::optional<Warning> shortfall = shortfall_of_run(record)) {
    record["warnings"].push_back({{"code", shortfall->code}, {"message", shortfall->message}});
  }
  return record;
}

bool was_corrected(const Json& record) { return record.at("parameters").contains("correct"); }

std::string run_title(const Json& record) {
  const Json& input = record.at("input");
  if (input.contains("matrix")) {
    return "Solution of " + input.value("matrix", "");
  }
  return input.contains("file") ? "Reconstruction of " + input.value("file", "")
                                : "Reconstruction of a simulated scan";
}

std::string outcome_in_words(const Json& record) {
  const int iterations = record.value("iterations", 0);
  if (record.contains("violation")) {
    return fmt::format(
        "{} Method {} took {} iterations and {:.2f} s. The largest violation is {:.3g}, and the "
        "criterion is {:.6g}.",
        record.at("status") == "compatible" ? "The bounds are met as closely as ε asks."
                                            : "The run has not reached its goal.",
        record.value("method", ""), iterations, number_in(record, "seconds"),
        number_in(record, "violation"), number_in(record, "objective"));
  }
  const bool is_stack_of_slices = record.contains("slices");
  const bool direct = iterations == 0 || record.at("method") == "fbp";
  return fmt::format(
      "{} Method {} took {}{:.2f} s. The residual's norm, Res, is {:.6g}, and the total variation, "
      "TV, is {:.6g}{}.",
      status_words(record.value("status", "")), record.value("method", ""),
      direct ? ""
             : fmt::format("{}{} iterations and ", is_stack_of_slices ? "up to " : "", iterations),
      number_in(record, "seconds"), number_in(record, "residual"), number_in(record, "tv"),
      is_stack_of_slices ? ", over all slices" : "");
}

std::string proximity_name(const Json& record) {
  if (record.contains("violation")) {
    return "violation";
  }
  if (was_corrected(record)) {
    return "corrected residual";
  }
  return record.at("parameters").value("proximity", "residual") == "residual"
             ? "Res"
             : "Kullback–Leibler distance";
}

std::vector<std::string> corrections_in_words(const Json& record) {
  const Json slices = record.value("slices", Json::array({record}));
  std::vector<std::string> sentences;
  for (const auto& [name, words, is_count] : correction_words) {
    double sum = 0;
    int found = 0;
    for (const Json& slice : slices) {
      const double size = number_in(slice.value("corrections", Json::object()), name);
      sum += std::isnan(size) ? 0 : size;
      found += std::isnan(size) ? 0 : 1;
    }
    if (found > 0) {
      sentences.push_back(fmt::format(fmt::runtime(words), is_count ? sum : sum / found));
    }
  }
  if (sentences.empty()) {
    sentences.emplace_back(was_corrected(record)
                               ? "Flaws were looked for, and none was found."
                               : "No flaws were looked for: this run trusts its data as they are.");
  }
  if (const Json terms = record.at("input").value("hardening", Json::array()); !terms.empty()) {
    sentences.push_back(
        "Beam hardening: the line integrals were first put through a polynomial, "
        "whose coefficients from the square on are " +
        value_words(terms) + ".");
  }
  return sentences;
}

std::vector<std::pair<std::string, std::string>> settings_in_words(const Json& record) {
  std::vector<std::pair<std::string, std::string>> settings;
  for (const char* part : {"input", "geometry", "parameters"}) {
    for (const auto& [name, value] : record.at(part).items()) {
      const bool unset = value.empty() || value == false || value_words(value).empty();
      if (!unset && name != "epsilon") {
        settings.emplace_back(name, value_words(value));
      }
    }
  }
  if (record.contains("epsilon")) {
    settings.emplace_back("ε", fmt::format("{:.6g} ({})", number_in(record, "epsilon"),
                                           record.value("epsilon_reason", "given")));
  }
  return settings;
}

}  // namespace suptomo
