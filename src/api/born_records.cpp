#include "api/born_records.hpp"

#include <algorithm>

#include "api/arrays.hpp"

namespace anisofwi {

BornRecords::BornRecords(const Dataset& dataset, const Objective& objective)
    : survey_(dataset.survey),
      objective_(objective),
      records_{{}, objective.frequencies.empty() ? survey_.shots.front().time.step : 0.0, objective.frequencies},
      takers_(survey_.shots.size() * std::max<std::size_t>(objective.frequencies.size(), 1)) {
  for (const Shot& shot : survey_.shots)
    records_.shots.push_back(
        silent_shot(shot, survey_.components, objective.frequencies.size(), dataset.model.grid.is_3d()));
}

BornRecords::BornRecords(const Dataset& dataset, const Objective& objective, const SurveyData& given)
    : BornRecords(dataset, objective) {
  if (given.shots.size() != records_.shots.size())
    refuse("the records have {} shots, and the job {}; give them the shape of those of `born`", given.shots.size(),
           records_.shots.size());
  for (std::size_t shot = 0; shot < given.shots.size(); ++shot) {
    const NdArrays& components = given.shots[shot].components;
    for (auto& [name, array] : records_.shots[shot].components) {
      const std::string label = fmt::format("{} of shot {}", name, shot);
      if (!components.contains(name))
        refuse("{} is missing; give the records the components of those of `born`", label);
      require_shape(label, components.at(name), array.shape);
      array = components.at(name);
      if (!all_finite(array.values)) refuse("{} holds NaN or infinity; mend it", label);
    }
  }
}

// At one frequency, a pair has only the traces within the objective's offsets.
template <class Visit>
void BornRecords::for_each_value(const ShotPair& pair, const Visit& visit) {
  const Shot& shot = survey_.shots[pair.shot];
  const std::vector<double>& frequencies = objective_.frequencies;
  const std::size_t which = std::ranges::find(frequencies, pair.frequency) - frequencies.begin();
  const std::size_t length = pair.shape.back();
  takers_[which * survey_.shots.size() + pair.shot] = 1.0;
  auto next = pair.predicted.begin();
  for (const Component component : survey_.components) {
    std::vector<double>& values =
        records_.shots[pair.shot].components.at(std::string(component_names[component])).values;
    const std::size_t pitch = values.size() / shot.receivers.size();
    for (std::size_t receiver = 0; receiver < shot.receivers.size(); ++receiver) {
      if (!frequencies.empty() && !objective_.processing.keeps(offset_between(shot.source, shot.receivers[receiver])))
        continue;
      for (std::size_t i = 0; i < length; ++i) visit(*next++, values[receiver * pitch + which * length + i]);
    }
  }
}

void BornRecords::take_from(const ShotPair& pair) {
  for_each_value(pair, [](double trace, double& record) { record = trace; });
}

void BornRecords::give_to(const ShotPair& pair) {
  for_each_value(pair, [](double& trace, double record) { trace = record; });
}

SurveyData BornRecords::gathered(Communicator& communicator) {
  communicator.sum(takers_);
  const double copies = std::ranges::max(takers_);
  for (ShotData& shot : records_.shots) {
    for (NdArray& array : std::views::values(shot.components)) {
      communicator.sum(array.values);
      for (double& value : array.values) value /= copies;
    }
  }
  return std::move(records_);
}

}  // namespace anisofwi
