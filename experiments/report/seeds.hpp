#pragma once

// seeds.csv: what each claim measured on each seed. The studies write it, and validation reads it.

#include "experiments/report/claims.hpp"

namespace suptomo {

/// The range that a known difference must stay in.
struct Band {
  double low = 0;
  double high = 0;
};

class SeedTable {
 public:
  /// A band is the range over the seeds, widened by this fraction each way.
  static constexpr double band_margin = 0.01;

  explicit SeedTable(bool small = false) : small_(small) {}
  /// Throws InputError, which names the line, for anything but what csv() writes.
  static SeedTable parse(std::string_view csv);
  /// Reads the folder's seeds.csv. If that is missing, or is of the other setup, the paper's setup
  /// gets the table that the program was built with, and the small one gets an empty table.
  static SeedTable of_folder(const Path& root, bool small);

  void add(const Claim& claim, std::uint64_t seed, Measured measured);
  [[nodiscard]] std::string csv() const;

  /// Gives the claim's numbers, one entry for each seed.
  [[nodiscard]] std::vector<Measured> of(const Claim& claim) const;
  /// Says on how many seeds the claim holds, as in "4 of 5".
  [[nodiscard]] std::string count(const Claim& claim) const;
  /// Gives a band for each of the claim's numbers, or none if the table lacks the claim.
  [[nodiscard]] std::vector<Band> bands(const Claim& claim) const;

 private:
  struct Entry {
    std::string claim;
    std::uint64_t seed = 0;
    Measured measured;
    std::string verdict;
  };

  bool small_;
  std::vector<Entry> entries_;
};

}  // namespace suptomo
