#pragma once

// What an inversion has done so far, and how a caller follows it.

#include <functional>
#include <optional>
#include <vector>

#include "inversion/journal.hpp"

namespace anisofwi {

/// What a stage with a prior last estimated. The first two are shares of the data's RMS.
struct NoiseEstimate {
  double white = 0.0;
  double residual = 0.0;
  double grid_error = 0.0;   ///< The share of the difference from a finer grid that the residuals hold.
  bool was_reached = false;  ///< The stage stopped, because going on would have fitted noise.
};

/// What one stage did.
struct StageHistory {
  std::vector<double> misfits;  ///< At its start, and after each iteration.
  int evaluations = 0;
  /// In the frequency domain, the frequency that each misfit is for; zero for the sum over all.
  std::vector<double> frequencies{};
  /// The fields that it updates, at its start and, once it has ended, at its end.
  Fields before{};
  Fields after{};
  /// Of the traces, those more than half a cycle off at its start.
  std::optional<double> skipped_share{};
  double seconds_in_updates = 0.0;  ///< Of EWI and its kin, since the run began or was resumed.
  std::optional<NoiseEstimate> noise{};
  int products = 0;  ///< With the Gauss-Newton Hessian.

  void keep(const Archive& archive) {
    archive.keep("misfits", misfits);
    archive.keep("evaluations", evaluations);
    archive.keep("frequencies", frequencies);
    archive.keep("before", before);
    archive.keep("after", after);
    archive.keep("skipped_share", skipped_share);
    std::optional<double> white = noise ? std::optional(noise->white) : std::nullopt;
    archive.keep("white_noise", white);
    if (!white) return;
    if (!noise) noise = {*white};
    archive.keep("residual", noise->residual);
    archive.keep("grid_error", noise->grid_error);
    archive.keep("reached_noise", noise->was_reached);
    archive.keep("products", products);
  }
  /// In the frequency domain the misfit of a stage's result is one more, which is that of no update.
  [[nodiscard]] int iterations() const { return count_of(misfits) - (frequencies.empty() || after.empty() ? 1 : 2); }
};

struct Inversion {
  Model model;
  std::vector<StageHistory> stages;
  /// The reflectivity that the last reflection EWI stage found: a change of squared slowness, in s²/m².
  Field perturbation{};
  /// The last stage with a prior, the model at which its unknowns are zero, and those of each field.
  std::optional<double> unknowns_of_stage{};
  Model base{};
  Fields unknowns{};

  void keep(const Archive& archive) {
    archive.keep("model", model);
    archive.keep("perturbation", perturbation);
    archive.keep("unknowns_of_stage", unknowns_of_stage);
    if (unknowns_of_stage) archive.keep("base", base);
    archive.keep("unknowns", unknowns);
    std::size_t count = stages.size();
    archive.keep("stages", count);
    stages.resize(count);
    for (std::size_t i = 0; i < count; ++i) stages[i].keep(archive.within(fmt::format("stage{}", i)));
  }
};

/// The moment after an iteration, which belongs to the last of `stages`.
struct Milestone {
  const std::vector<StageHistory>& stages;
  int iteration;
  double misfit;
  double frequency;
  const Model& model;
};

/// Either function may be empty.
struct Watcher {
  std::function<std::optional<double>(int stage, const Model& start)> skipped_share{};
  std::function<void(const Milestone&)> on_iteration{};
};

}  // namespace anisofwi
