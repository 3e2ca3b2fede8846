#pragma once

#include <memory>
#include <utility>

#include "inversion/shot_runner.hpp"
#include "physics/elastic/elastic.hpp"

namespace anisofwi {

/// Records of zeros: against them the misfit is the energy of the prediction.
RecordsInMemory silence_of(const Survey& survey);

/// A small made-up problem with nothing uniform in it, for comparing devices and timing them.
struct Probe {
  /// `nx` by `nz` nodes, recorded for about `steps` time steps.
  Probe(int nx, int nz, int steps, const ElasticOptions& numerics, int shots = 1);

  [[nodiscard]] PhysicsFactory physics() const;
  [[nodiscard]] RecordsInMemory silence() const { return silence_of(survey); }
  /// The misfit against silence, and its whole gradient, on one device.
  [[nodiscard]] Evaluation evaluate(std::unique_ptr<Device>& device, const Band& band) const;

  Model model;
  Survey survey;
  Wavelet wavelet;
  ElasticOptions options;
};

/// Lends a device to a workforce of its own, in this process alone.
class SoleWorker {
 public:
  explicit SoleWorker(std::unique_ptr<Device>& device);
  ~SoleWorker();
  SoleWorker(const SoleWorker&) = delete;
  SoleWorker& operator=(const SoleWorker&) = delete;

  [[nodiscard]] ShotRunner runner(const Probe& probe) { return runner(probe.physics(), probe.survey); }
  [[nodiscard]] ShotRunner runner(PhysicsFactory physics, const Survey& survey) {
    return {std::move(physics), survey, workforce_, progress_};
  }

 private:
  std::unique_ptr<Device>& owner_;
  Communicator alone_;
  Progress progress_{Verbosity::silent};
  Workforce workforce_;
};

/// ‖a − b‖₂ / ‖b‖₂; infinite if that is not a number.
template <class A, class B>
double relative_difference(const A& a, const B& b) {
  double difference = 0.0;
  double norm = 0.0;
  for (std::size_t i = 0; i < b.size() && a.size() == b.size(); ++i) {
    difference += square(static_cast<double>(a[i]) - b[i]);
    norm += square<double>(b[i]);
  }
  const double ratio = std::sqrt(difference / norm);
  return std::isnan(ratio) ? HUGE_VAL : ratio;
}

/// The largest relative difference among the fields of two gradients.
double gradient_difference(const Gradient& a, const Gradient& b);

}  // namespace anisofwi
