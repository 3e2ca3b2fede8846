#include "tests/support/files.hpp"

#include <cstdlib>

#include "io/variable_file.hpp"

namespace anisofwi {

namespace fs = std::filesystem;

fs::path source_directory() {
  return ANISOFWI_SOURCE_DIRECTORY;
}

std::optional<fs::path> public_data(const std::string& name) {
  const char* chosen = std::getenv("ANISOFWI_DATA");
  const fs::path file = (chosen != nullptr ? fs::path(chosen) : source_directory() / "../shared/data") / name;
  return exists(file) ? std::optional(file) : std::nullopt;
}

ModelFile read_model_file(const std::filesystem::path& file) {
  const VariableFile stored(file, FileFormat::hdf5, {});
  ModelFile result;
  for (const Variable& variable : stored.set().variables) {
    const std::optional<Property> property = property_names.find(variable.name);
    if (!property) continue;
    Array array = stored.read(variable);
    result.grid = placed_grid(array, {});
    result.fields[*property] = std::move(array.values);
  }
  return result;
}

}  // namespace anisofwi
