#pragma once

#include <optional>
#include <vector>

#include "io/text_table.hpp"
#include "survey/wavelet.hpp"

namespace anisofwi {

/// Positions in metres, from columns headed x and z (or depth), and in 3D y; or from just those columns
/// without a header. Here and in a wavelet, a unit in a heading is converted.
std::vector<Point> read_positions(const TextTable& table, bool in_3d = false);

/// A wavelet from columns of time in seconds and amplitude, or from one column of amplitudes `step` seconds apart,
/// or else `record_step`.
Wavelet read_wavelet(const TextTable& table, std::optional<double> step, double record_step);

}  // namespace anisofwi
