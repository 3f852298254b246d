#include "runs/slurm.hpp"

#include <climits>

#include "core/require.hpp"
#include "io/system/process.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

/// Slurm expands % in a log's name, unless the name has a backslash.
std::string literal_in_log_name(std::string_view path) {
  return doubling(path.find('\\') != std::string_view::npos ? '\\' : '%', path);
}

/// sbatch takes -a, and any start of --array that is not ambiguous.
bool sets_array(std::string_view option) {
  const std::string_view name = option.substr(0, option.find_first_of("= "));
  return option.starts_with("-a") ||
         (name.size() >= 4 && std::string_view("--array").starts_with(name));
}

/// Asks Slurm for the most tasks that an array may have. It gives nothing where there is no Slurm.
std::optional<int> largest_array() {
  std::string settings;
  try {
    settings = run_process({"scontrol", "show", "config"}).output;
  } catch (const OutputError&) {
    return std::nullopt;
  }
  std::optional<int> largest;
  for (const std::string_view key : {"MaxArraySize", "max_array_tasks"}) {
    if (const std::size_t at = settings.find(key); at != std::string::npos) {
      const std::size_t first =
          std::min(settings.find_first_not_of(" =", at + key.size()), settings.size());
      const double limit =
          parse_number(settings.substr(first, settings.find_first_of(",\n", first) - first))
              .value_or(4e6);
      largest = std::min(largest.value_or(INT_MAX), static_cast<int>(std::min(limit, 4e6)));
    }
  }
  return largest;
}

std::string submission_script(const SlurmRequest& request, const std::string& command, int tasks,
                              const Path& logs) {
  const std::string go = fmt::format(
      "#!/bin/sh\ncd {} || exit\nexport "
      "SLURM_CPUS_PER_TASK=\"${{SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}}\"\nexec {}",
      shell_word(std::filesystem::current_path().string()), command);
  std::string end = "END";
  while (go.find(end) != std::string::npos) {
    end += '_';
  }
  std::string options;
  for (const std::string& option : request.sbatch_options) {
    options += " " + shell_word(option);
  }
  return fmt::format(R"(#!/bin/sh
set -e
unset SBATCH_ARRAY_INX
mkdir -p {logs}
array=$(sbatch --parsable --job-name=suptomo --requeue --open-mode=append --output={pattern}/%A_%a.log{options} --array=0-{last} <<'{end}'
{go} --shard="$SLURM_ARRAY_TASK_ID/{tasks}"
{end}
)
array=${{array%%;*}}
echo "array $array"
gather=$(sbatch --parsable --job-name=suptomo-gather --output={pattern}/%j_gather.log{options} --dependency="afterany:$array" <<'{end}'
{go} --gather
{end}
)
echo "gather ${{gather%%;*}}"
)",
                     fmt::arg("logs", shell_word(absolute(logs).string())),
                     fmt::arg("pattern", shell_word(literal_in_log_name(absolute(logs).string()))),
                     fmt::arg("options", options), fmt::arg("last", tasks - 1),
                     fmt::arg("tasks", tasks), fmt::arg("go", go), fmt::arg("end", end));
}

}  // namespace

void submit_jobs(const SlurmRequest& request, const std::string& command, std::size_t jobs,
                 const Path& out, Watcher& watcher,
                 const std::function<void(std::string_view)>& print) {
  require(std::ranges::none_of(request.sbatch_options, sets_array),
          "--sbatch sets --array, which suptomo sets itself: give the array's size as --tasks N");
  int tasks = request.tasks.value_or(std::clamp(static_cast<int>(jobs), 1, default_tasks));
  require_within("tasks", tasks, 1, 4e6);
  if (const int largest = largest_array().value_or(tasks); largest < tasks) {
    require(largest > 0,
            "this Slurm has job arrays turned off: submit shards yourself, with --shard I/N");
    watcher.note(fmt::format(
        "Slurm's MaxArraySize allows {} tasks, so the jobs are shared among that many", largest));
    tasks = largest;
  }
  const std::string script = submission_script(request, command, tasks, out / "runs/logs");
  if (request.only_prints) {
    print(script);
    return;
  }
  const ProcessResult submitted = run_process({"sh"}, script);
  print(submitted.output);
  if (submitted.exit_code != 0) {
    throw OutputError(fmt::format("Slurm did not take the jobs ({}): check sbatch and its options",
                                  fmt::join(split(trim(submitted.errors), '\n'), "; ")));
  }
}

}  // namespace suptomo
