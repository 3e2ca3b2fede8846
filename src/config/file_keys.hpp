// The keys that describe a user's file: under [data], in a field's table, and after --set for info, convert and plot.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/key.hpp"
#include "io/contents/contents.hpp"
#include "io/records/observations.hpp"
#include "survey/processing/processing.hpp"

namespace anisofwi {

class Value;

/// [data], as the job states it.
struct DataSpec {
  std::string place;
  std::vector<std::filesystem::path> patterns;
  FileKeys keys;
  bool geometry_from_survey = false;
  std::optional<bool> stack{};
  bool crop = false;
  double scale = 1.0;
  ComponentScales scales{};
  bool conjugate = false;
  bool removes_mean = false;
  SuspectUse suspects = SuspectUse::warn;
  Processing limits{};  ///< Those of [processing] on the offsets.
};

/// Those of [grid], which also describe the axes of a file.
KeyList axis_keys();
/// Those beside the name of a file that holds a field.
KeyList layout_keys();
Key unit_key();
KeyList data_keys();
KeyList header_word_keys();

/// The axes that settings of `axis_keys` state, with nothing else.
ArrayLayout axes_from(const Settings& given);
ArrayLayout parse_array_layout(const Value& table);
DataSpec parse_data(const Value& table);

/// From assignments such as "nx=737".
FileKeys parse_file_keys(const std::vector<std::string>& assignments);

}  // namespace anisofwi
