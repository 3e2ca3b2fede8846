#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "earth/property.hpp"
#include "io/formats/array.hpp"

namespace anisofwi {

struct ModelFile {
  Grid grid;
  Fields fields;
  std::vector<std::string> ignored;  ///< Members of the file that are no field.
};

/// The grid of an array of two or three axes. What it does not say of spacing and origin is that of `fallback` if it
/// has that grid's nodes. Otherwise only the spacing is.
Grid placed_grid(const Array& array, const Grid& fallback);

/// Writes fields as float32. Fails, and leaves nothing, if a value is not finite.
void write_model_file(const std::filesystem::path& file, const Grid& grid, const Fields& fields);

using NamedArrays = std::vector<std::pair<std::string_view, const Field*>>;

/// Likewise, for any arrays on a grid. One with several values for each node gets a first axis for them.
void write_arrays(const std::filesystem::path& file, const Grid& grid, const NamedArrays& arrays,
                  const std::map<std::string, double>& attributes = {});

}  // namespace anisofwi
