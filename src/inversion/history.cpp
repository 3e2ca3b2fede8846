#include "inversion/history.hpp"

#include <fmt/core.h>

namespace anisofwi {

void Inversion::keep(const Archive& archive) {
  archive.keep("model", model);
  archive.keep("perturbation", perturbation);
  std::size_t count = stages.size();
  archive.keep("stages", count);
  stages.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    const Archive stage = archive.within(fmt::format("stage{}", i));
    stage.keep("misfits", stages[i].misfits);
    stage.keep("evaluations", stages[i].evaluations);
    stage.keep("frequencies", stages[i].frequencies);
    stage.keep("before", stages[i].before);
    stage.keep("after", stages[i].after);
    stage.keep("skipped_share", stages[i].skipped_share);
  }
}

StageHistory& begin_stage(Inversion& inversion, int index, const Stage& stage, const Watcher& watcher) {
  inversion.stages.resize(index + 1);
  StageHistory& history = inversion.stages.back();
  if (!history.misfits.empty()) return history;
  for (const Property field : stage.update) history.before[field] = inversion.model.field(field);
  if (watcher.skipped_share) history.skipped_share = watcher.skipped_share(index, inversion.model);
  return history;
}

void end_stage(Inversion& inversion, const Stage& stage) {
  for (const Property field : stage.update) inversion.stages.back().after[field] = inversion.model.field(field);
}

std::vector<Inversion> run_in_turn(Journal& journal, int count, const std::function<Inversion(int)>& run) {
  std::vector<Inversion> results(count);
  const auto state = [&](const Archive& archive) {
    for (int i = 0; i < count; ++i) results[i].keep(archive.within(fmt::format("result{}", i)));
  };
  journal.loop("runs", count, state, [&](int index) {
    results[index] = run(index);
    return true;
  });
  return results;
}

}  // namespace anisofwi
