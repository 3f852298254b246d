#pragma once

// Studies beyond the paper's figures. Each is defined by a file here, or by an experiment file.

#include "experiments/report/page.hpp"
#include "experiments/workspace.hpp"
#include "runs/suite/suite.hpp"

namespace suptomo {

/// A computation whose result is a few numbers, kept in runs/studies/ until the code changes.
struct Trial {
  std::string name;
  std::function<Json(const Setup& setup, const Monitor& monitor)> compute;
};

struct StudyResults {
  /// There is one for each of the study's setups.
  std::vector<Workspace*> workspaces;
  /// The results, in the order of the study's trials.
  std::vector<Json> trials;
};

struct Study {
  std::string name;
  /// Runs of the paper that it needs in each of its setups.
  std::vector<Run> runs{};
  /// Its setups are these assumptions on the first seed. Without any, they are the seeds.
  std::vector<Assumptions> assumptions{};
  std::vector<Trial> trials{};
  void (*write)(Page& page, const StudyResults& results) = nullptr;
  /// It is no part of studies.md, so that it can be made anew without the hours that the others
  /// take.
  bool has_own_page = false;
  /// If the text of an experiment file is given, that is the whole study.
  std::string_view experiment{};
};

/// The workspaces of the studies, each made when it is first needed.
class StudyPlaces {
 public:
  StudyPlaces(Path root, std::vector<std::uint64_t> seeds, bool small)
      : root_(std::move(root)), seeds_(std::move(seeds)), small_(small) {}

  /// Gives a workspace for each of the study's setups.
  std::vector<Workspace*> of(const Study& study);
  /// Gives the runs of a study that is an experiment file.
  Suite& suite_of(const Study& study);
  [[nodiscard]] const Path& root() const { return root_; }
  [[nodiscard]] bool small() const { return small_; }

 private:
  Path root_;
  std::vector<std::uint64_t> seeds_;
  bool small_;
  std::map<std::string, Workspace> workspaces_;
  std::map<std::string, Suite> suites_;
};

Study spread_study();
Study assumptions_study();
Study interleaving_study();
Study race_study();
Study detectability_study();
Study planning_study();
Study seismic_study();

/// Lists the studies in the order of the page.
std::vector<Study> all_studies();

std::vector<Job> study_jobs(const Study& study, StudyPlaces& places);

/// Writes the own page of each study that has one. Then writes studies.md if all its studies are
/// among these, and else one page named after them. Returns the last page's path.
Path write_studies(const std::vector<Study>& studies, StudyPlaces& places);

/// Gives a line for each of the studies' pages in a folder that other code has made.
std::vector<std::string> stale_studies(const Path& root);

/// A reconstruction's numbers: status, iterations, seconds, residual and tv.
Json summary_json(const Result& result, Shape shape);

/// A number of a trial's result, as text.
std::string fixed(const Json& number, int decimals);

}  // namespace suptomo
