#include "cli/run_flags.hpp"
#include "cli/setting_flags.hpp"
#include "io/data_file.hpp"
#include "io/formats/matrix_market.hpp"
#include "runs/system_run.hpp"

namespace suptomo {
namespace {

class SolveCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command =
        add_command(program, "solve", "Superiorize any linear equations or inequalities.",
                    "matrix.mtx rhs.txt --shape 64x64 --epsilon 0.1 --out result");
    command
        ->add_option("MATRIX", matrix_, "Matrix Market, perhaps gzipped, SciPy's .npz, or MATLAB")
        ->required()
        ->type_name("");
    command->add_option("RHS", data_, "The right-hand side: Matrix Market, NumPy or text")
        ->type_name("");
    command
        ->add_option("--at-least", at_least_,
                     "Solve inequalities, with these lower bounds on the rows")
        ->type_name("FILE");
    command->add_option("--at-most", at_most_, "And with these upper bounds; inf is no bound")
        ->type_name("FILE");
    command->add_option("--cost", cost_, "Steer toward a low sum of these costs times the unknowns")
        ->type_name("FILE");
    command
        ->add_option("--shape", shape_,
                     "The unknowns as an image, or a volume with three lengths; without it the "
                     "criterion is none")
        ->type_name("ROWSxCOLS");
    run_.define(*command);
    add_flags(*command, settings_of(request_));
    return command;
  }

  ExitCode run(Console& console) override {
    Recording recording = run_.recording();
    recording.source = {{"matrix", matrix_}};
    StoredMatrix matrix = read_matrix(matrix_);
    const auto read = [&](const char* key, const std::string& file,
                          Vector (*read_file)(const Path&), bool is_cost = false) {
      if (file.empty()) {
        return Vector();
      }
      recording.source[key] = file;
      Vector values = read_file(file);
      const Index needed = is_cost ? matrix.cols() : matrix.rows();
      require(values.size() == needed,
              "{0} has {1} values, but {2} has {3} {4}s: give one value for each {4}", file,
              values.size(), matrix_, needed, is_cost ? "column" : "row");
      return values;
    };
    request_.data = read("rhs", data_, read_right_hand_side);
    request_.at_least = read("at_least", at_least_, read_bounds);
    request_.at_most = read("at_most", at_most_, read_bounds);
    request_.cost = read("cost", cost_, read_right_hand_side, true);
    request_.shape = image_shape(matrix.cols());

    // A checkpoint of release 1.0 knows its matrix by the checksum of the file.
    const Path file = split_file_and_name(matrix_).file;
    const std::string identity =
        is_matrix_market(file) ? checksum(read_file(file)) : checksum(matrix);
    const int views = request_.views_of(matrix.rows());
    const MatrixOperator system(matrix.markAsRValue(), views);
    Console::catch_signals();
    const RunRecord record = record_system(system, identity, request_, recording, console);
    return request_.has_inequalities() ? report_bounds(record, console)
                                       : report_run(record, console);
  }

 private:
  [[nodiscard]] std::vector<int> image_shape(Index unknowns) const {
    if (shape_.empty()) {
      return {};
    }
    const std::vector<std::string_view> sides = split(shape_, 'x');
    require(sides.size() == 2 || sides.size() == 3,
            "--shape is {}: give ROWSxCOLS, as in 64x64, or SLICESxROWSxCOLS", excerpt(shape_));
    std::vector<int> lengths;
    double pixels = 1;
    for (const std::string_view side : sides) {
      pixels *= lengths.emplace_back(parse_flag<int>("--shape", side));
    }
    require(pixels == static_cast<double>(unknowns),
            "--shape {} has {} pixels, but {} has {} columns: give a shape that fits", shape_,
            pixels, matrix_, unknowns);
    return lengths;
  }

  std::string matrix_;
  std::string data_;
  std::string at_least_;
  std::string at_most_;
  std::string cost_;
  std::string shape_;
  SystemRequest request_;
  RunFlags run_;
};

}  // namespace

std::unique_ptr<Command> solve_command() { return std::make_unique<SolveCommand>(); }

}  // namespace suptomo
