#include "runs/suite/suite.hpp"

#include <numeric>
#include <set>

namespace suptomo {
namespace {

/// Passes on only the warnings.
class WarningWatcher final : public Watcher {
 public:
  explicit WarningWatcher(Watcher& watcher) : watcher_(watcher) {}
  void warn(std::string_view message) override { watcher_.warn(message); }

 private:
  Watcher& watcher_;
};

/// Counts the runs of each method that have one kind of trouble, and keeps the first one's message.
class Troubles {
 public:
  void add(const std::string& method, const std::string& kind, const std::string& first_message) {
    ++found_.try_emplace({method, kind}, 0, first_message).first->second.first;
  }

  [[nodiscard]] std::vector<std::string> lines() const {
    std::vector<std::string> all;
    all.reserve(found_.size());
    for (const auto& [key, found] : found_) {
      const auto& [count, message] = found;
      all.push_back(count > 1 ? fmt::format("{} (and {} more such runs)", message, count - 1)
                              : message);
    }
    return all;
  }

 private:
  std::map<std::pair<std::string, std::string>, std::pair<int, std::string>> found_;
};

std::optional<double> given_epsilon(const Variant& scan) {
  const Choice* given = scan.find("epsilon");
  if (given == nullptr) {
    return std::nullopt;
  }
  return with_lines(scan, [&] {
    const auto epsilon = parse_flag<double>("epsilon", given->value);
    require_nonnegative("epsilon", epsilon);
    return epsilon;
  });
}

}  // namespace

Suite::Suite(ExperimentFile file, const Path& folder, Path out, Watcher& watcher,
             OwnFunctions* functions)
    : file_(std::move(file)), out_(std::move(out)) {
  const Path home = folder.empty() ? "." : folder;
  WarningWatcher quiet(watcher);
  for (const Variant& method : file_.methods) {
    methods_.emplace_back(method, home, functions);
  }
  std::vector<Round> rounds;
  for (const Variant& variant : file_.scans) {
    check_interruption();
    const SuiteScan& scan = scans_.emplace_back(variant, home, out_, quiet);
    for (const SuiteMethod& method : methods_) {
      method.check(scan, given_epsilon(variant).has_value());
    }
    for (const std::uint64_t seed : file_.seeds) {
      rounds.push_back({scans_.size() - 1, seed});
    }
  }
  // Methods that differ only in their names share their runs.
  std::vector<std::size_t> distinct;
  std::set<std::string> seen;
  for (std::size_t method = 0; method < methods_.size(); ++method) {
    if (seen.insert(methods_[method].name()).second) {
      distinct.push_back(method);
    }
  }
  // A common ε ties the methods of a round together. Without one, jobs that run side by side are of
  // different rounds, so that neither waits for the other's scan.
  for (std::size_t first = 0; first < (file_.finds_common_epsilon ? 1 : distinct.size()); ++first) {
    for (const Round& round : rounds) {
      add_job(round, file_.finds_common_epsilon ? distinct : std::vector{distinct[first]});
    }
  }
}

std::string Suite::label_of(Round round, const Variant* method) const {
  std::vector<std::string> parts = {method != nullptr ? method->label() : "",
                                    file_.scans[round.scan].label(),
                                    fmt::format("seed {}", round.seed)};
  std::erase(parts, "");
  return fmt::to_string(fmt::join(parts, ", "));
}

SuiteRun Suite::run_of(Round round, std::size_t method, std::optional<double> epsilon) {
  return {scans_[round.scan],
          methods_[method],
          round.seed,
          methods_[method].takes_epsilon() ? epsilon : std::nullopt,
          file_.finds_common_epsilon,
          out_,
          label_of(round, &file_.methods[method])};
}

std::optional<double> Suite::common_epsilon(Round round) {
  std::optional<double> largest = given_epsilon(file_.scans[round.scan]);
  for (std::size_t method = 0; file_.finds_common_epsilon && method < methods_.size(); ++method) {
    const Json residual = run_of(round, method, std::nullopt).measures().value("residual", Json());
    if (methods_[method].fits_data() && residual.is_number()) {
      largest = std::max(largest.value_or(0), residual.get<double>());
    }
  }
  return largest;
}

void Suite::add_job(Round round, const std::vector<std::size_t>& methods) {
  // This calls visit(run) for each run in its turn, until that gives a reason to stop.
  const auto for_each_run = [=, this](const auto& visit) -> std::optional<std::string> {
    for (const bool is_final : {false, true}) {
      const std::optional<double> epsilon = is_final ? common_epsilon(round) : std::nullopt;
      for (const std::size_t method :
           is_final || file_.finds_common_epsilon ? methods : std::vector<std::size_t>()) {
        if (std::optional<std::string> reason = visit(run_of(round, method, epsilon))) {
          return reason;
        }
      }
    }
    return std::nullopt;
  };
  const auto perform = [=](Watcher& watcher) {
    for_each_run([&](const SuiteRun& run) {
      if (run.why_unfinished()) {
        run.perform(watcher);
      }
      return std::optional<std::string>();
    });
  };
  const SuiteScan& scan = scans_[round.scan];
  jobs_.push_back(
      {label_of(round, file_.finds_common_epsilon ? nullptr : &file_.methods[methods.front()]),
       [=] { return for_each_run(std::mem_fn(&SuiteRun::why_unfinished)); }, perform,
       threads_for_slice(scan.grid().voxels(), scan.geometry().plane.shape().size())});
}

std::vector<std::string> Suite::notes() const {
  const bool has_epsilon = file_.scans.front().find("epsilon") != nullptr;
  if (!file_.finds_common_epsilon && !has_epsilon) {
    return {"Each method stopped by its own rule, so their Res may differ."};
  }
  std::vector<std::string> notes = {
      has_epsilon ? "The methods were told to stop at the file's ε."
                  : "Each method first ran by its own rule. The largest Res among those that "
                    "iterate was then the ε of all, for each scan and seed."};
  std::set<std::string> exempt;
  for (std::size_t method = 0; method < methods_.size(); ++method) {
    if (!methods_[method].takes_epsilon()) {
      exempt.insert(file_.methods[method].name);
    }
  }
  if (!exempt.empty()) {
    notes.push_back(
        fmt::format("These cannot be stopped at a given Res, and kept their own rule: {}.",
                    fmt::join(exempt, "; ")));
  }
  return notes;
}

ExperimentResults Suite::results() {
  ExperimentResults results{.file = file_, .out = out_, .notes = notes()};
  Troubles doubts;
  Troubles failures;
  for (std::size_t scan = 0; scan < scans_.size(); ++scan) {
    results.windows.push_back(scans_[scan].window());
    for (std::size_t method = 0; method < methods_.size(); ++method) {
      results.cases.push_back({scan, method, file_.scans[scan].swept});
      results.cases.back().setting.merge(SweptValues(file_.methods[method].swept));
    }
    for (const std::uint64_t seed : file_.seeds) {
      const std::optional<double> epsilon = common_epsilon({scan, seed});
      for (Case& each : std::span(results.cases).last(methods_.size())) {
        const SuiteRun run = run_of({scan, seed}, each.method, epsilon);
        Json& measured = each.runs.emplace_back(run.measures());
        measured["folder"] = run.folder().generic_string();
        const Variant& method = file_.methods[each.method];
        const std::string label = label_of({scan, seed}, &method) + ": ";
        const std::string status = measured.value("status", "");
        if (measured.contains("failure")) {
          failures.add(method.name, status, label + measured.value("failure", ""));
        } else if (status == to_string(Status::stalled) ||
                   status == to_string(Status::iteration_limit)) {
          doubts.add(
              method.name, status,
              fmt::format("{}the run ended short of its goal, with the status {}", label, status));
        }
        for (const auto& [code, message] :
             measured.value("warnings", std::map<std::string, std::string>())) {
          doubts.add(method.name, code, label + message);
        }
      }
    }
  }
  results.warnings = doubts.lines();
  results.failures = failures.lines();
  return results;
}

}  // namespace suptomo
