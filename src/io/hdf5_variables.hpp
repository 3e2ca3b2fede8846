#pragma once

// The datasets of an HDF5 file as variables. NetCDF-4 and MATLAB 7.3 files are HDF5 files with conventions of their
// own.

#include <filesystem>

#include "io/formats/variables.hpp"

namespace anisofwi::hdf5 {

/// Those at the root with their dimension scales, and those in groups if `in_groups` is set or the root has no array.
VariableSet variables_of(const std::filesystem::path& file, bool in_groups);

}  // namespace anisofwi::hdf5
