#include "tests/support/scratch.hpp"

#include <cstdlib>
#include <fstream>

#include "anisofwi/error.hpp"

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

}  // namespace anisofwi
