#include "tests/support/files.hpp"

#include <cstdlib>
#include <fstream>

#include "io/variable_file.hpp"

namespace anisofwi {

namespace fs = std::filesystem;

Scratch::Scratch() {
  std::string pattern = (fs::temp_directory_path() / "anisofwi-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw RunError("no temporary folder");
  path_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path Scratch::write(const std::string& name, std::string_view bytes) const {
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

fs::path Scratch::write_floats(const std::string& name, const std::vector<float>& values) const {
  return write(name, {reinterpret_cast<const char*>(values.data()), sizeof(float) * values.size()});
}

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
