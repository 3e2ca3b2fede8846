#pragma once

#include <memory>

#include "modelling/modelling.hpp"

namespace anisofwi {

/// Lends a device to a workforce of its own, in this process alone.
struct SoleWorker {
  explicit SoleWorker(std::unique_ptr<Device>& device);
  ~SoleWorker() { owner = std::move(workforce.devices.front()); }
  SoleWorker(const SoleWorker&) = delete;
  SoleWorker& operator=(const SoleWorker&) = delete;

  std::unique_ptr<Device>& owner;
  Communicator alone;
  Workforce workforce;
};

/// Records of zeros: against them the misfit is the energy of the prediction.
RecordsInMemory silence_of(const Survey& survey);

/// That misfit in a model, for a physics' own made-up problem, on one device.
Evaluation evaluate_probe(const Setup& probe, const Model& model, std::unique_ptr<Device>& device,
                          const Imaging& imaging);

/// J·change in such a problem, shot after shot, and Jᵀ·J·change.
struct ProbeProduct {
  Samples born;
  Gradient product;
};
ProbeProduct scatter_in_probe(const Setup& probe, const Fields& change, std::unique_ptr<Device>& device);

/// A change of every field of a model that varies within a few nodes: up to 1 in anisotropy, and up to itself
/// otherwise.
Fields rippled_change(const Model& model);

/// The largest relative difference among the fields of two gradients.
double gradient_difference(const Gradient& a, const Gradient& b);

}  // namespace anisofwi
