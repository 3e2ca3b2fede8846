#pragma once

// Complex vectors side by side, in double precision: the wavefields of some shots at one frequency.

#include "kernels/portable.hpp"

namespace anisofwi::kernels {

/// One complex number, or a pack of them. P is `double`, or a vector of doubles.
template <class P>
struct Complexes {
  P re;
  P im;
};

/// As std::complex<double> lies in memory.
using Coefficient = Complexes<double>;

template <class P>
ANISOFWI_KERNEL Complexes<P> operator+(Complexes<P> a, Complexes<P> b) {
  return {a.re + b.re, a.im + b.im};
}

template <class P>
ANISOFWI_KERNEL Complexes<P> operator-(Complexes<P> a, Complexes<P> b) {
  return {a.re - b.re, a.im - b.im};
}

template <class P>
ANISOFWI_KERNEL Complexes<P> operator*(double a, Complexes<P> b) {
  return {a * b.re, a * b.im};
}

template <class P>
ANISOFWI_KERNEL Complexes<P> operator*(Coefficient a, Complexes<P> b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

ANISOFWI_KERNEL Coefficient conjugate(Coefficient a) {
  return {a.re, -a.im};
}

/// Re(conj(a) · b)
template <class P>
ANISOFWI_KERNEL P real_product(Complexes<P> a, Complexes<P> b) {
  return a.re * b.re + a.im * b.im;
}

/// Each row holds the real parts of `width` vectors, then their imaginary parts, so that vectors become SIMD lanes or
/// the threads of a warp. Only the first `count` are in use, and the others hold zeros.
struct Block {
  static constexpr int granule = 8;  ///< Every width is a multiple of this.
  double* data = nullptr;
  int width = 0;
  int count = 0;

  [[nodiscard]] ANISOFWI_KERNEL double* row(Index index) const { return data + 2 * index * width; }

  template <class P>
  [[nodiscard]] ANISOFWI_KERNEL Complexes<P> get(Index index, int lane) const {
    const double* from = row(index) + lane;
    if constexpr (sizeof(P) == sizeof(double)) {
      return {from[0], from[width]};
    } else {
      Complexes<P> values;
      __builtin_memcpy(&values.re, from, sizeof(P));
      __builtin_memcpy(&values.im, from + width, sizeof(P));
      return values;
    }
  }

  template <class P>
  ANISOFWI_KERNEL void set(Index index, int lane, Complexes<P> values) const {
    double* to = row(index) + lane;
    if constexpr (sizeof(P) == sizeof(double)) {
      to[0] = values.re;
      to[width] = values.im;
    } else {
      __builtin_memcpy(to, &values.re, sizeof(P));
      __builtin_memcpy(to + width, &values.im, sizeof(P));
    }
  }
};

}  // namespace anisofwi::kernels
