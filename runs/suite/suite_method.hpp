#pragma once

#include "runs/suite/own_functions.hpp"
#include "runs/suite/suite_scan.hpp"

namespace suptomo {

/// One method of an experiment: flags of reconstruct, or a function of the user's own.
class SuiteMethod {
 public:
  /// Throws InputError, with a line. `functions` is null outside the Python package. It and the
  /// variant must outlive this.
  SuiteMethod(const Variant& variant, const Path& folder, OwnFunctions* functions);

  /// Throws InputError, with a line, if the method is not offered for this scan. `has_epsilon` says
  /// that the experiment gives an ε.
  void check(const SuiteScan& scan, bool has_epsilon) const;

  /// Names the method in the folders of its runs.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Stands for its flags, its files and the user's code.
  [[nodiscard]] const std::string& identity() const { return identity_; }
  /// Says whether it can be told to stop at a given Res.
  [[nodiscard]] bool takes_epsilon() const { return takes_epsilon_; }
  /// Says whether its Res tells how closely it fits. That of FBP is far above any other's.
  [[nodiscard]] bool fits_data() const {
    return variant_.value_of("method") != "fbp" || is_function();
  }

  /// Gives the request for a run on a scan that has been prepared.
  [[nodiscard]] ReconstructionRequest request(const SuiteScan& scan, std::uint64_t seed,
                                              std::optional<double> epsilon,
                                              Watcher& watcher) const;

 private:
  [[nodiscard]] bool is_function() const { return variant_.find("python") != nullptr; }
  [[nodiscard]] ReconstructionRequest with_flags(ScanRequest scan) const;

  const Variant& variant_;
  FlagList flags_;
  OwnFunctions* functions_;
  /// The keys that a function gets.
  Json options_ = Json::object();
  std::string name_;
  std::string identity_;
  bool takes_epsilon_ = false;
};

}  // namespace suptomo
