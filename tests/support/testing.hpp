#pragma once

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
using Catch::Approx;
inline auto Says(const std::string& text) { return Catch::Matchers::ContainsSubstring(text); }
#else
#include <catch2/catch.hpp>
inline auto Says(const std::string& text) { return Catch::Matchers::Contains(text); }
#endif

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <random>
#include <suptomo/machine.hpp>
#include <suptomo/methods.hpp>
#include <suptomo/phantom.hpp>

#include "io/files.hpp"

namespace suptomo {

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * (static_cast<double>(engine_()) / 0x1p32);
  }
  int below(int count) { return static_cast<int>(engine_() % count); }
  Vector vector(Index size, double low = -1, double high = 1) {
    Vector values(size);
    for (float& value : values) {
      value = static_cast<float>(between(low, high));
    }
    return values;
  }

 private:
  std::mt19937 engine_;
};

inline double relative_error(const Vector& found, const Vector& expected) {
  return (found - expected).cast<double>().norm() / (expected.cast<double>().norm() + 1e-30);
}

inline bool same_bits(const Vector& one, const Vector& other) {
  return bytes_of(one) == bytes_of(other);
}

/// Puts the threads and the instruction set back when a test ends.
class MachineGuard {
 public:
  ~MachineGuard() {
    set_threads(threads_);
    cap_instruction_set(cap_);
  }

 private:
  int threads_ = threads();
  std::string cap_ = instruction_set();
};

/// A folder that is removed again. Its name is as awkward as a user's may be.
class Scratch {
 public:
  Scratch()
      : root_(std::filesystem::temp_directory_path() /
              fmt::format("suptomo it's $a \"test\" {}", std::random_device()())) {
    create_directories(root_);
  }
  ~Scratch() {
    std::error_code ignored;
    remove_all(root_, ignored);
  }

  std::string operator/(const std::string& name) const { return (root_ / name).string(); }
  [[nodiscard]] std::string file(const std::string& name, std::string_view bytes) const {
    write_file(root_ / name, bytes);
    return *this / name;
  }

 private:
  Path root_;
};

/// A noisy scan of the chest that any method solves in milliseconds.
struct SmallProblem {
  explicit SmallProblem(int size = 24, int views = 12)
      : grid{size, 18.0 / size},
        truth(digitize(chest_phantom(grid))),
        projector({.angles = even_angles(views), .rays = size + 5, .spacing = grid.pixel}, grid),
        data(simulate(chest_phantom(grid), projector.geometry(), {.photons = 1e5}).sinogram),
        epsilon(Residual(projector, data).value(truth)) {}

  [[nodiscard]] double residual(const Vector& x) const {
    return Residual(projector, data).value(x);
  }
  [[nodiscard]] double tv(const Vector& x) const { return TotalVariation(grid).value(x); }
  [[nodiscard]] Result run(const MethodOptions& options, const Monitor& monitor = {}) const {
    return reconstruct(projector, data, options, monitor);
  }

  Grid grid;
  Vector truth;
  PixelProjector projector;
  Vector data;
  double epsilon;
};

/// The folder that an environment variable names. Without it, says that the test is skipped.
inline std::optional<Path> outside_folder(const char* variable) {
  const char* folder = std::getenv(variable);
  if (folder == nullptr || *folder == '\0') {
    WARN("skipped, because " << variable << " is not set");
    return std::nullopt;
  }
  return folder;
}

}  // namespace suptomo
