#pragma once

// NumPy's .npy, versions 1 to 3: a Python dictionary that gives the type, order and shape, and then the values.

#include "io/formats/array.hpp"

namespace anisofwi {

inline constexpr std::string_view npy_signature = "\x93NUMPY";

/// The array has the shape that NumPy shows, whether it was stored in C or Fortran order.
Array read_npy(const ByteSource& source);

/// What precedes little-endian float32 values of that shape.
std::string npy_header(const std::vector<ArrayAxis>& axes);

}  // namespace anisofwi
