#include "inversion/stage.hpp"

#include <algorithm>

namespace anisofwi {

Registry<Method>& method_registry() {
  static Registry<Method> registry("method");
  return registry;
}

void Stage::use(Method chosen) {
  method = std::move(chosen);
  extends_sources = scatters = false;
  holds_all_frequencies = prior.has_value();
  if (method.prepare != nullptr) method.prepare(*this);
}

std::vector<Stage::Leg> Stage::legs() const {
  if (iterations.size() == 1) return {{update, iterations.front()}};
  std::vector<Leg> result(update.size());
  for (std::size_t i = 0; i < update.size(); ++i) result[i] = {{update[i]}, iterations[i]};
  return result;
}

std::vector<Stage> Stage::visits() const {
  std::vector<Stage> result(groups.empty() ? frequencies.size() : groups.size(), *this);
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i].frequencies = groups.empty() ? std::vector{frequencies[i]} : groups[i];
    result[i].groups = {result[i].frequencies};
    result[i].sweeps = 1;
  }
  return result;
}

std::vector<Rerun> reruns_of(const std::vector<Stage>& stages) {
  std::vector<Rerun> reruns;
  if (std::ranges::any_of(stages, &Stage::compare_with_fwi)) {
    std::vector<Stage>& own = reruns.emplace_back(Rerun{"by FWI", "by_fwi", stages}).stages;
    std::erase_if(own, [](const Stage& stage) { return !stage.method.has_fwi_counterpart; });
    for (Stage& stage : own) stage.use(method_registry().make("fwi"));
  }
  if (std::ranges::any_of(stages, &Stage::compare_without_tv)) {
    for (Stage& stage : reruns.emplace_back(Rerun{"without total variation", "without_tv", stages}).stages)
      stage.tv.clear();
  }
  return reruns;
}

}  // namespace anisofwi
