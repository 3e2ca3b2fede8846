#pragma once

#include <vector>

namespace anisofwi {

/// The value at a position between nodes is Σ weights[k] · field[first + k].
struct Interpolation {
  int first = 0;
  std::vector<double> weights;
};

/// Eight-point Kaiser-windowed sinc interpolation (Hicks, 2002) at a fractional node number: within 0.2% down to four
/// nodes per wavelength. On a node it is that node alone.
Interpolation windowed_sinc(double position);

/// As `windowed_sinc`, for a field that is even (`sign` 1) or odd (−1) about the fractional node `mirror`, 0 or −½.
Interpolation mirrored_sinc(double position, double mirror, double sign);

/// As `windowed_sinc`, for a field that has no values before node 0: near it, a polynomial through the first nodes.
Interpolation one_sided_interpolation(double position);

}  // namespace anisofwi
