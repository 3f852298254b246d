// The superiorization loop. The problem is to find an x whose proximity to the data is at most ε,
// and whose criterion φ is low. From the basic algorithm's start x⁰,
//
//     x^{k+1} = P(x^k + β_k v^k),
//
// where P is the basic algorithm and β_k v^k is the steering's perturbation. If the v^k are bounded
// and the β_k are summable, a perturbation-resilient P still reaches a compatible iterate.
//
// Source: G. T. Herman, E. Garduño, R. Davidi and Y. Censor, "Superiorization: An optimization
// heuristic for medical physics", Medical Physics 39 (2012).

#include <suptomo/superiorize.hpp>

#include "solvers/supervisor.hpp"

namespace suptomo {

Result superiorize(Algorithm& algorithm, Steering& steering, Proximity& proximity,
                   const Stopping& stopping, const Monitor& monitor) {
  Supervisor supervisor(algorithm, steering, proximity, stopping, monitor);
  Vector x = supervisor.start();
  while (true) {
    if (const std::optional<Summary> summary = supervisor.check(x)) {
      return {std::move(x), *summary};
    }
    if (steering.interleaved()) {
      for (int block = 0; block < algorithm.blocks(); ++block) {
        steering.perturb(x);
        algorithm.apply_block(x, block);
      }
    } else {
      steering.perturb(x);
      algorithm.apply(x);
    }
  }
}

Result superiorize(Algorithm& algorithm, const Criterion& criterion, Proximity& proximity,
                   const SuperiorizeOptions& options, const Monitor& monitor) {
  return superiorize(algorithm, *make_steering(criterion, options), proximity,
                     {options.epsilon, options.max_iterations}, monitor);
}

}  // namespace suptomo
