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
    {"dead", "Dead measurements: {:.0f} held no usable value, and were left out.", true},
    {"weights",
     "Uneven noise: rays with few photons were trusted less, by weights that span a factor of "
     "{:.3g}."},
    {"truncation",
     "Truncation: the object reaches beyond the detector. It was fitted on a grid {:.3g} times as "
     "wide, and then cropped. Values near the rim are less certain."},
}};

std::string_view status_words(Status status) {
  switch (status) {
    case Status::compatible:
      return "The image fits the data as closely as ε asks.";
    case Status::converged:
      return "The method ran to its end.";
    case Status::interrupted:
      return "The run was interrupted, so the image is unfinished. The same command with --resume "
             "goes on from here.";
    case Status::stalled:
      return "The run stalled, and its image does not fit the data. Check the geometry, --epsilon "
             "and --lower.";
    case Status::iteration_limit:
      break;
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
  if (value.is_array() && !value.empty() && value.front().is_array()) {
    return fmt::format("for each of {} views, in run.json", value.size());
  }
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::optional<Warning> shortfall_of_run(const RunRecord& record) {
  if (!fell_short(record.status) || record.violation) {
    return std::nullopt;
  }
  const std::string status(to_string(record.status));
  const int iterations = record.iterations;
  if (const auto& parts = record.slices ? record.slices : record.slabs) {
    return Warning{status,
                   fmt::format("{} {} did not finish: give a larger --epsilon or --max-iterations",
                               std::ranges::count_if(*parts, fell_short, &PartRecord::status),
                               record.slices ? "slices" : "slabs")};
  }
  if (!record.warnings.empty() && (record.warnings.back().code == "blank" ||
                                   (record.warnings.back().code == "lower" && iterations == 0))) {
    return std::nullopt;
  }
  if (record.proximity.value_or(NAN) <= record.epsilon.value_or(NAN)) {
    return Warning{
        status,
        fmt::format(
            "the image fits the data, but the method had not finished after {} iterations: give a "
            "larger --max-iterations with --resume",
            iterations)};
  }
  const std::string goal =
      record.epsilon ? fmt::format("epsilon {:.4g}", record.epsilon.value_or(NAN)) : "convergence";
  const std::string_view cure =
      record.status == Status::stalled
          ? "It has stopped falling: give a larger --epsilon, or check the geometry and --lower"
          : "Give a larger --epsilon, or a larger --max-iterations with --resume; or "
            "--lower=-inf if the solution can be negative";
  return Warning{status,
                 fmt::format("{} was not reached: the proximity is {:.4g} after {} iterations. {}",
                             goal, record.proximity.value_or(NAN), iterations, cure)};
}

std::string text_with_shortfall(RunRecord record) {
  if (const std::optional<Warning> shortfall = shortfall_of_run(record)) {
    record.warnings.push_back(*shortfall);
  }
  return to_text(record_json(record));
}

std::string corrections_line(const std::vector<FoundFlaw>& corrections) {
  std::string line;
  for (const FoundFlaw& each : corrections) {
    line += (line.empty() ? "corrected for: " : "; ") + each.description;
  }
  return line.empty() ? "found nothing to correct" : line;
}

bool was_corrected(const RunRecord& record) { return record.parameters().contains("correct"); }

std::string run_title(const RunRecord& record) {
  const Json& input = record.input;
  if (input.contains("matrix")) {
    return "Solution of " + input.value("matrix", "");
  }
  return input.contains("file") ? "Reconstruction of " + input.value("file", "")
                                : "Reconstruction of a simulated scan";
}

std::string optimum_in_words(const RunRecord& record) {
  std::string words;
  if (record.lower_bound) {
    words = fmt::format(" The multipliers prove that the optimum is at least {:.6g}{}.",
                        record.lower_bound.value_or(NAN),
                        record.pixel_bound
                            ? fmt::format(", among points with no value above {:.3g} in size",
                                          record.pixel_bound.value_or(NAN))
                            : "");
  }
  if (record.reached_by == "primal-dual") {
    words += record.steered_objective
                 ? fmt::format(
                       " Superiorization reached {:.6g} in {} iterations, and a primal-dual run "
                       "finished from there.",
                       record.steered_objective.value_or(NAN), record.steered_passes.value_or(0))
                 : " Superiorization did not meet the bounds, and a primal-dual run did.";
  }
  return words;
}

std::string outcome_in_words(const RunRecord& record) {
  const int iterations = record.iterations;
  if (record.violation) {
    return fmt::format(
        "{} Method {} took {} iterations and {:.2f} s. The largest violation is {:.3g}, and the "
        "criterion is {:.6g}.{}",
        record.status == Status::compatible ? "The bounds are met as closely as ε asks."
                                            : "The run has not reached its goal.",
        record.method, iterations, record.seconds, record.violation.value_or(NAN),
        record.objective.value_or(NAN), optimum_in_words(record));
  }
  const bool is_stack_of_slices = record.slices.has_value();
  const bool direct = iterations == 0 || record.method == "fbp";
  const std::string residual =
      record.residual
          ? fmt::format(
                "The residual's norm, Res, is {:.6g}{}, and the", record.residual.value_or(NAN),
                record.residual_views
                    ? fmt::format(" as estimated from {} views", record.residual_views.value_or(0))
                    : "")
          : "The";
  return fmt::format(
      "{} Method {} took {}{:.2f} s. {} total variation, TV, is {:.6g}{}.",
      status_words(record.status), record.method,
      direct ? ""
             : fmt::format("{}{} iterations and ", is_stack_of_slices ? "up to " : "", iterations),
      record.seconds, residual, record.tv.value_or(NAN),
      is_stack_of_slices ? ", over all slices" : "");
}

std::string proximity_name(const RunRecord& record) {
  if (record.violation) {
    return "violation";
  }
  if (was_corrected(record)) {
    return "corrected residual";
  }
  return record.parameters().value("proximity", "residual") == "residual"
             ? "Res"
             : "Kullback–Leibler distance";
}

std::vector<std::string> corrections_in_words(const RunRecord& record) {
  const std::vector<PartRecord> slices =
      record.slices.value_or(std::vector{PartRecord{.corrections = record.corrections}});
  std::vector<std::string> sentences;
  for (const auto& [name, words, is_count] : correction_words) {
    double sum = 0;
    int found = 0;
    for (const PartRecord& slice : slices) {
      if (slice.corrections && slice.corrections->contains(name)) {
        sum += slice.corrections->at(name);
        ++found;
      }
    }
    if (found > 0) {
      sentences.push_back(fmt::format(fmt::runtime(words), is_count ? sum : sum / found));
    }
  }
  if (sentences.empty()) {
    sentences.emplace_back(
        was_corrected(record)
            ? "Artifacts were looked for, and none was found."
            : "No artifacts were looked for: this run trusts its data as they are.");
  }
  if (const Json terms = record.input.value("hardening", Json::array()); !terms.empty()) {
    sentences.push_back(
        "Beam hardening: the line integrals were first put through a polynomial, "
        "whose coefficients from the square on are " +
        value_words(terms) + ".");
  }
  return sentences;
}

std::vector<std::pair<std::string, std::string>> settings_in_words(const RunRecord& record) {
  std::vector<std::pair<std::string, std::string>> settings;
  for (const Json* part : {&record.input, &record.geometry(), &record.parameters()}) {
    for (const auto& [name, value] : part->items()) {
      const bool unset = value.empty() || value == false || value_words(value).empty();
      if (!unset && name != "epsilon") {
        settings.emplace_back(name, value_words(value));
      }
    }
  }
  if (record.epsilon) {
    settings.emplace_back("ε", fmt::format("{:.6g} ({})", record.epsilon.value_or(NAN),
                                           record.epsilon_reason.value_or("given")));
  }
  return settings;
}

}  // namespace suptomo
