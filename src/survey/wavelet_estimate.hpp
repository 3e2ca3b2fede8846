#pragma once

#include <cstdint>

namespace anisofwi {

/// Whether the wavelet is found from the data: one for all shots, or one for each.
enum class WaveletEstimate : std::uint8_t { none, common, per_shot };

}  // namespace anisofwi
