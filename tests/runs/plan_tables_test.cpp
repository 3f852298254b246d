#include "runs/plans/plan_tables.hpp"

#include "tests/support/testing.hpp"

namespace suptomo {
namespace {

/// Reads a prescription, and gives it back in the long form without its header.
std::string as_understood(std::string_view text, const PrescriptionScales& scales = {}) {
  const std::vector<Structure> structures = {
      {"PTV", {0}}, {"PTV+5mm", {1}}, {"Spinal Cord", {2}}, {"Rückenmark", {3}}, {"#2", {4}}};
  Watcher silent;
  const std::string written =
      prescription_csv(parse_prescription(text, structures, silent, scales));
  return written.substr(written.find('\n') + 1);
}

TEST_CASE("a prescription means the same however a spreadsheet saves it", "[runs]") {
  const std::string text = GENERATE(
      "structure,min,max,mean_weight\nPTV,66.5,,0\nSpinal Cord,,45,0.5\n",
      "\xEF\xBB\xBFsep=;\r\nStructure;Min;Max;Mean weight\r\nPTV;66,5;;\r\n;;;\r\nSpinal "
      "Cord;-;45;0,5",
      "Plan 3, structure by structure\n\nmax [Gy]\tstructure\tmin (Gy)\tmean_weight\tnote\n"
      "inf\tPTV\t66.5 Gy\t\t\"two\nlines\"\n45\t\"Spinal Cord\"\t\t.5\tok\n",
      ",structure,goal,dose,weight\n0,PTV,MIN,66.5\n# 1,PTV,max,70\n2,Spinal Cord,max,45,\n"
      "3,Spinal Cord,mean,,5e-1\n",
      "| structure | min | max | mean_weight |\n|---|---|---|---|\n| PTV | 66.5 | | |\n"
      "| Spinal Cord | | 45 | 0.5 |\n");
  CHECK(as_understood(text) == "PTV,min,66.5,,,\nSpinal Cord,max,45,,,\nSpinal Cord,mean,,,0.5,\n");
}

TEST_CASE("a prescription's units are converted, wherever they stand", "[runs]") {
  const std::string text =
      GENERATE("structure,goal,dose,volume\nPTV,max-volume,4500 cGy,0.5 cc\n",
               "structure,goal,dose [cGy],volume (cm3)\nPTV,max-volume,4500,0.5\n",
               "structure,goal,dose,Dose Units,volume,volume_unit\nPTV,max-volume,75,%,0.5,ml\n",
               "structure;goal;dose;volume;unit;remark\nPTV;max-volume;75 %;0,5;cc;hard\n",
               "structure,goal,dose,volume,unit\nPTV,max-volume,45Gy,25,%\n");
  CHECK(as_understood(text, {.reference_dose = 60, .voxel_cc = 2}) == "PTV,max-volume,45,25,,\n");
}

TEST_CASE("a goal's structures are found by their whole names", "[runs]") {
  CHECK(as_understood("structure,goal,dose,volume\nPTV+5mm + PTV,min volume,50,95%\n") ==
        "PTV+5mm+PTV,min-volume,50,95,,\n");
  CHECK(as_understood("structure,max\nR\xFC"
                      "ckenmark,40\n#2,30\n#PTV,20\n") == "Rückenmark,max,40,,,\n#2,max,30,,,\n");
}

TEST_CASE("a prescription that could be misread is refused", "[runs]") {
  const auto [text, words] = GENERATE(table<std::string, std::string>({
      {"structure,max\nPTV+spinalcord,45\n",
       "line 2: there is no structure 'spinalcord': did you mean 'Spinal Cord'"},
      {"structure,min,maximum\nPTV,60,70\n", "did you mean 'max'"},
      {"structure,goal,dose\nPTV,squared-overdos,60\n", "did you mean 'squared-overdose'"},
      {"structure,min,max\nPTV,66,5,77\n", "decimal commas"},
      {"structure;min\nPTV;6.650\n", "thousands"},
      {"structure,min\nPTV,\"6,650\"\n", "thousands"},
      {"structure,min (cGy)\nPTV,66 Gy\n", "and also"},
      {"structure,min\nPTV,66 Gy(RBE)\n", "Gy(RBE)"},
      {"structure,min,unit\nPTV,66,BED\n", "BED"},
      {"structure,min\nPTV,95%\n", "--reference-dose"},
      {"structure,goal,dose,volume,unit\nPTV,min-volume,95,98,%\n", "dose_unit and volume_unit"},
      {"structure,max,given as\nPTV,4500,cGy\n", "may change what the goals mean"},
      {"structure,max,per fraction\nPTV,2,yes\n", "may change what the goals mean"},
      {"structure,goal,dose,volume (cc)\nPTV,max-volume,60,2\n", "give it in %"},
      {"structure,goal,dose,volume\nPTV,max,60,2\n", "takes no volume"},
      {"structure,min,max\nPTV,60,70\nPTV,61,70\nPTV,6", "cut off"},
      {"structure,min\n,60\n", "no structure"},
      {"structure,max,max\nPTV,60,70\n", "two columns"},
      {"PTV,60,70\n", "no header"},
  }));
  CHECK_THROWS_WITH(as_understood(text), Says(words));
}

TEST_CASE("structures count rows from 1, and may overlap", "[runs]") {
  const std::vector<Structure> read = parse_structures("Row;Structure\n2;a\n2.0;b\n1200;a\n", 1200);
  CHECK(structures_csv(read) == "structure,row\na,2\na,1200\nb,2\n");
  CHECK(read.front().voxels == std::vector<Index>{1, 1199});
  CHECK_THROWS_WITH(parse_structures("structure,row\na,0\n", 9), Says("add 1"));
  CHECK_THROWS_WITH(parse_structures("structure,row\na,10\n", 9), Says("from 1 to 9"));
  CHECK_THROWS_WITH(parse_structures("structure,row\na,1.000\n", 1200), Says("whole number"));
  CHECK_THROWS_WITH(parse_structures("structure,row\nPTV,1\nptv,2\n", 9), Says("also written"));
}

}  // namespace
}  // namespace suptomo
