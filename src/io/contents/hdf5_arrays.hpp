#pragma once

// HDF5 models, gradients and images, as arrays of any name.

#include <filesystem>
#include <string>
#include <vector>

#include "core/progress.hpp"
#include "io/formats/array.hpp"

namespace anisofwi {

/// The datasets at the root, fields first and in their usual order; or just `only`, if that is not empty.
std::vector<Array> read_hdf5_arrays(const std::filesystem::path& file, const std::string& only, Progress& progress);

/// The spacing is that of the first array, if it has any.
void write_hdf5_arrays(const std::filesystem::path& file, const std::vector<Array>& arrays);

}  // namespace anisofwi
