#pragma once

#include <suptomo/methods.hpp>
#include <suptomo/own_parts.hpp>
#include <suptomo/prior_knowledge.hpp>

#include "tomography/progress.hpp"

namespace suptomo {

/// A criterion or a denoiser of the caller's own. It sees the image that was asked for, in the
/// order of files, however the solver lays out its unknowns.
struct OwnSteering {
  std::shared_ptr<const Criterion> criterion{};
  Denoiser denoiser{};
  /// The grid that was asked for. Its size is 0 where the unknowns are that image anyway.
  VolumeGrid asked{};
  /// The slices of the unknowns that lie above that grid.
  int slices_above = 0;

  [[nodiscard]] bool is_given() const { return criterion != nullptr || denoiser != nullptr; }
};

/// A method, with what its public options have no room for.
struct Recipe : MethodOptions {
  /// Any options are a recipe, so this is not explicit.
  Recipe(MethodOptions options = {}) : MethodOptions(std::move(options)) {}

  /// If it is given, it takes the place of the options' criterion. That still steers the margin of
  /// a grid that is wider than the one asked for.
  OwnSteering own;
  /// If it is given, it measures Res in place of a Residual, which needs two arrays of the data's
  /// size.
  std::shared_ptr<Proximity> residual;
  /// The first iterate, or empty. That of a scan is the whole image in the order of files, until
  /// the recipe is made that of a part.
  Vector start;
  /// Whether quasi-Newton steps fit the data, without any steering.
  bool by_least_squares = false;
  /// What EM knows of the counts, for the rows of the system that is solved.
  EmissionModel emission;

  /// Only a fit with corrections uses this.
  PriorKnowledge prior;
  /// These two are those of Constraints. In the recipe of a part, they replace the prior's mask.
  Vector support;
  double rim_value = 0;

  /// Says whether the basic algorithm is EM or OSEM.
  [[nodiscard]] bool runs_em() const;
};

/// Says whether a criterion is total variation, or one of its kin.
bool is_variation(CriterionKind criterion);
/// Says whether the method can fit a scan's artifacts.
bool can_correct(const MethodOptions& options);
/// Throws InputError for options that are out of range, or that exist only in two dimensions.
void require_offered_for_volumes(const MethodOptions& options);

/// Does what make_algorithm() does, with the recipe's start and emission model.
std::unique_ptr<LinearAlgorithm> recipe_algorithm(const LinearOperator& system, const Vector& data,
                                                  const Recipe& recipe);

/// Does what make_criterion() does, with the recipe's own steering if it has one.
std::unique_ptr<Criterion> recipe_criterion(const LinearOperator& system, const Vector& data,
                                            Shape shape, const Recipe& recipe);

/// Gives the proximity function that the recipe names.
std::shared_ptr<Proximity> recipe_proximity(const LinearOperator& system, const Vector& data,
                                            const Recipe& recipe);

/// Does what solve() does, with that criterion.
Result solve_recipe(const LinearOperator& system, const Vector& data, Shape shape,
                    const Recipe& options, const Monitor& monitor,
                    const OnProgress& on_progress = ignore_progress);

}  // namespace suptomo
