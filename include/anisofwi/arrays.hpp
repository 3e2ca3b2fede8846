#pragma once

// Models and records in memory, in SI units. Later releases may add members at the end of each struct.

#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace anisofwi {

/// The last axis is the fastest. Complex values have a last axis of 2: the real and the imaginary part.
struct NdArray {
  std::vector<std::size_t> shape{};
  std::vector<double> values{};
};

using NdArrays = std::map<std::string, NdArray>;

/// A model, a gradient or an image: fields of shape (nx, nz) or (nx, ny, nz), by name.
struct GridData {
  NdArrays fields{};
  /// Of each axis in that order; empty if a file does not say.
  std::vector<double> spacing{};
  std::vector<double> origin{};
};

struct ShotData {
  std::vector<double> source{};  ///< (x, z) or (x, y, z).
  NdArray receivers{};           ///< One such row for each.
  /// By component: (receivers, samples), or complex (receivers, frequencies).
  NdArrays components{};
  double t0 = 0.0;  ///< The time of sample 0.
};

struct SurveyData {
  std::vector<ShotData> shots{};
  double dt = 0.0;
  std::vector<double> frequencies{};  ///< If there are any, records are spectra.
  /// The source, where it is known: an explosion, or a force in the direction (x, z).
  bool explosion = false;
  std::vector<double> force{};
};

/// One shot's records, after the stage's filter and weights and with the estimated wavelet.
struct ShotPair {
  int shot = 0;
  /// (components, receivers, samples); at one frequency, complex (receivers).
  std::vector<std::size_t> shape{};
  double dt = 0.0;
  double frequency = 0.0;  ///< Zero in the time domain.
  std::span<double> predicted{};
  std::span<const double> observed{};
};

/// Returns a shot's misfit, and replaces each value of `predicted` by the misfit's derivative with respect to it.
/// Several threads call it at once.
using MisfitFunction = std::function<double(const ShotPair&)>;

/// An inversion after one of its iterations.
struct Iteration {
  int stage = 0;      ///< From 0.
  int iteration = 0;  ///< Within the stage, from 1.
  /// After an iteration of FWI; before an update of the other methods.
  double misfit = 0.0;
  double frequency = 0.0;  ///< The one that the misfit is for, or zero.
  GridData model{};
};

}  // namespace anisofwi
