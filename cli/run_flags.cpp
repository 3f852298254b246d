#include "cli/run_flags.hpp"

#include "cli/numbers.hpp"
#include "cli/setting_flags.hpp"
#include "runs/page/run_wording.hpp"

namespace suptomo {

void RunFlags::define(CLI::App& command) {
  for (CLI::Option* option : {
           command
               .add_option(
                   "--out", out_,
                   "The folder for image.npy, image.png, report.html, history.csv and run.json")
               ->required()
               ->type_name("DIR"),
           command.add_option("--window", window_, "Black and white of image.png [from the image]")
               ->type_name("LO:HI"),
           add_number(command, "--save-every", recording_.save_every,
                      "Keep every N-th iterate in iterates/"),
           add_number(command, "--checkpoint-every", recording_.checkpoint_seconds,
                      "Seconds between checkpoints"),
           command.add_flag("--resume", resume_, "Go on from the folder's checkpoint"),
       }) {
    option->group("Output");
  }
  Settings formats;
  append(formats, settings_of(output_), "Output");
  add_flags(command, formats);
}

Recording RunFlags::recording() const {
  require(!out_.empty(), "--out is empty: name a folder");
  require_nonnegative("checkpoint-every", recording_.checkpoint_seconds);
  Recording recording = recording_;
  recording.folder = out_;
  recording.formats = formats_of(output_);
  recording.resume = resume_ ? Resume::strictly : Resume::never;
  recording.window = parse_window(window_);
  return recording;
}

std::optional<Window> parse_window(const std::string& text) {
  if (text.empty()) {
    return std::nullopt;
  }
  const auto [black, white] = parse_interval(text).value_or(std::pair(0, 0));
  require(black < white, "--window is {}: give LO:HI, with LO below HI", excerpt(text));
  return Window{black, white};
}

ExitCode report_run(const RunRecord& record, Console& console) {
  const std::string_view status = to_string(record.status);
  const int iterations = record.iterations;
  console.result(fmt::format(
      "{}: {}TV {:.6g}{}, {} iterations, {:.2f} s\n", status,
      record.residual ? fmt::format("Res {:.6g}, ", record.residual.value_or(NAN)) : "",
      record.tv.value_or(NAN),
      record.lower_bound ? fmt::format(" (at least {:.6g})", record.lower_bound.value_or(0.0)) : "",
      iterations, record.seconds));
  if (record.status == Status::interrupted) {
    console.warn("interrupted: the last image is written, and --resume goes on from there");
    return ExitCode::interrupted;
  }
  if (const std::optional<Warning> shortfall = shortfall_of_run(record)) {
    console.warn(shortfall->message);
  }
  return fell_short(record.status) ? ExitCode::epsilon_missed : ExitCode::done;
}

ExitCode report_bounds(const RunRecord& record, Console& console) {
  const std::string_view status = to_string(record.status);
  console.result(fmt::format(
      "{}: objective {:.6g}{}, violation {:.3g}, {} iterations, {:.2f} s\n", status,
      record.objective.value_or(NAN),
      record.lower_bound ? fmt::format(" (at least {:.6g})", record.lower_bound.value_or(NAN)) : "",
      record.violation.value_or(NAN), record.iterations, record.seconds));
  if (record.reached_by == "primal-dual" && record.steered_objective) {
    console.note(
        fmt::format("superiorization reached {:.6g}, and a primal-dual run finished from there",
                    record.steered_objective.value_or(NAN)));
  }
  for (const Warning& warning : record.warnings) {
    console.warn(warning.message);
  }
  if (record.status == Status::interrupted) {
    console.warn("interrupted: the last iterate is written, and --resume goes on from there");
    return ExitCode::interrupted;
  }
  return record.status == Status::compatible ? ExitCode::done : ExitCode::epsilon_missed;
}

}  // namespace suptomo
