#include "cli/numbers.hpp"
#include "cli/run_flags.hpp"
#include "io/matrix_market.hpp"

namespace suptomo {
namespace {

class SolveCommand final : public Command {
 public:
  CLI::App* define(CLI::App& program) override {
    CLI::App* command = add_command(program, "solve", "Superiorize any linear system.",
                                    "matrix.mtx rhs.txt --shape 64x64 --epsilon 0.1 --out result");
    command->add_option("MATRIX", matrix_, "A Matrix Market file")->required()->type_name("");
    command->add_option("RHS", data_, "The right-hand side: Matrix Market, NumPy or text")
        ->required()
        ->type_name("");
    command
        ->add_option("--shape", shape_,
                     "The unknowns as an image; without it the criterion is none")
        ->type_name("ROWSxCOLS");
    add_number(*command, "--views", views_,
               "Cut the rows into this many groups, for blocks and subsets");
    run_.define(*command);
    return command;
  }

  ExitCode run(Console& console) override {
    Recording recording = run_.recording();
    const StoredMatrix matrix = read_matrix_market(matrix_);
    const Vector data = read_right_hand_side(data_);
    require(data.size() == matrix.rows(),
            "{} has {} values, but {} has {} rows: give one value for each row", data_, data.size(),
            matrix_, matrix.rows());
    const Shape shape = image_shape(matrix.cols());
    const MethodOptions options =
        run_.options(shape, shape_.empty() ? CriterionKind::none : CriterionKind::tv);
    const bool generic = options.method == Method::automatic || options.method == Method::paper;
    const bool varies = !generic || options.criterion <= CriterionKind::huber_tv;
    require(options.method != Method::fbp,
            "--method fbp needs a scan's geometry: use reconstruct, or another method");
    require(!varies || std::min(shape.rows, shape.columns) > 1,
            "total variation needs an image: give --shape with at least 2 rows and 2 columns");
    if (shape_.empty() && options.criterion == CriterionKind::none) {
      console.note(
          "there is no criterion, so this only fits the data; --shape gives total variation");
    }
    recording.source = {{"matrix", matrix_}, {"rhs", data_}};
    const MatrixOperator system(matrix, static_cast<int>(std::min<Index>(views_, matrix.rows())));
    Console::catch_signals();
    return report_run(
        record_run(system, checksum(read_file(matrix_)), data, shape, options, recording, console),
        console);
  }

 private:
  [[nodiscard]] Shape image_shape(Index unknowns) const {
    if (shape_.empty()) {
      return {1, static_cast<int>(unknowns)};
    }
    const std::vector<std::string_view> sides = split(shape_, 'x');
    require(sides.size() == 2, "--shape is {}: give ROWSxCOLS, as in 64x64", excerpt(shape_));
    const Shape shape{parse_flag<int>("--shape", sides[0]), parse_flag<int>("--shape", sides[1])};
    require(shape.size() == unknowns,
            "--shape {} has {} pixels, but {} has {} columns: give a shape that fits", shape_,
            shape.size(), matrix_, unknowns);
    return shape;
  }

  std::string matrix_;
  std::string data_;
  std::string shape_;
  int views_ = 16;
  RunFlags run_;
};

}  // namespace

std::unique_ptr<Command> solve_command() { return std::make_unique<SolveCommand>(); }

}  // namespace suptomo
