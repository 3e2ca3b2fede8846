#include "inversion/history.hpp"

#include <fmt/core.h>

namespace anisofwi {

void StageHistory::keep(const Archive& archive) {
  archive.keep("misfits", misfits);
  archive.keep("evaluations", evaluations);
  archive.keep("frequencies", frequencies);
  archive.keep("before", before);
  archive.keep("after", after);
  archive.keep("skipped_share", skipped_share);
}

void Inversion::keep(const Archive& archive) {
  archive.keep("model", model);
  archive.keep("perturbation", perturbation);
  std::size_t count = stages.size();
  archive.keep("stages", count);
  stages.resize(count);
  for (std::size_t i = 0; i < count; ++i) stages[i].keep(archive.within(fmt::format("stage{}", i)));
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
