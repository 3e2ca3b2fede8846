#pragma once

// NumPy's .npz: a zip archive of .npy files, stored or deflated.

#include "io/formats/variables.hpp"

namespace anisofwi {

/// True for a zip archive whose first member is a .npy file.
bool is_npz(const ByteSource& source);

VariableSet npz_variables(const ByteSource& source);

}  // namespace anisofwi
