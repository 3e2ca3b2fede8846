#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "migration/gathers.hpp"
#include "survey/band.hpp"
#include "survey/processing/processing.hpp"
#include "survey/processing/spreading.hpp"

namespace anisofwi {

/// [processing], as the job states it.
struct ProcessingSpec {
  std::string place;
  Band band;
  Processing weights;  ///< A negative taper stands for the default.
  SpreadingKind spreading = SpreadingKind::none;
  std::optional<double> spreading_velocity;
  std::optional<double> source_time;
};

struct MigrationSpec {
  std::string place;
  MigrationOptions options;
  std::vector<double> frequencies;
};

struct WellSpec {
  std::string place;
  std::filesystem::path file;
  double x;
  std::optional<double> y;
};

}  // namespace anisofwi
