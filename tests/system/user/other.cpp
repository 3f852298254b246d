// Eigen code that knows nothing of suptomo.

#include <Eigen/Core>

Eigen::VectorXf ones(Eigen::Index size) { return Eigen::VectorXf::Ones(size); }

void discard(Eigen::VectorXf& values) { values.resize(0); }
