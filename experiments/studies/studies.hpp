#pragma once

// Studies beyond the paper's figures. Each file here defines one.

#include <deque>

#include "experiments/report/page.hpp"
#include "experiments/workspace.hpp"

namespace suptomo {

/// A computation whose result is a few numbers, kept in runs/studies/ until the code changes.
struct Trial {
  std::string name;
  std::function<Json(const Setup& setup, const Monitor& monitor)> compute;
};

struct StudyResults {
  /// There is one for each seed of the spread.
  std::deque<Workspace>& workspaces;
  /// The results, in the order of the study's trials.
  std::vector<Json> trials;
};

struct Study {
  std::string name;
  /// Runs of the paper that it needs on every seed.
  std::vector<Run> runs{};
  std::vector<Trial> trials{};
  void (*write)(Page& page, const StudyResults& results) = nullptr;
};

Study spread_study();
Study interleaving_study();
Study blob_step_study();
Study race_study();
Study automatic_study();
Study flaws_study();
Study combination_study();
Study detectability_study();

/// Lists the studies in the order of the page.
std::vector<Study> all_studies();

std::vector<Job> study_jobs(const Study& study, std::deque<Workspace>& workspaces);

/// Writes studies.md if these are all the studies, and else a page named after them. Returns its
/// path.
Path write_studies(const std::vector<Study>& studies, std::deque<Workspace>& workspaces);

/// A reconstruction's numbers: status, iterations, seconds, residual and tv.
Json summary_json(const Result& result, Shape shape);

/// A number of a trial's result, as text.
std::string fixed(const Json& number, int decimals);

}  // namespace suptomo
