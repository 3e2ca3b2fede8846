#pragma once

// NumPy's .npy, versions 1 to 3: a Python dictionary that gives the type, order and shape, and then the values.

#include "io/formats/array.hpp"

namespace anisofwi {

inline constexpr std::string_view npy_signature = "\x93NUMPY";

/// The array has the shape that NumPy shows, whether it was stored in C or Fortran order.
Array read_npy(const ByteSource& source);

struct NpyPreview {
  std::optional<std::vector<std::size_t>> shape;  ///< Empty unless `read_npy` reads its type.
  std::string text;                               ///< If it is one short string.
};

/// From the first bytes of a file.
NpyPreview preview_npy(const ByteSource& start);

/// What precedes little-endian float32 values of that shape.
std::string npy_header(const std::vector<ArrayAxis>& axes);

}  // namespace anisofwi
