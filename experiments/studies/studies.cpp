#include "experiments/studies/studies.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiments/report/report.hpp"
#include "experiments/studies/sweeps.hpp"
#include "runs/version.hpp"

namespace suptomo {
namespace {

Path trial_file(const StudyPlaces& places, const Study& study, const Trial& trial) {
  return places.root() / "runs/studies" / study.name / (trial.name + ".json");
}

Job trial_job(const StudyPlaces& places, const Study& study, const Trial& trial) {
  const std::string name = study.name + "/" + trial.name;
  const Path file = trial_file(places, study, trial);
  const Setup setup{.small = places.small()};
  const auto check = [=]() -> std::optional<std::string> {
    Json kept = read_object(file);
    if (kept.empty()) {
      return "is missing";
    }
    return kept["code"] == study_code && kept["small"] == setup.small
               ? std::nullopt
               : std::optional<std::string>("is stale");
  };
  const auto perform = [=](Watcher& watcher) {
    watcher.note(name);
    const Json result =
        trial.compute(setup, {[&](const Iteration& /*iteration*/) {
                        return watcher.stop_requested() ? throw Interrupted() : true;
                      }});
    write_file(file, to_text({{"format", record_format},
                              {"code", study_code},
                              {"small", setup.small},
                              {"result", result}}));
  };
  return {name, check, perform};
}

std::string named_file(const std::vector<Study>& studies) {
  Row names;
  std::ranges::transform(studies, std::back_inserter(names), &Study::name);
  return fmt::format("study-{}.md", fmt::join(names, "-"));
}

/// Gives the line by which a page says what has made it.
std::string stamp_of(const std::vector<Study>& studies) {
  std::string source(study_code);
  for (const Study& study : studies) {
    source += study.experiment;
  }
  return fmt::format("<!-- made by code {} -->", checksum(source));
}

Path write_page(const std::vector<Study>& studies, const Path& file, const Row& links,
                StudyPlaces& places) {
  Page page;
  page.heading("Studies", 1);
  page.caption(stamp_of(studies));
  page.paragraph(
      fmt::format("`make studies` writes this page; {}. The paper's own experiments are in [the "
                  "report](README.md).{}",
                  markdown_text(machine_description()),
                  places.small() ? " **This is the small trial setup.**" : ""));
  if (!links.empty()) {
    page.paragraph(
        fmt::format("These studies have pages of their own: {}.", fmt::join(links, ", ")));
  }
  for (const Study& study : studies) {
    if (!study.experiment.empty()) {
      const ExperimentResults results = places.suite_of(study).results();
      write_sweep(page, study.name, results);
      continue;
    }
    StudyResults results{places.of(study), {}};
    for (Workspace* workspace : results.workspaces) {
      if (!study.runs.empty()) {
        workspace->save_data(study.runs);
      }
    }
    for (const Trial& trial : study.trials) {
      results.trials.push_back(read_object(trial_file(places, study, trial)).at("result"));
    }
    study.write(page, results);
  }
  page.save(places.root(), file);
  return places.root() / file;
}

}  // namespace

std::vector<Workspace*> StudyPlaces::of(const Study& study) {
  std::vector<Workspace*> found;
  const auto add = [&](const Setup& setup) {
    found.push_back(&workspaces_.try_emplace(setup.label(), root_, setup).first->second);
  };
  for (const Assumptions& assumptions : study.assumptions) {
    add({seeds_.front(), small_, assumptions});
  }
  for (std::size_t index = 0; study.assumptions.empty() && index < seeds_.size(); ++index) {
    add({seeds_[index], small_});
  }
  return found;
}

Suite& StudyPlaces::suite_of(const Study& study) {
  Watcher silent;
  const ExperimentFile file = parse_experiment(study.experiment);
  return suites_
      .try_emplace(study.name, small_ ? made_small(file) : file, Path(),
                   root_ / "runs/studies" / study.name, silent)
      .first->second;
}

std::vector<Study> all_studies() {
  const auto sweep = [](const char* name, std::string_view text) {
    return Study{.name = name, .experiment = text};
  };
  const auto apart = [](Study study) {
    study.has_own_page = true;
    return study;
  };
  return {apart(spread_study()),
          apart(assumptions_study()),
          apart(interleaving_study()),
          apart(sweep("automatic", automatic_experiment)),
          apart(sweep("flaws", flaws_experiment)),
          apart(sweep("cone", cone_experiment)),
          apart(sweep("emission", emission_experiment)),
          apart(planning_study()),
          apart(seismic_study()),
          sweep("blob-step", blob_step_experiment),
          race_study(),
          sweep("combinations", combinations_experiment),
          detectability_study()};
}

std::vector<Job> study_jobs(const Study& study, StudyPlaces& places) {
  if (!study.experiment.empty()) {
    std::vector<Job> jobs = places.suite_of(study).jobs();
    std::ranges::for_each(jobs, [&](Job& job) { job.name.insert(0, study.name + "/"); });
    return jobs;
  }
  std::vector<Job> jobs;
  for (Workspace* workspace : places.of(study)) {
    for (const Run& run : study.runs) {
      jobs.push_back(workspace->job(run));
    }
  }
  for (const Trial& trial : study.trials) {
    jobs.push_back(trial_job(places, study, trial));
  }
  return jobs;
}

Path write_studies(const std::vector<Study>& studies, StudyPlaces& places) {
  Path written;
  std::vector<Study> shared;
  for (const Study& study : studies) {
    if (study.has_own_page) {
      written = write_page({study}, named_file({study}), {}, places);
    } else {
      shared.push_back(study);
    }
  }
  Row links;
  std::vector<Study> all_shared;
  for (const Study& study : all_studies()) {
    if (study.has_own_page) {
      links.push_back(fmt::format("[{}]({})", study.name, named_file({study})));
    } else {
      all_shared.push_back(study);
    }
  }
  if (shared.size() == all_shared.size()) {
    return write_page(all_shared, "studies.md", links, places);
  }
  // A script may rely on one page that is named after all the studies it asked for.
  return shared.empty() && studies.size() == 1
             ? written
             : write_page(studies, named_file(studies), {}, places);
}

std::vector<std::string> stale_studies(const Path& root) {
  std::map<std::string, std::vector<Study>> pages;
  for (const Study& study : all_studies()) {
    pages[study.has_own_page ? named_file({study}) : "studies.md"].push_back(study);
  }
  std::vector<std::string> lines;
  for (const auto& [name, studies] : pages) {
    if (std::error_code ignored;
        exists(root / name, ignored) &&
        read_file(root / name).find(stamp_of(studies)) == std::string::npos) {
      lines.push_back(fmt::format("{}{} is stale: it was made with other code", name,
                                  studies.front().name == "spread" ? ", with seeds.csv," : ""));
    }
  }
  return lines;
}

Json summary_json(const Result& result, Shape shape) {
  return {{"status", to_string(result.summary.status)},
          {"iterations", result.summary.iterations},
          {"seconds", result.summary.seconds},
          {"residual", result.summary.proximity},
          {"tv", TotalVariation(shape).value(result.image)}};
}

std::string fixed(const Json& number, int decimals) {
  return number.is_number() ? fmt::format("{:.{}f}", number.get<double>(), decimals) : "none";
}

}  // namespace suptomo
