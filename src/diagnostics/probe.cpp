#include "diagnostics/probe.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/machine.hpp"

namespace anisofwi {

Probe::Probe(int nx, int nz, int steps, const ElasticOptions& numerics, int shots)
    : wavelet(ricker_wavelet(12.0, 0.08)), options(numerics) {
  model = tabulate_model(
      {{nx, 10.0}, {}, {nz, 9.0}}, {Property::vs, Property::rho}, [](const Point& at) -> Thomsen<double> {
        const double a = std::sin(0.021 * at.x + 0.034 * at.z);
        const double b = std::cos(0.043 * at.x - 0.027 * at.z);
        return {2400.0 + 200.0 * a, 1300.0 + 100.0 * b, 0.12 + 0.05 * b, 0.05 + 0.03 * a, 2100.0 + 150.0 * a * b};
      });
  constexpr double typical_step = 0.0018;
  constexpr double sample_step = 0.004;
  survey.components = {Component::ux, Component::uz};
  survey.mechanism = {false, 0.6, 0.8};
  const double width = model.grid.x.end();
  for (int shot = 0; shot < shots; ++shot) {
    Shot& added = survey.shots.emplace_back(Shot{{width * (shot + 0.93) / (shots + 1), 0.0, 23.0}, {}, {}});
    added.time = {std::max(static_cast<int>(steps * typical_step / sample_step), 2), sample_step};
    for (int ix = 0; ix + 1 < nx; ++ix) added.receivers.push_back({model.grid.x.at(ix) + 3.0, 0.0, 13.0});
  }
}

PhysicsFactory Probe::physics() const {
  return [this](const Model& medium) { return make_elastic_physics(medium, survey, wavelet, options); };
}

RecordsInMemory silence_of(const Survey& survey) {
  RecordsInMemory records(survey.shots.size());
  for (int shot = 0; shot < count_of(survey.shots); ++shot) records.store(shot, Record(survey.record_size(shot)));
  return records;
}

Evaluation Probe::evaluate(std::unique_ptr<Device>& device, const Band& band) const {
  return SoleWorker(device).runner(*this).evaluate(model, silence(), band, {true, true, true});
}

SoleWorker::SoleWorker(std::unique_ptr<Device>& device)
    : owner_(device), workforce_{alone_, {}, 1, available_memory(), {}} {
  workforce_.devices.push_back(std::move(device));
}

SoleWorker::~SoleWorker() {
  owner_ = std::move(workforce_.devices.front());
}

double gradient_difference(const Gradient& a, const Gradient& b) {
  double largest = 0.0;
  for (const auto& [property, field] : b) largest = std::max(largest, relative_difference(a.at(property), field));
  return largest;
}

}  // namespace anisofwi
