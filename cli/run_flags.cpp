#include "cli/run_flags.hpp"

#include "cli/numbers.hpp"
#include "cli/parameter_flags.hpp"
#include "runs/run_wording.hpp"

namespace suptomo {

void RunFlags::define(CLI::App& command) {
  command_ = &command;
  for (CLI::Option* option : {
           command
               .add_option(
                   "--out", out_,
                   "The folder for image.npy, image.png, report.html, history.csv and run.json")
               ->required()
               ->type_name("DIR"),
           command.add_option("--window", window_, "Black and white of image.png [from the image]")
               ->type_name("LO:HI"),
           command.add_flag("--tiff", recording_.tiff, "Write image.tif too"),
           add_number(command, "--save-every", recording_.save_every,
                      "Keep every N-th iterate in iterates/"),
           add_number(command, "--checkpoint-every", recording_.checkpoint_seconds,
                      "Seconds between checkpoints"),
           command.add_flag("--resume", resume_, "Go on from the folder's checkpoint"),
       }) {
    option->group("Output");
  }
  define_parameters(command, MethodOptions{});
  command.add_option("--weights", weights_, "An image of weights for the squared norm [1]")
      ->type_name("FILE")
      ->group("Parts");
}

MethodOptions RunFlags::options(Shape shape, CriterionKind criterion) const {
  return options(given_parameters(*command_, MethodOptions{}), shape, criterion);
}

MethodOptions RunFlags::options(const GivenParameters& given, Shape shape,
                                CriterionKind criterion) const {
  MethodOptions options{.criterion = criterion};
  apply_parameters(given, options);
  if (!weights_.empty()) {
    require(options.criterion == CriterionKind::squared_norm,
            "--weights would have no effect: it needs --criterion squared-norm");
    options.weights = read_array(weights_).values;
    require_size(weights_, options.weights, shape.size());
  }
  options.validate();
  return options;
}

Recording RunFlags::recording() const {
  require(!out_.empty(), "--out is empty: name a folder");
  require_nonnegative("checkpoint-every", recording_.checkpoint_seconds);
  Recording recording = recording_;
  recording.folder = out_;
  recording.resume = resume_ ? Resume::strictly : Resume::never;
  if (!window_.empty()) {
    const auto [black, white] = parse_interval(window_).value_or(std::pair(0, 0));
    require(black < white, "--window is {}: give LO:HI, with LO below HI", excerpt(window_));
    recording.window = Window{black, white};
  }
  return recording;
}

ExitCode report_run(const Json& record, Console& console) {
  const std::string status = record.at("status");
  const int iterations = record.at("iterations");
  console.result(
      fmt::format("{}: Res {:.6g}, TV {:.6g}{}, {} iterations, {:.2f} s\n", status,
                  record.at("residual").get<double>(), record.at("tv").get<double>(),
                  record.contains("lower_bound")
                      ? fmt::format(" (at least {:.6g})", record.value("lower_bound", 0.0))
                      : "",
                  iterations, record.at("seconds").get<double>()));
  if (status == to_string(Status::interrupted)) {
    console.warn("interrupted: the last image is written, and --resume goes on from there");
    return ExitCode::interrupted;
  }
  const bool stalled = status == to_string(Status::stalled);
  if (!stalled && status != to_string(Status::iteration_limit)) {
    return ExitCode::done;
  }
  const Json& warnings = record.at("warnings");
  if (!warnings.empty() && warnings.back().at("code") == "blank") {
    return ExitCode::epsilon_missed;  // That warning has said why.
  }
  if (record.value("proximity", 0.0) <= record.value("epsilon", -1.0)) {
    console.warn(fmt::format(
        "the image fits the data, but the method had not finished after {} iterations: give a "
        "larger --max-iterations with --resume",
        iterations));
    return ExitCode::epsilon_missed;
  }
  const std::string goal = record.contains("epsilon")
                               ? fmt::format("epsilon {:.4g}", record.value("epsilon", 0.0))
                               : "convergence";
  console.warn(fmt::format(
      "{} was not reached: the proximity is {:.4g} after {} iterations. {}", goal,
      record.value("proximity", 0.0), iterations,
      stalled ? "It has stopped falling: give a larger --epsilon, or check the geometry and --lower"
              : "Give a larger --epsilon, or a larger --max-iterations with --resume; or "
                "--lower=-inf if the solution can be negative"));
  return ExitCode::epsilon_missed;
}

ExitCode report_bounds(const Json& record, Console& console) {
  const std::string status = record.at("status");
  console.result(fmt::format("{}: objective {:.6g}, violation {:.3g}, {} iterations, {:.2f} s\n",
                             status, number_in(record, "objective"), number_in(record, "violation"),
                             record.value("iterations", 0), number_in(record, "seconds")));
  for (const Json& warning : record.at("warnings")) {
    console.warn(warning.value("message", ""));
  }
  if (status == to_string(Status::interrupted)) {
    console.warn("interrupted: the last iterate is written, and --resume goes on from there");
    return ExitCode::interrupted;
  }
  return status == to_string(Status::compatible) ? ExitCode::done : ExitCode::epsilon_missed;
}

}  // namespace suptomo
