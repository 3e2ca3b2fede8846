#pragma once

// MAT-files of level 5, which MATLAB writes up to -v7, and Octave and SciPy too. Those of -v7.3 are HDF5.

#include "io/formats/variables.hpp"

namespace anisofwi {

bool is_matlab5(const ByteSource& source);

/// Its real matrices, and those in the fields of its structs.
VariableSet matlab5_variables(const ByteSource& source);

}  // namespace anisofwi
