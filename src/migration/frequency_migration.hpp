#pragma once

#include "inversion/frequency/runner.hpp"
#include "migration/gathers.hpp"

namespace anisofwi {

/// As `migrate_in_time`, summed over frequencies. All classes share a frequency's factors and source wavefields.
AdjointImages migrate_in_frequency(frequency::Runner& runner, const Model& model,
                                   std::span<const frequency::Observation> observations, const OffsetClasses& classes);

}  // namespace anisofwi
