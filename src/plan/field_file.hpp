#pragma once

// A field of a job from a file in any format but HDF5.

#include <filesystem>
#include <optional>

#include "core/progress.hpp"
#include "earth/property.hpp"
#include "io/formats/array_file.hpp"

namespace anisofwi {

/// A field on the grid of its file. It is checked there, so that a message gives the file's own node.
struct StoredField {
  Grid grid;
  Field values;
};

/// What neither the file nor `layout` says of shape and spacing is that of `job_grid`. A file with the job's shape and
/// spacing lies on the job's grid; any other starts at zero, unless it or `layout` says otherwise. `as_stored` leaves
/// the values in the file's unit, even if it names one.
StoredField read_field_file(const std::filesystem::path& file, const ArrayLayout& layout, Property property,
                            bool as_stored, const Grid& job_grid, Progress& progress);

/// The grid of a file, if it and `layout` give all of it.
std::optional<Grid> grid_of_field_file(const std::filesystem::path& file, const ArrayLayout& layout);

/// The field that a file holds, by its header or its name; or else vp.
Property property_of_field_file(const std::filesystem::path& file);

}  // namespace anisofwi
