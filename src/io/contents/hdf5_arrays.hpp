#pragma once

// Writes HDF5 models, gradients and images, as arrays of any name.

#include <filesystem>
#include <string>
#include <vector>

#include "io/formats/array.hpp"

namespace anisofwi {

/// The spacing is that of the first array, if it has any.
void write_hdf5_arrays(const std::filesystem::path& file, const std::vector<Array>& arrays);

}  // namespace anisofwi
