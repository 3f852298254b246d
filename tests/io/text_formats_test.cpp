#include "io/drawing/plot.hpp"
#include "io/formats/matrix_market.hpp"
#include "io/open_file.hpp"
#include "io/system/process.hpp"
#include "tests/support/testing.hpp"
#include "tomography/preprocess/counts.hpp"

namespace suptomo {
namespace {

std::string as_utf16(std::string_view ascii, std::string bytes) {
  for (const char letter : ascii) {
    bytes += {letter, '\0'};
  }
  return bytes;
}

TEST_CASE("a table reads the same however it was saved", "[io]") {
  const Scratch scratch;
  const std::string clean = "0.5,-2,30\n4,5.25,0\n";
  const std::string saved = GENERATE_COPY(
      as<std::string>{}, clean, "\xEF\xBB\xBF" + clean, as_utf16(clean, "\xFF\xFE"),
      as_utf16(clean, ""), "0.5,-2,30\r\n4,5.25,0", "0.5,-2,30\r4,5.25,0\r",
      "0,5;-2;30\n4;5,25;0\n", "sep=;\n0,5;-2;30;\n;;;\n4;5,25;0;\n", "0,5\t-2\t30\n4\t5,25\t0\n",
      "  0.5  -2  3e1\n 4  5.25  0\n", "Scan 7, caf\xE9\n\nray 0,ray 1,ray 2\n" + clean + "\n,,\n",
      "# note\n\"0,5\",\"-2\",\"30\"\n4,\"5,25\",0\n", "0.5, \u22122, +30\n4, 5.25, 0\n",
      ",0,1,2\n0,0.5,-2,30\n1,4,5.25,0\n");
  CAPTURE(saved);
  const Array array = read_array(scratch.file("a.csv", saved));
  REQUIRE(array.shape == Shape{2, 3});
  CHECK(array.values == (Vector(6) << 0.5, -2, 30, 4, 5.25, 0).finished());
}

TEST_CASE("a list reads the same as a row, a column, or with decimal commas", "[io]") {
  const Scratch scratch;
  const std::string saved = GENERATE(
      "0\n22.5\n45\n", "0,22.5,45", "angle\r\n0\r\n22,5\r\n45,0\r\n", "0;22,5;45\n",
      ",0\n0,0\n1,22.5\n2,45.0\n", "0.0D+00\n2.25d1\n45\n",
      "file,Angle (deg),time\na.tif,0,9:00\nb.tif,22.5,9:01\nc.tif,45,9:02\n",
      "# n THETA [deg] s\n7 0 1\n8 22.5 1\n9 45 1\n", "n;tilt;remark\n1;0;first\n2;22,5;\n3;45;\n",
      "name\ttheta\na b\t0\nc d\t22.5\ne f\t45\n");
  CAPTURE(saved);
  CHECK(read_angle_file(scratch.file("angles.txt", saved)).values ==
        std::vector<double>{0, 22.5, 45});
}

TEST_CASE("a table of angles gives their unit, and is not guessed at", "[io]") {
  const Scratch scratch;
  const auto read = [&](const char* text, const char* column = "") {
    return read_angle_file(scratch.file("log.csv", text) + column);
  };
  CHECK(read("Angle/RAD\n0\n1\n").radians == true);
  CHECK(read("x,theta_deg\n5.5,0\n5.5,1\n").radians == false);
  CHECK(!read("0\n1\n").radians.has_value());
  CHECK(read("5.5 7\n5.5 8\n", ":2").values == std::vector<double>{7, 8});
  CHECK(read("tilt,phi\n0.5,7\n0.5,8\n", ":phi").values == std::vector<double>{7, 8});
  CHECK_THROWS_WITH(read("5.5 7\n5.5 8\n"), Says("FILE:2"));
  CHECK_THROWS_WITH(read("tilt,phi\n0.5,7\n0.5,8\n"), Says("which column"));
  CHECK_THROWS_WITH(read("tilt,,phi\n0.5,1,7\n0.5,2,8\n"), Says("tilt, , phi"));
  CHECK_THROWS_WITH(read("file,angle\na,0.0x\nb,1.5\nc,2.5\n"), Says("line 2"));
}

TEST_CASE("a sinogram's first column is taken for angles by its title or its even steps", "[io]") {
  const Scratch scratch;
  const auto open = [&](const std::string& title, double step) {
    std::string text = title;
    for (int row = 0; row < 8; ++row) {
      text += fmt::format("{},0.5,{},0\n", row * step, row % 3);
    }
    return open_data_file(scratch.file("a.csv", text), {}, Expect::sinogram);
  };
  for (const auto& [title, step] :
       {std::pair("angle,-1,0,1\n", 1.0), std::pair("", 22.5), std::pair(",0,1,2\n", 22.5)}) {
    const DataFile opened = open(title, step);
    CHECK(opened.chosen().shape() == std::vector<Index>{8, 3});
    CHECK(opened.angles.value_or(AngleList{{0}}).values.back() == 7 * step);
  }
  CHECK(open("", 0.01).chosen().shape() == std::vector<Index>{8, 4});
}

TEST_CASE("a damaged or ambiguous table is refused with its line", "[io]") {
  const Scratch scratch;
  const auto read = [&](const char* text) { read_array(scratch.file("a.csv", text)); };
  CHECK_THROWS_WITH(read("1,2,7\n4,5\n6,7,9\n"), Says("line 2 has 2 values"));
  CHECK_THROWS_WITH(read("#DIV/0!\n4\n"), Says("line 1"));
  CHECK_THROWS_WITH(read("1,x,3\n4,5,6\n"), Says("line 1, column 2"));
  CHECK_THROWS_WITH(read("5,2,3\n4,,6\n"), Says("line 2, column 2"));
  CHECK_THROWS_WITH(read("1,234\t5\n2,500\t6\n"), Says("thousands"));
  CHECK_THROWS_WITH(read("5,2\nnan,6\n"), Says("row 1, column 0"));
}

TEST_CASE("a geometry file holds a whole geometry, and names a misspelled key", "[io]") {
  const ScanGeometry geometry{.angles = {{0.1}, {1.0 / 3}},
                              .rays = 9,
                              .spacing = 0.2,
                              .center = 3.7,
                              .fan = FanBeam{40, 55}};
  const GeometrySettings read = parse_geometry_file(geometry_file_text(geometry, {7, 0.15}), {});
  CHECK(read.scan({2, 9}) == geometry);
  CHECK(read.grid(geometry) == Grid{7, 0.15});
  CHECK_THROWS_WITH(parse_geometry_file("spaceing = 1", {}),
                    Says("'spaceing'") && Says("'spacing'"));
  CHECK_THROWS_WITH(parse_geometry_file("pixel_size = 1", {}), Says("'pixel'"));
  CHECK_THROWS_WITH(parse_geometry_file("format = 2", {}), Says("newer"));
  CHECK_THROWS_WITH(parse_geometry_file("size = 4.5", {}), Says("whole number"));
  CHECK_THROWS_WITH(parse_geometry_file("\nspacing = 0,5", {}), Says("line 2"));
}

TEST_CASE("a geometry file of format 1 stays readable", "[io]") {
  const GeometrySettings read = parse_geometry_file(
      "format = 1\nangles = \"0:180\"\nviews = 60\nrays = 345\nspacing = 0.0752\nsize = 485\npixel "
      "= 0.0376\n",
      {});
  CHECK(read.scan({60, 345}) == sparse_geometry());
  CHECK(read.grid(sparse_geometry()) == head_grid);
}

TEST_CASE("Matrix Market files of each kind give their matrix", "[io]") {
  const auto parse = [](const std::string& text) {
    return Eigen::MatrixXd(parse_matrix_market("%%MatrixMarket matrix " + text));
  };
  CHECK(parse("coordinate real general\n% note\n2 2 2\n1 2 3.5\n2 1 -1\n") ==
        Eigen::Matrix2d({{0, 3.5}, {-1, 0}}));
  CHECK(parse("coordinate pattern symmetric\r\n2 2 2\r\n1 1\r\n2 1\r\n") ==
        Eigen::Matrix2d({{1, 1}, {1, 0}}));
  CHECK(parse("array integer general\n2 2\n1\n2\n3\n4\n") == Eigen::Matrix2d({{1, 3}, {2, 4}}));
  CHECK(parse("array real skew-symmetric\n2 2\n5\n") == Eigen::Matrix2d({{0, -5}, {5, 0}}));
  CHECK_THROWS_WITH(parse("coordinate real general\n2 2 2\n1 1 1\n"), Says("truncated"));
  CHECK_THROWS_WITH(parse("coordinate real general\n2 2 1\n0 1 1\n"), Says("line 3"));
  CHECK_THROWS_WITH(parse("coordinate real general\n99999999999 2 0\n"), Says("rows"));
  CHECK_THROWS_WITH(parse("coordinate complex general\n1 1 0\n"), Says("complex"));
}

TEST_CASE("counts become line integrals, and dead ones are interpolated", "[io]") {
  Table counts(2, 4);
  counts << 110, 0, 35, 60, NAN, 60, 60, 60;
  Table sinogram =
      to_line_integrals(counts, DetectorRow::Constant(4, 110), DetectorRow::Constant(4, 10));
  CHECK(repair(sinogram) == 2);
  Table expected(2, 4);
  expected << 0, 1, 2, 1, 1, 1, 1, 1;
  CHECK(sinogram.isApprox(expected * std::log(2)));
}

TEST_CASE("text stays text in a plot and in a shell", "[io]") {
  const Scratch scratch;
  const std::string text = "it's `touch made` \"$(touch made)\" @x \\\n'; system 'touch made";
  CHECK(run_process({"sh", "-c", "printf %s " + shell_word(text)}).output == text);
  const Plot plot{text, {text}, {text}, {{text, {{0, 1}, {1, 2}}}}};
  const ProcessResult drawn =
      run_process({"sh", "-c", "cd \"$1\" && gnuplot", "sh", scratch / ""}, gnuplot_script(plot));
  CHECK(drawn.output.starts_with("\x89PNG"));
  CHECK(std::filesystem::is_empty(scratch / ""));
}

}  // namespace
}  // namespace suptomo
