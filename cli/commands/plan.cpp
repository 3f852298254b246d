#include "cli/run_flags.hpp"
#include "cli/setting_flags.hpp"
#include "io/formats/matrix_market.hpp"
#include "runs/plans/plan_run.hpp"
#include "runs/record/earlier_files.hpp"

namespace suptomo {
namespace {

class PlanCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(
        program, "plan", "Plan radiotherapy. Research software, not for treating patients.",
        "A.mtx.gz --structures structures.csv --prescription prescription.csv --out plan");
    command
        ->add_option(
            "MATRIX", request_.matrix,
            "Doses, voxels by beamlets: Matrix Market, SciPy or MATLAB; or a case of matRad")
        ->type_name("");
    command->add_option("--structures", request_.structures, "A CSV of structure,row")
        ->type_name("FILE");
    command
        ->add_option("--prescription", request_.prescription,
                     "A CSV of structure,goal,dose,volume,weight [matRad's own goals]")
        ->type_name("FILE");
    command->add_flag("--example", example_,
                      "Plan a built-in case, and write its files to DIR/case");
    command
        ->add_option("--weights", weights_,
                     "Only measure these weights; 'stored' takes those of a matRad case")
        ->type_name("FILE");
    command
        ->add_option("--out", out_,
                     "The folder for the weights, the dose, its tables and histograms, report.html "
                     "and run.json")
        ->required()
        ->type_name("DIR");
    add_flags(*command, plan_settings(request_, given_));
    return command;
  }

  ExitCode run(Console& console) override {
    require(!out_.empty(), "--out is empty: name a folder");
    const BoundsOptions options = plan_options(given_, !weights_.empty());
    const PlanCase planned = chosen_case(console);
    for (const Warning& warning : planned.warnings) {
      console.warn(warning.message);
    }
    Console::catch_signals();
    FileSet files;
    RunRecord record;
    try {
      const std::optional<PlanSolution> given = measure_given_weights(planned, options);
      prepare_folder(out_);
      console.note("this is research software, and not for treating patients");
      record = add_plan_files(files, out_, planned, options,
                              given ? *given : run_plan(planned, options, console));
    } catch (const Interrupted&) {
      console.warn("interrupted: no plan is written");
      return ExitCode::interrupted;
    }
    if (example_) {
      add_case_files(files, Path(out_) / "case", planned);
    }
    publish_run(files, out_, record);
    return report_bounds(record, console);
  }

 private:
  PlanCase chosen_case(Console& console) const {
    if (!example_) {
      require(!request_.matrix.empty(), "there is no case: give a MATRIX, or try --example");
      return load_plan_case(request_, console);
    }
    require(
        request_.matrix.empty() && request_.structures.empty() && request_.prescription.empty() &&
            !request_.fractions,
        "--example is a whole case: leave it out, and give the files that it writes to DIR/case");
    return example_plan_case();
  }

  [[nodiscard]] std::optional<PlanSolution> measure_given_weights(
      const PlanCase& planned, const BoundsOptions& options) const {
    if (weights_.empty()) {
      return std::nullopt;
    }
    return judge_weights(
        planned, options,
        weights_ == "stored" ? stored_weights_of(planned) : read_right_hand_side(weights_));
  }

  GivenParameters given_;
  PlanRequest request_;
  bool example_ = false;
  std::string weights_;
  std::string out_;
};

}  // namespace

std::unique_ptr<Command> plan_command() { return std::make_unique<PlanCommand>(); }

}  // namespace suptomo
