#include "experiments/campaign.hpp"

#include <set>

#include "core/require.hpp"
#include "experiments/report/report.hpp"
#include "io/text.hpp"

namespace suptomo {

std::vector<std::string> experiment_names() {
  std::vector<std::string> names = {"all", "studies", "fig1a"};
  for (const Run& run : all_runs()) {
    names.push_back(run.name);
  }
  for (const Figure& figure : all_figures()) {
    names.push_back(figure.name);
  }
  for (const Study& study : all_studies()) {
    names.push_back(study.name);
  }
  return names;
}

Campaign::Campaign(const std::vector<std::string>& names, const std::vector<std::uint64_t>& seeds,
                   const Path& root, bool small)
    : root_(root),
      study_places_(root, seeds.empty() ? std::vector<std::uint64_t>{1, 2, 3, 4, 5} : seeds,
                    small) {
  for (const std::string& name : names) {
    select(name);
  }
  for (const std::uint64_t seed : seeds.empty() ? std::vector<std::uint64_t>{1} : seeds) {
    workspaces_.emplace_back(root, Setup{seed, small});
  }

  std::set<std::string> planned;
  const auto plan = [&](Job job) {
    if (planned.insert(job.name).second) {
      jobs_.push_back(std::move(job));
    }
  };
  for (Workspace& workspace : workspaces_) {
    for (const Run& run : runs_) {
      plan(workspace.job(run));
    }
  }
  for (const Study& study : studies_) {
    for (Job& job : study_jobs(study, study_places_)) {
      plan(std::move(job));
    }
  }
}

void Campaign::add_run(const Run& run) {
  if (std::ranges::count(runs_, run.name, &Run::name) == 0) {
    runs_.push_back(run);
  }
}

void Campaign::select(const std::string& name) {
  const std::vector<std::string> known = experiment_names();
  if (std::ranges::count(known, name) == 0) {
    refuse("there is no experiment {}: did you mean '{}'?", excerpt(name),
           nearest_name(name, {known.begin(), known.end()}));
  }
  whole_report_ = whole_report_ || name == "all";
  phantom_panel_ = phantom_panel_ || name == "fig1" || name == "fig1a";
  for (const Figure& figure : all_figures()) {
    for (const Run& run : figure.runs) {
      if (name == "all" || name == figure.name || name == run.name) {
        add_run(run);
      }
    }
  }
  for (const Study& study : all_studies()) {
    if ((name == "studies" || name == study.name) &&
        std::ranges::count(studies_, study.name, &Study::name) == 0) {
      studies_.push_back(study);
    }
  }
}

void Campaign::write_panels(Workspace& workspace) {
  FileSet files;
  if (phantom_panel_) {
    files.add(root_ / "figures/fig1a.png",
              png_bytes(panel(workspace.phantom(), workspace.setup())));
  }
  for (const Run& run : runs_) {
    files.add(root_ / "figures" / (run.name + ".png"),
              png_bytes(panel(workspace.outcome(run), workspace.setup())));
  }
  files.commit();
}

Campaign::Gathered Campaign::gather(Watcher& watcher) {
  Gathered gathered;
  for (Workspace& workspace : workspaces_) {
    workspace.save_data(runs_);
    // The report and its pictures are those of seed 1.
    const bool pictured = workspace.setup().seed == 1;
    if (pictured && whole_report_) {
      const std::optional<Validation> validation = update_report(workspace);
      watcher.note(fmt::format("{} {}", (root_ / "README.md").string(),
                               validation ? "is written" : "is up to date"));
      gathered = validation ? Gathered{validation->rows(), validation->failures()} : gathered;
      continue;
    }
    if (pictured) {
      write_panels(workspace);
    }
    for (const Outcome* outcome : outcomes_of(workspace, runs_)) {
      gathered.table.push_back({outcome->run.name, fmt::format("seed {}", workspace.setup().seed),
                                fmt::format("Res {:.4f}", outcome->residual),
                                fmt::format("TV {:.1f}", outcome->tv)});
    }
  }
  if (!studies_.empty()) {
    watcher.note(fmt::format("{} is written", write_studies(studies_, study_places_).string()));
  }
  return gathered;
}

}  // namespace suptomo
