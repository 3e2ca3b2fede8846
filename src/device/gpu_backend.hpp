#pragma once

// The CUDA back end is a module that is loaded on demand: its libraries take longer to load than the rest of the
// program, and the program must start on machines without them.

#include <memory>

#include "device/device.hpp"

namespace anisofwi {

/// This machine, or this build, has no GPU at all; as opposed to one that does not work.
class NoGpu : public InputError {
 public:
  using InputError::InputError;
};

class GpuBackend {
 public:
  virtual ~GpuBackend() = default;
  /// At least one: it refuses, with the reason, if there is none.
  [[nodiscard]] virtual int device_count() const = 0;
  /// `sharers` processes use this GPU at once, and divide its memory.
  [[nodiscard]] virtual std::unique_ptr<Device> open(int ordinal, int sharers) const = 0;
};

/// The module's one exported function. It returns null to a program of another version.
using GpuBackendEntry = const GpuBackend* (*)(const char* version);
inline constexpr const char* gpu_backend_entry_name = "anisofwi_gpu_backend";

/// Loads the module from ../lib beside the program, from the library path, or from the file that the environment
/// variable ANISOFWI_CUDA_MODULE names. Refuses, with the reason, if it cannot.
const GpuBackend& load_gpu_backend();

}  // namespace anisofwi
