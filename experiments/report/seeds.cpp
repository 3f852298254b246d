#include "experiments/report/seeds.hpp"

#include <charconv>

#include "experiments/report/page.hpp"
#include "io/formats/text_cells.hpp"

namespace suptomo {

/// The build makes this from results/seeds.csv.
extern const std::string_view built_in_seeds;

namespace {

constexpr std::string_view seeds_format = "1";
constexpr std::array<std::string_view, 7> seed_columns = {"claim",   "seed",  "value", "against",
                                                          "verdict", "setup", "format"};

/// A claim on two runs has two numbers.
std::size_t numbers_of(const Claim& claim) { return claim.runs.size(); }

}  // namespace

SeedTable SeedTable::parse(std::string_view csv) {
  const std::string text = decode_text(csv);
  SeedTable table;
  bool titled = false;
  for (const TextLine& line : lines_with_content(text)) {
    const Cells cells = split_cells(line.text, ',');
    const auto require_whole = [&](bool whole) {
      require(whole,
              "line {} is damaged, or is of a later format: run 'make studies' to write it anew",
              line.number);
    };
    if (!std::exchange(titled, true)) {
      require_whole(std::ranges::equal(cells, seed_columns));
      continue;
    }
    require_whole(cells.size() == seed_columns.size() && cells[6] == seeds_format);
    const auto number = [&](std::string_view cell) {
      const double value = parse_number(cell).value_or(NAN);
      require_whole(std::isfinite(value));
      return value;
    };
    Entry entry{std::string(cells[0]), 0, {number(cells[2])}, std::string(cells[4])};
    const auto [end, error] =
        std::from_chars(cells[1].data(), cells[1].data() + cells[1].size(), entry.seed);
    require_whole(error == std::errc());
    if (!cells[3].empty()) {
      entry.measured.push_back(number(cells[3]));
    }
    table.small_ = cells[5] == "small";
    table.entries_.push_back(std::move(entry));
  }
  return table;
}

SeedTable SeedTable::of_folder(const Path& root, bool small) {
  const Path file = root / "seeds.csv";
  if (std::error_code ignored; exists(file, ignored)) {
    const std::string text = read_file(file);
    if (SeedTable own = naming(file, [&] { return parse(text); }); own.small_ == small) {
      return own;
    }
  }
  return small || built_in_seeds.empty() ? SeedTable(small) : parse(built_in_seeds);
}

void SeedTable::add(const Claim& claim, std::uint64_t seed, Measured measured) {
  const std::string verdict(claim.verdict(measured));
  entries_.push_back({claim.text, seed, std::move(measured), verdict});
}

std::string SeedTable::csv() const {
  std::string text = csv_line({seed_columns.begin(), seed_columns.end()});
  for (const auto& [claim, seed, measured, verdict] : entries_) {
    text += csv_line({claim, fmt::to_string(seed), fmt::format("{:.7g}", measured.front()),
                      measured.size() > 1 ? fmt::format("{:.7g}", measured.back()) : "", verdict,
                      small_ ? "small" : "paper", std::string(seeds_format)});
  }
  return text;
}

std::vector<Measured> SeedTable::of(const Claim& claim) const {
  std::vector<Measured> found;
  for (const Entry& entry : entries_) {
    if (entry.claim == claim.text && entry.measured.size() == numbers_of(claim)) {
      found.push_back(entry.measured);
    }
  }
  return found;
}

std::string SeedTable::count(const Claim& claim) const {
  const std::vector<Measured> seeds = of(claim);
  return seeds.empty()
             ? "not run"
             : fmt::format("{} of {}", std::ranges::count_if(seeds, claim.holds), seeds.size());
}

std::vector<Band> SeedTable::bands(const Claim& claim) const {
  std::vector<Band> all;
  for (const Measured& measured : of(claim)) {
    all.resize(measured.size(), {INFINITY, -INFINITY});
    for (std::size_t index = 0; index < all.size(); ++index) {
      const double margin = band_margin * std::abs(measured[index]);
      all[index] = {std::min(all[index].low, measured[index] - margin),
                    std::max(all[index].high, measured[index] + margin)};
    }
  }
  return all;
}

}  // namespace suptomo
