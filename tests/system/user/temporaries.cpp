// Each marked line hands a temporary to a part that keeps a reference to it. It must compile, with
// a warning. This file is never run.

#include <suptomo/methods.hpp>

using namespace suptomo;

void bind_temporaries(PixelProjector (*make)(), const Vector& data, Art& art, Shape shape) {
  Residual residual(make(), data);                    // warns
  KullbackLeibler distance(make(), data);             // warns
  BlockProjections blocks(make(), data);              // warns
  Art rows(make(), data, {0.5});                      // warns
  StringAveraging strings(make(), data);              // warns
  Sart sart(make(), data);                            // warns
  ExpectationMaximization em(make(), data);           // warns
  ConjugateGradients cg(make(), data);                // warns
  make_algorithm(make(), data, {});                   // warns
  make_steering(TotalVariation(shape), {});           // warns
  automatic_steering(art, TotalVariation(shape), 1);  // warns
  superiorize(art, TotalVariation(shape), {});
  reconstruct(make(), data);
}
