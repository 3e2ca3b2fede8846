#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/progress.hpp"
#include "parallel/workforce.hpp"
#include "physics/physics.hpp"

namespace anisofwi {

/// The value of --device.
struct DeviceRequest {
  enum class Kind : std::uint8_t { automatic, cpu, cuda };

  static DeviceRequest parse(const std::string& written);

  Kind kind = Kind::automatic;
  std::vector<int> gpus;  ///< Empty for all.
};

/// This process's share of the requested GPUs: the ranks of a machine deal them out by local rank, and share them if
/// there are too few. Refuses, with the reason, if there are none.
std::vector<std::unique_ptr<Device>> open_gpus(const DeviceRequest& request, const Communicator& communicator);

struct Resources {
  std::string device;
  int threads = 0;  ///< Zero for all.
  std::optional<double> memory_limit;
  const Physics* physics = nullptr;  ///< That of the job; without one, the first that is registered.
};

/// "auto" takes the GPUs if each gives the CPU's answer to a tiny gradient of the physics, and otherwise warns and
/// takes the CPU.
Workforce choose_workforce(Communicator& communicator, const Resources& resources, Progress& progress);

}  // namespace anisofwi
