#pragma once

// What an inversion has done so far, and how a caller follows it.

#include <functional>
#include <optional>
#include <vector>

#include "inversion/journal.hpp"

namespace anisofwi {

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

  void keep(const Archive& archive) {
    archive.keep("misfits", misfits);
    archive.keep("evaluations", evaluations);
    archive.keep("frequencies", frequencies);
    archive.keep("before", before);
    archive.keep("after", after);
    archive.keep("skipped_share", skipped_share);
  }
  /// In the frequency domain the misfit of a stage's result is one more, which is that of no update.
  [[nodiscard]] int iterations() const { return count_of(misfits) - (frequencies.empty() || after.empty() ? 1 : 2); }
};

struct Inversion {
  Model model;
  std::vector<StageHistory> stages;
  /// The reflectivity that the last reflection EWI stage found: a change of squared slowness, in s²/m².
  Field perturbation{};

  void keep(const Archive& archive) {
    archive.keep("model", model);
    archive.keep("perturbation", perturbation);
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
