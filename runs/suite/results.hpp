#pragma once

// What an experiment has measured, and the statistics over its seeds.

#include "io/drawing/html_page.hpp"
#include "runs/json.hpp"
#include "runs/measures/statistics.hpp"
#include "runs/suite/experiment_file.hpp"

namespace suptomo {

struct NamedMeasure {
  /// Its key, and the title of its column in a CSV file.
  std::string_view name;
  /// What people read.
  std::string_view title;
};

/// A scan and a method, by their places in the file's lists, with a run for each seed.
struct Case {
  std::size_t scan = 0;
  std::size_t method = 0;
  /// The swept values of both.
  SweptValues setting{};
  /// Each is a measures.json, with the run's "folder".
  std::vector<Json> runs{};

  /// Gives a measure on each seed, with NaN where there is none.
  [[nodiscard]] Eigen::ArrayXd values(std::string_view measure) const;
  /// Gives the same without those.
  [[nodiscard]] Eigen::ArrayXd known_values(std::string_view measure) const;
};

/// Two methods in one setting, compared in one measure.
struct Comparison {
  std::string first;
  std::string second;
  SweptValues setting;
  NamedMeasure measure;
  PairedTest test;
  /// Holm's correction counts all comparisons in this measure.
  double holm_p = NAN;
};

struct ExperimentResults {
  ExperimentFile file;
  Path out;
  /// There is one for each scan and method, with the methods running fastest.
  std::vector<Case> cases{};
  /// The window that shows each scan best, if one is known.
  std::vector<std::optional<Window>> windows{};
  /// What a reader should know of how the runs were stopped.
  std::vector<std::string> notes{};
  /// The reasons to doubt the results, and the runs that gave no image.
  std::vector<std::string> warnings{};
  std::vector<std::string> failures{};

  [[nodiscard]] const std::string& method_name(const Case& each) const {
    return file.methods[each.method].name;
  }
  /// Lists the measures of the images that any run has.
  [[nodiscard]] std::vector<NamedMeasure> measures() const;
  [[nodiscard]] std::vector<Comparison> comparisons() const;
  /// Reads the middle slice of a case's first run, from "image.npy" or "phantom.npy".
  [[nodiscard]] std::optional<Array> middle_slice(const Case& each,
                                                  std::string_view file_name) const;
};

}  // namespace suptomo
