#pragma once

// Formats that the program knows by their signatures but does not read.

#include <filesystem>
#include <optional>
#include <string_view>

#include "io/formats/bytes.hpp"

namespace anisofwi {

struct ForeignFormat {
  std::string_view name;
  std::string_view remedy;
};

std::optional<ForeignFormat> foreign_format(const ByteSource& source);

/// Refuses the folder of a Zarr store.
void refuse_foreign_folder(const std::filesystem::path& folder);

}  // namespace anisofwi
