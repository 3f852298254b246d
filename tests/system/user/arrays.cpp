// Each of the library, this file and other.cpp frees arrays that one of the others has allocated.
// The TV that it prints depends on the instruction set in its last digits.

#include <cstdio>
#include <suptomo/machine.hpp>
#include <suptomo/methods.hpp>

Eigen::VectorXf ones(Eigen::Index size);
void discard(Eigen::VectorXf& values);

int main(int count, char** arguments) {
  if (count > 1) {
    suptomo::cap_instruction_set(arguments[1]);
  }
  const suptomo::Grid grid{200, 1};
  const suptomo::Vector waves = suptomo::Vector::LinSpaced(grid.pixels(), 0, 9e3F).array().sin();
  std::printf("%.17g\n", suptomo::TotalVariation(grid).value(waves));

  const suptomo::PixelProjector projector({suptomo::even_angles(2), 200}, grid);
  suptomo::Vector image = ones(3);
  projector.back_views(projector.all_views(), ones(projector.rows()), image);
  suptomo::Residual residual(projector, projector.forward(image));
  const bool right = image.isApprox(2 * ones(grid.pixels())) && residual.value(image) == 0;
  discard(image);
  return right ? 0 : 1;
}
