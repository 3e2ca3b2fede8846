#pragma once

// Between the public arrays and the program's own.

#include "anisofwi/arrays.hpp"
#include "earth/model.hpp"

namespace anisofwi {

NdArrays to_arrays(const Grid& grid, Fields fields);
GridData to_grid_data(const Model& model);

/// Refuses an array that has not that shape, or as many values as its shape says.
void require_shape(std::string_view name, const NdArray& array, const std::vector<std::size_t>& shape);

}  // namespace anisofwi
