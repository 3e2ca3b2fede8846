#pragma once

#include "modelling/noise_model.hpp"

namespace anisofwi {

/// The same earth with a node between every two: velocities and density by a windowed sinc of their logarithms, since
/// waves see a model's nodes as samples of such a function. Water stays water, and does not leak into the rock.
Model refined(const Model& model);

/// What a run on that grid takes, in runs on the job's own.
double finer_grid_cost(const Dataset& dataset);

/// Simulates a modelling's survey in the refined model. The process holds `host_bytes` meanwhile. If that leaves too
/// little memory, it warns and does nothing.
NoiseModel::FinerRun on_finer_grid(Modelling& modelling, const Model& model, double host_bytes, Progress& progress);

}  // namespace anisofwi
