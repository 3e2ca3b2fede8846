#pragma once

// Between the public arrays and the program's own.

#include "anisofwi/arrays.hpp"
#include "earth/model.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

NdArrays to_arrays(const Grid& grid, Fields fields);
GridData to_grid_data(const Model& model);

/// Of one component's record, in time or at so many frequencies.
std::vector<std::size_t> component_shape(const Shot& shot, std::size_t frequencies);
/// A shot with records of zeros.
ShotData silent_shot(const Shot& shot, const std::vector<Component>& components, std::size_t frequencies, bool in_3d);

/// Refuses an array that has not that shape, or as many values as its shape says.
void require_shape(std::string_view name, const NdArray& array, const std::vector<std::size_t>& shape);
/// Likewise for one component of a shot, of which the caller chooses the number of samples.
void require_record_shape(std::string_view name, const NdArray& array, const Shot& shot, std::size_t frequencies);

}  // namespace anisofwi
