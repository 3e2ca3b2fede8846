#include "modelling/probe.hpp"

#include <algorithm>

#include "core/machine.hpp"

namespace anisofwi {

SoleWorker::SoleWorker(std::unique_ptr<Device>& device)
    : owner(device), workforce{alone, {}, 1, available_memory(), {}} {
  workforce.devices.push_back(std::move(device));
}

RecordsInMemory silence_of(const Survey& survey) {
  RecordsInMemory records(survey.shots.size());
  for (int shot = 0; shot < count_of(survey.shots); ++shot) records.store(shot, Record(survey.record_size(shot)));
  return records;
}

namespace {

/// Calls `work(modelling, objective)` for a probe against silence.
template <class Work>
auto in_probe(const Setup& probe, std::unique_ptr<Device>& device, const Imaging& imaging, const Work& work) {
  const Survey& survey = probe.survey;
  Dataset dataset{probe, std::make_unique<RecordsInMemory>(silence_of(survey))};
  dataset.spectra = read_spectra(*dataset.records, survey.shots, survey.frequencies, survey.frequencies);
  const Objective objective{.band = {.max = 0.7 * probe.wavelet.significant_frequency},
                            .frequencies = survey.frequencies,
                            .update = probe.model.invertible()};
  SoleWorker worker(device);
  Progress progress(Verbosity::silent);
  return work(*make_modelling(dataset, {{objective}, imaging}, worker.workforce, progress), objective);
}

}  // namespace

Evaluation evaluate_probe(const Setup& probe, const Model& model, std::unique_ptr<Device>& device,
                          const Imaging& imaging) {
  return in_probe(probe, device, imaging, [&](Modelling& modelling, const Objective& objective) {
    return modelling.evaluate(model, objective, imaging);
  });
}

ProbeProduct scatter_in_probe(const Setup& probe, const Fields& change, std::unique_ptr<Device>& device) {
  return in_probe(probe, device, {}, [&](Modelling& modelling, const Objective& objective) {
    ProbeProduct result;
    result.product = modelling.linearise(probe.model, objective)->product(change, [&](const ShotPair& pair) {
      std::ranges::copy(pair.predicted, std::back_inserter(result.born));
    });
    return result;
  });
}

Fields rippled_change(const Model& model) {
  Fields change = zero_gradient(model);
  int which = 0;
  for (auto& [property, field] : change) {
    for (std::size_t i = 0; i < field.size(); ++i) {
      const double size = is_anisotropy(property) ? 1.0 : model.value(property, i);
      field[i] = size * (0.3 + 0.7 * ripples_at(model.grid.position(i)).at(which % 2));
    }
    ++which;
  }
  return change;
}

double gradient_difference(const Gradient& a, const Gradient& b) {
  double largest = 0.0;
  for (const auto& [property, field] : b) largest = std::max(largest, relative_difference(a.at(property), field));
  return largest;
}

}  // namespace anisofwi
