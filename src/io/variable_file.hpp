#pragma once

#include <filesystem>

#include "io/formats/array_file.hpp"
#include "io/formats/variables.hpp"

namespace anisofwi {

/// An open file in a format that `holds_variables`.
class VariableFile {
 public:
  VariableFile(const std::filesystem::path& file, FileFormat format, ArrayLayout layout);

  [[nodiscard]] const VariableSet& set() const { return set_; }
  /// As `read_array` gives the array of a file that has only one.
  [[nodiscard]] Array read(const Variable& variable, const std::vector<std::size_t>& expected = {}) const;

 private:
  ArrayLayout layout_;
  ByteSource source_;
  VariableSet set_;
};

}  // namespace anisofwi
