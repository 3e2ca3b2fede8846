#pragma once

// A well log in LAS or as a table, in SI units.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "earth/property.hpp"
#include "io/formats/bytes.hpp"

namespace anisofwi {

struct LogCurve {
  std::string heading;
  std::vector<double> values;  ///< One for each depth, with NaN in the gaps. A slowness has become a velocity.
  bool states_unit;            ///< Without one, a slowness was taken as µs/ft, and anything else as SI.
  bool was_slowness;
};

struct LogFile {
  std::string depth_heading;
  std::vector<double> depths;  ///< In m, positive downward, and ascending.
  std::map<Property, LogCurve> curves;
  std::optional<double> elevation;  ///< Of depth 0, if the file states it.
  std::string headings;             ///< All of them, for messages.
  std::vector<std::string> warnings;
};

/// The curves of those `wanted` fields of which the log has a reading. Refuses DLIS, LIS and a log in time.
LogFile read_log_file(const ByteSource& source, const std::vector<Property>& wanted);

}  // namespace anisofwi
