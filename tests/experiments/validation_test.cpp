#include "experiments/report/validation.hpp"

#include "tests/support/program.hpp"

namespace suptomo {
namespace {

Claim claim_named(std::string_view text) {
  const std::vector<Claim> claims = all_claims();
  REQUIRE(std::ranges::count(claims, text, &Claim::text) == 1);
  return *std::ranges::find(claims, text, &Claim::text);
}

bool fails(const Claim& claim, const Measured& measured, const SeedTable& seeds) {
  return !Validation{{judge(claim, measured, seeds)}, {}}.failures().empty();
}

TEST_CASE("a value outside the tolerance fails validation", "[experiments]") {
  const Claim claim = claim_named("2(b) TV");
  const double published = std::stod(claim.published);
  CHECK(judge(claim, {published * 1.019}, SeedTable()).word == reproduced);
  CHECK(!fails(claim, {published * 0.981}, SeedTable()));
  CHECK(fails(claim, {published * 1.021}, SeedTable()));
  CHECK(fails(claim, {published * 0.979}, SeedTable()));
}

TEST_CASE("a run's own epsilon holds by construction, and is counted apart", "[experiments]") {
  CHECK(std::ranges::count(all_claims(), true, &Claim::by_construction) == 5);
  const Validation validation{{judge(claim_named("2(a) Res"), {0.33}, SeedTable()),
                               judge(claim_named("2(b) Res"), {0.4}, SeedTable()),
                               judge(claim_named("Res of the phantom"), {0.91}, SeedTable())},
                              {}};
  CHECK(validation.verdicts[0].word == by_construction);
  CHECK(validation.failures().size() == 1);
  CHECK_THAT(validation.tally(), Says("1 of 2 are reproduced") && Says("Another 1 hold"));
}

TEST_CASE("a known difference fails once it leaves its band, either way", "[experiments]") {
  const Claim value = claim_named("4(b) TV");
  const Claim ordering = claim_named("TV of 2(b) is below ASD-POCS");
  SeedTable written;
  written.add(value, 1, {1200});
  written.add(value, 2, {1300});
  written.add(ordering, 1, {820, 800});
  written.add(ordering, 2, {799, 800});
  const SeedTable seeds = SeedTable::parse(written.csv());
  CHECK(seeds.count(value) == "0 of 2");
  CHECK(seeds.count(ordering) == "1 of 2");

  CHECK(!fails(value, {1189}, seeds));
  CHECK(!fails(value, {1312}, seeds));
  for (const double moved : {1187.0, 1314.0, 5000.0, std::stod(value.published), double{NAN}}) {
    CHECK(fails(value, {moved}, seeds));
  }
  CHECK(!fails(ordering, {820, 807}, seeds));
  CHECK(fails(ordering, {820, 809}, seeds));
  CHECK(fails(ordering, {820, 791}, seeds));
  CHECK_THAT(judge(value, {1250}, SeedTable()).failure, Says("make studies"));
}

TEST_CASE("the built-in seeds pin every known difference, in any folder", "[experiments]") {
  const Scratch scratch;
  const SeedTable seeds = SeedTable::of_folder(scratch / "results", false);
  for (const Claim& claim : all_claims()) {
    CHECK(seeds.count(claim).ends_with(" of 5"));
  }
  for (const KnownDifference& difference : known_differences()) {
    for (const std::string_view text : difference.claims) {
      const Claim claim = claim_named(text);
      for (const Measured& measured : seeds.of(claim)) {
        CHECK(!fails(claim, measured, seeds));
        for (const double factor : {0.5, 2.0}) {
          Measured moved = measured;
          moved.front() *= factor;
          CHECK(fails(claim, moved, seeds));
        }
      }
    }
  }
}

TEST_CASE("a folder's own seeds.csv is used, and a damaged one is refused", "[experiments]") {
  const Scratch scratch;
  const Claim claim = claim_named("2(b) TV");
  SeedTable own;
  own.add(claim, 9, {1});
  write_file(scratch / "results/seeds.csv", own.csv());
  CHECK(SeedTable::of_folder(scratch / "results", false).count(claim) == "0 of 1");
  CHECK(SeedTable::of_folder(scratch / "results", true).count(claim) == "not run");
  write_file(scratch / "results/seeds.csv", own.csv() + "2(b) TV,2,many,,reproduced,paper,1\n");
  CHECK_THROWS_WITH(SeedTable::of_folder(scratch / "results", false),
                    Says("seeds.csv: line 3") && Says("make studies"));
}

}  // namespace
}  // namespace suptomo
