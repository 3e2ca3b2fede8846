#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/contents/contents.hpp"

namespace anisofwi {

/// [data], as the job states it.
struct DataSpec {
  std::string place;
  std::vector<std::filesystem::path> patterns;
  FileKeys keys;
  bool geometry_from_survey = false;
  std::optional<bool> stack{};
  bool crop = false;
  double scale = 1.0;
};

}  // namespace anisofwi
