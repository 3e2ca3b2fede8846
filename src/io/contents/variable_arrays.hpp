#pragma once

// The arrays of an HDF5, NetCDF, MATLAB or .npz file, under any names.

#include "io/contents/contents.hpp"

namespace anisofwi {

/// Fields come first, in their usual order. `keys` may choose one array. The name of one is empty if it is the file's
/// only array and does not say which field it is.
std::vector<Array> read_variable_arrays(const std::filesystem::path& file, FileFormat format, const FileKeys& keys,
                                        Progress& progress);

}  // namespace anisofwi
