#pragma once

#include <memory>

#include "inversion/posterior/posterior.hpp"

namespace anisofwi {

/// What sets one method with a prior apart from another.
struct PosteriorMethod {
  /// For one visit, which outlives it. Without this, the misfit is FWI's.
  std::function<std::unique_ptr<WeightedMisfit>(const Stage&)> misfit{};
  /// The most Gauss-Newton products in an iteration. With none, the steps are those of L-BFGS.
  int products = 0;
  double gradient_cost = 1.0;  ///< In FWI's gradients.
};

/// Runs a stage that has a prior. If the stage before it has the same parts, it goes on with that one's unknowns, so
/// that the prior holds for the change since the first of them.
void descend_on_posterior(StageRun& run, const PosteriorMethod& method = {});

double posterior_work(const Stage& stage, const Evaluator& evaluator, const PosteriorMethod& method = {});

/// About what such a stage holds on the host, for each node of a grid.
double posterior_bytes_per_node(const Stage& stage, const Grid& grid);

}  // namespace anisofwi
