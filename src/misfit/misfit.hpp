#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "anisofwi/arrays.hpp"
#include "core/registry.hpp"
#include "core/vectors.hpp"

namespace anisofwi {

/// One shot's traces in double precision, one after another. At one frequency, a trace is a real and an imaginary part.
using Samples = std::vector<double>;

/// A way to compare a shot's predicted traces with its observed ones, in time or at one frequency.
struct Misfit {
  std::string_view name;
  /// Returns the misfit, and replaces `predicted` by its derivative, the adjoint source. Threads call it at once.
  std::function<double(const ShotPair&, const Settings&)> measure;
  KeyList keys{};  ///< Those that it adds to a stage.
  Settings settings{};
  bool is_least_squares = false;  ///< Devices can form it, and an estimated wavelet is at its minimum.
  bool needs_time = false;
  bool normalizes_traces = false;
  bool resists_cycle_skips = false;

  bool operator==(const Misfit& other) const { return name == other.name && settings == other.settings; }
};

Registry<Misfit>& misfit_registry();
Misfit least_squares();

/// A function of the caller's.
inline constexpr std::string_view custom_misfit_name = "custom";
Misfit custom_misfit(MisfitFunction function);

/// What a sum over samples is multiplied by: dt in time, and 1 at one frequency.
inline double sample_weight(const ShotPair& pair) {
  return pair.frequency > 0.0 ? 1.0 : pair.dt;
}

}  // namespace anisofwi
