#include "runs/plans/prescription_units.hpp"

#include "core/require.hpp"
#include "io/text.hpp"

namespace suptomo {
namespace {

using Spellings = std::initializer_list<std::string_view>;

bool is_one_of(std::string_view word, Spellings words) {
  return std::ranges::count(words, word) > 0;
}

/// Gives the one spelling of a unit, or the word as it is.
std::string unit_named(std::string_view written) {
  std::string word = plain_word(written);
  return is_one_of(word, {"gy", "gray", "grays"})                     ? "Gy"
         : is_one_of(word, {"cgy", "centigray", "rad"})               ? "cGy"
         : word == "mgy"                                              ? "mGy"
         : is_one_of(word, {"%", "percent", "pct"})                   ? "%"
         : is_one_of(word, {"cc", "ccm", "cm3", "cm^3", "cm³", "ml"}) ? "cc"
         : is_one_of(word, {"-", "–", "—"})                           ? ""
                                                                      : std::string(trim(written));
}

bool is_dose_unit(std::string_view unit) { return is_one_of(unit, {"Gy", "cGy", "mGy"}); }

bool is_unit_column(std::string_view title, std::string_view of) {
  const std::string prefix = of.empty() ? "" : fmt::format("{}-", of);
  return title == prefix + "unit" || title == prefix + "units" ||
         (!of.empty() &&
          (title == fmt::format("{}unit", of) || title == fmt::format("{}units", of)));
}

/// Gives the one unit that all of these name, or the usual one if they name none.
std::string agreed_unit(std::vector<std::string> units, const TitledTable::Quantity& quantity,
                        std::string_view usual, int line) {
  units.insert(units.end(), {unit_named(quantity.unit), unit_named(quantity.unit_of_title)});
  std::erase(units, "");
  const auto other = std::ranges::adjacent_find(units, std::not_equal_to{});
  if (other != units.end()) {
    refuse("line {}: a number has the unit {}, and also {}: give one of them", line,
           excerpt(other[0]), excerpt(other[1]));
  }
  return units.empty() ? std::string(usual) : units.front();
}

/// Says whether a column's title or one of its cells speaks of how a goal is to be taken.
bool may_change_goals(const TitledTable& table, std::size_t column) {
  const auto is_telling_title = [](std::string_view word) {
    return is_one_of(word, {"unit",     "units",     "operator", "comparator", "relation",
                            "sense",    "direction", "relative", "absolute",   "per",
                            "fraction", "fractions", "active",   "enabled",    "disabled",
                            "use",      "hard",      "soft",     "constraint", "objective",
                            "quantity", "scale",     "robust",   "robustness", "priority"});
  };
  const auto is_telling_cell = [&](const TitledTable::Row& row) {
    const std::string unit = unit_named(row.cells[column]);
    const std::string word = plain_word(row.cells[column]);
    return is_dose_unit(unit) || is_one_of(unit, {"%", "cc", "<", "<=", "≤", ">", ">=", "≥"}) ||
           is_one_of(word, {"min", "max", "upper", "lower", "hard", "soft", "relative", "absolute",
                            "bed", "eqd2", "per-fraction", "off", "disabled", "inactive"});
  };
  return std::ranges::any_of(split(table.titles()[column], '-'), is_telling_title) ||
         std::ranges::any_of(table.rows(), is_telling_cell);
}

}  // namespace

LineUnits::LineUnits(const TitledTable& table, const TitledTable::Row& row,
                     const PrescriptionScales& scales)
    : table_(table), row_(row), scales_(scales) {
  std::vector<std::string> percents;
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    const std::string& title = table.titles()[column];
    const std::string unit = unit_named(row.cells[column]);
    if (unit.empty()) {
      continue;
    }
    if (is_unit_column(title, "dose") || (is_unit_column(title, "") && is_dose_unit(unit))) {
      dose_units_.push_back(unit);
    } else if (is_unit_column(title, "volume") || (is_unit_column(title, "") && unit == "cc")) {
      volume_units_.push_back(unit);
    } else if (is_unit_column(title, "")) {
      require(unit == "%", "line {}: the unit {} is not known: give Gy, cGy, % or cc", row.line,
              excerpt(unit));
      percents.push_back(unit);
    }
  }
  // A plain column's percent belongs to the one number that has no other unit.
  const auto lacks_unit = [&](std::string_view title, const std::vector<std::string>& units) {
    const std::optional<TitledTable::Quantity> found = table.quantity(row, title);
    return found && found->unit.empty() && found->unit_of_title.empty() && units.empty();
  };
  if (!percents.empty()) {
    const bool has_volume = table.quantity(row, "volume").has_value();
    require(!has_volume || !lacks_unit("dose", dose_units_) || !lacks_unit("volume", volume_units_),
            "line {}: the unit % may be that of the dose or of the volume: give columns dose_unit "
            "and volume_unit",
            row.line);
    (!has_volume || lacks_unit("dose", dose_units_) ? dose_units_ : volume_units_)
        .emplace_back("%");
  }
  require(volume_units_.empty() || volume_units_.front() == "%" || table.quantity(row, "volume"),
          "line {}: has the unit {}, but no volume: give one", row.line,
          volume_units_.empty() ? "" : volume_units_.front());
}

std::optional<double> LineUnits::dose(std::string_view title) const {
  const std::optional<TitledTable::Quantity> found = table_.quantity(row_, title);
  if (!found) {
    return std::nullopt;
  }
  const std::string unit = agreed_unit(dose_units_, *found, "Gy", row_.line);
  require(is_dose_unit(unit) || unit == "%",
          "line {}: the {} is in {}, which is no unit that is offered: give Gy, cGy or %",
          row_.line, title, excerpt(unit));
  require(unit != "%" || scales_.reference_dose,
          "line {}: the {} is in %, but of no dose: give --reference-dose in Gy", row_.line, title);
  return unit == "%" ? found->value * scales_.reference_dose.value_or(0) / 100
                     : found->value / (unit == "cGy"   ? 100
                                       : unit == "mGy" ? 1000
                                                       : 1);
}

std::optional<double> LineUnits::volume(Index voxels) const {
  const std::optional<TitledTable::Quantity> found = table_.quantity(row_, "volume");
  if (!found) {
    return std::nullopt;
  }
  const std::string unit = agreed_unit(volume_units_, *found, "%", row_.line);
  if (unit == "%") {
    return found->value;
  }
  require(unit == "cc",
          "line {}: the volume is in {}, which is no unit that is offered: give % or cc", row_.line,
          excerpt(unit));
  require(scales_.voxel_cc.has_value(),
          "line {}: the volume is in cc, but a plain matrix does not say how large a voxel is: "
          "give it in %",
          row_.line);
  const double whole = static_cast<double>(voxels) * scales_.voxel_cc.value_or(0);
  require(found->value <= whole || voxels == 0,
          "line {}: the volume of {} cc is more than the structure's {:.4g} cc: give a smaller one",
          row_.line, found->value, whole);
  return voxels > 0 ? 100 * found->value / whole : 0;
}

void review_columns(const TitledTable& table, const std::vector<std::string_view>& known,
                    Watcher& watcher) {
  for (std::size_t column = 0; column < table.titles().size(); ++column) {
    const std::string& title = table.titles()[column];
    const bool numbers_the_lines =
        column == 0 && (is_one_of(title, {"", "#", "id", "index"}) || title.starts_with("unnamed"));
    const bool has_units = is_unit_column(title, "") || is_unit_column(title, "dose") ||
                           is_unit_column(title, "volume");
    if (numbers_the_lines || has_units || std::ranges::count(known, title) > 0) {
      continue;
    }
    // A misspelled title must not hide a column of limits.
    const auto has_number = [&](const TitledTable::Row& row) {
      return row.cells[column].find_first_of("0123456789") == 0;
    };
    const std::string name = title.empty() ? fmt::to_string(column + 1) : excerpt(title);
    require(std::ranges::none_of(table.rows(), has_number),
            "its column {} holds numbers, but is not one of {}: did you mean '{}'? Or remove it",
            name, fmt::join(known, ", "), nearest_name(title, known));
    const bool is_empty = std::ranges::all_of(
        table.rows(), [&](const TitledTable::Row& row) { return row.cells[column].empty(); });
    const bool is_remark =
        is_one_of(title, {"remark", "remarks", "comment", "comments", "note", "notes"});
    require(is_empty || is_remark || !may_change_goals(table, column),
            "its column {} may change what the goals mean, but is not read: say that in the "
            "columns {} and unit, or title it 'remark'",
            name, fmt::join(known, ", "));
    if (!title.empty()) {
      watcher.note(fmt::format("the prescription's column {} is passed over", name));
    }
  }
}

}  // namespace suptomo
