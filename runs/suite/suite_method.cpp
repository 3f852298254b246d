#include "runs/suite/suite_method.hpp"

#include "io/text.hpp"

namespace suptomo {
namespace {

Json typed_value(const Choice& choice) {
  const std::optional<double> number = choice.is_text ? std::nullopt : parse_number(choice.value);
  if (number && std::isfinite(*number)) {
    const bool is_whole = choice.value.find_first_of(".e") == std::string::npos;
    return is_whole ? Json(std::llround(*number)) : Json(*number);
  }
  return !choice.is_text && !number ? Json(choice.value == "true") : Json(choice.value);
}

}  // namespace

SuiteMethod::SuiteMethod(const Variant& variant, const Path& folder, OwnFunctions* functions)
    : variant_(variant),
      flags_(variant, {}, folder),
      functions_(functions),
      name_(flags_.checksum().substr(0, 10)) {
  with_lines(variant, [&] {
    identity_ = flags_.checksum() + flags_.files_checksum();
    if (!is_function()) {
      const ReconstructionRequest request = with_flags({});
      MethodOptions options;
      apply_parameters(request.method.given, options);
      // With corrections, ε bounds a weighted residual of other data.
      takes_epsilon_ = Scopes(options).bounded_by_epsilon.holds &&
                       options.proximity == ProximityKind::residual &&
                       request.flags.correct.value_or("none") == "none";
      return;
    }
    require(functions != nullptr,
            "python needs the Python package: run this file with 'python -m suptomo experiment'");
    for (const Choice& choice : variant.choices) {
      if (choice.key != "python") {
        options_[choice.written_key] = typed_value(choice);
      }
    }
    const OwnFunctions::Description described =
        functions->describe(variant.value_of("python"), options_);
    identity_ += described.fingerprint;
    takes_epsilon_ = described.takes_epsilon;
  });
}

ReconstructionRequest SuiteMethod::with_flags(ScanRequest scan) const {
  ReconstructionRequest request{std::move(scan)};
  flags_.apply(settings_of(request));
  return request;
}

void SuiteMethod::check(const SuiteScan& scan, bool has_epsilon) const {
  with_lines(variant_, [&] {
    require(!has_epsilon || variant_.find("epsilon") == nullptr,
            "epsilon is given at the top of the file too: remove one of them");
    if (is_function()) {
      require(!scan.is_stack_of_slices(),
              "python gets one slice or one volume: add joint = true to the scan");
      return;
    }
    const ReconstructionRequest request = with_flags({});
    const GeometrySettings given = request.scan.geometry.settings();
    const Grid grid{given.size.value_or(scan.grid().plane.size),
                    given.pixel.value_or(scan.grid().plane.pixel)};
    grid.validate();
    Watcher silent;
    const ScanMethod method = method_of(request, grid, silent);
    method.validate(scan.is_volume() || given.is_volume(),
                    scan.is_volume() && scan.geometry().cone);
    const int views = request.scan.geometry.thinned(scan.geometry().plane).views();
    require_within("blocks", method.recipe.basic.blocks.value_or(1), 1, views);
    std::ignore = request.method.first_iterate(
        {given.slices.value_or(scan.grid().slices), grid.size, grid.size});
    for (const RayValues& values : {request.method.factors, request.method.background}) {
      std::ignore = values.is_given() && !values.number() ? values.dataset() : nullptr;
    }
  });
}

ReconstructionRequest SuiteMethod::request(const SuiteScan& scan, std::uint64_t seed,
                                           std::optional<double> epsilon, Watcher& watcher) const {
  if (!is_function()) {
    ReconstructionRequest request = with_flags(scan.request(seed));
    // A simulated scan's geometry is right, unless the method reads it in another way.
    request.diagnoses =
        !scan.is_simulated() ||
        request.method.given.size() + (request.flags.correct ? 1 : 0) < variant_.choices.size();
    if (epsilon) {
      request.method.given["epsilon"] = fmt::to_string(*epsilon);
    }
    return request;
  }
  // Without a criterion, the data are read and diagnosed as for any method that trusts them.
  ReconstructionRequest request{scan.request(seed), {.given = {{"criterion", "none"}}}};
  request.diagnoses = !scan.is_simulated();
  Json options = options_;
  if (options.contains("epsilon")) {
    epsilon = epsilon.value_or(options["epsilon"].get<double>());
    options.erase("epsilon");
  }
  const std::string function = variant_.value_of("python");
  const auto data = std::make_shared<ScanInMemory>(read_scan_into_memory(request.scan, watcher));
  const auto run = [=, this, is_volume = scan.is_volume()](const VolumeGrid& grid) {
    std::vector<Index> lengths = {grid.slices, grid.plane.size, grid.plane.size};
    lengths.erase(lengths.begin(), lengths.begin() + (is_volume ? 0 : 1));
    return functions_->run(function, {std::move(*data), options, epsilon, seed, lengths});
  };
  options["python"] = function;
  request.own_method = {options, run, epsilon};
  return request;
}

}  // namespace suptomo
