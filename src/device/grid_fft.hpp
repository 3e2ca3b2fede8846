#pragma once

#include <array>

namespace anisofwi {

/// A batch of 2D or 3D complex transforms, unnormalised, on dense arrays [item][x][y][z] of pairs of floats.
struct GridFftShape {
  std::array<int, 3> lengths;  ///< Of x, y and z. Each is a multiple of 8, but that of y is 1 in 2D.
  int count;
};

/// Both directions may work in place, and otherwise keep their input. A plan takes about as much memory as its batch.
class GridFft {
 public:
  virtual ~GridFft() = default;
  /// Whether spectra are [item][z][y][x], which spares a CPU two transposes.
  [[nodiscard]] virtual bool reverses_axes() const = 0;
  virtual void forward(float* fields, float* spectra) = 0;
  virtual void inverse(float* spectra, float* fields) = 0;
};

/// The smallest length from `length` up at which these transforms are fast.
constexpr int fast_grid_length(int length) {
  // Those that FFTW does at about 1 ns per float without measuring; others take two or three times as long. They have
  // no factor above 5, as cuFFT prefers.
  for (const int fast :
       {8, 16, 24, 32, 40, 48, 64, 80, 96, 120, 128, 144, 160, 192, 200, 240, 256, 320, 384, 400, 512}) {
    if (fast >= length) return fast;
  }
  for (int factor = 1;; factor *= 2) {
    for (const int fast : {640, 768, 800, 1024}) {
      if (fast * factor >= length) return fast * factor;
    }
  }
}

}  // namespace anisofwi
