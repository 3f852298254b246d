#pragma once

// The procedures that pipeline.cpp chooses from. All references must outlive them.

#include "tomography/pipeline.hpp"

namespace suptomo {

/// Trusts the data of any operator, and solves by the recipe's method.
std::unique_ptr<Procedure> solving_procedure(const LinearOperator& system, const Vector& data,
                                             Shape shape, const Recipe& recipe);
/// Does the same for a part of a scan, with the projector that it needs.
std::unique_ptr<Procedure> solving_procedure(const ExaminedScan& scan, const ScanPart& part);

/// Filters and back-projects.
std::unique_ptr<Procedure> direct_procedure(const ExaminedScan& scan, const ScanPart& part);

/// Fits the artifacts along with the image.
std::unique_ptr<Procedure> fitting_procedure(const ExaminedScan& scan, const ScanPart& part,
                                             SharedPlan shared_plan);
/// Searches for the plan of a fit of this part.
FitPlan search_plan(const ExaminedScan& scan, const ScanPart& part, const OnProgress& on_progress);

}  // namespace suptomo
