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

Evaluation evaluate_probe(const Setup& probe, const Model& model, std::unique_ptr<Device>& device,
                          const Imaging& imaging) {
  const Survey& survey = probe.survey;
  Dataset dataset{probe, std::make_unique<RecordsInMemory>(silence_of(survey))};
  dataset.spectra = read_spectra(*dataset.records, survey.shots, survey.frequencies, survey.frequencies);
  const Objective objective{.band = {.max = 0.7 * probe.wavelet.significant_frequency},
                            .frequencies = survey.frequencies,
                            .update = model.invertible()};
  SoleWorker worker(device);
  Progress progress(Verbosity::silent);
  return make_modelling(dataset, {{objective}, imaging}, worker.workforce, progress)
      ->evaluate(model, objective, imaging);
}

double gradient_difference(const Gradient& a, const Gradient& b) {
  double largest = 0.0;
  for (const auto& [property, field] : b) largest = std::max(largest, relative_difference(a.at(property), field));
  return largest;
}

}  // namespace anisofwi
