#pragma once

#include "runs/reconstruction.hpp"

namespace suptomo {

/// The methods of an experiment that are written in Python. Calls may come from several threads.
class OwnFunctions {
 public:
  struct Description {
    /// Changes whenever the function's code does.
    std::string fingerprint;
    bool takes_epsilon = false;
  };
  struct Arguments {
    ScanInMemory scan;
    /// The method's other keys.
    Json options;
    std::optional<double> epsilon;
    std::uint64_t seed = 0;
    /// The shape of the image that is wanted.
    std::vector<Index> lengths;
  };

  virtual ~OwnFunctions() = default;
  /// Throws InputError unless "module:function" exists, and takes these options.
  virtual Description describe(const std::string& function, const Json& options) = 0;
  virtual Result run(const std::string& function, Arguments arguments) = 0;
};

}  // namespace suptomo
