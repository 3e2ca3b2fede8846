#pragma once

// NetCDF-3, in its classic, 64-bit offset and 64-bit data forms. NetCDF-4 is HDF5.

#include "io/formats/variables.hpp"

namespace anisofwi {

bool is_netcdf3(const ByteSource& source);

VariableSet netcdf3_variables(const ByteSource& source);

}  // namespace anisofwi
