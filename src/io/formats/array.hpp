#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "io/formats/bytes.hpp"

namespace anisofwi {

/// Spacing and origin are in metres or seconds, where they are known.
struct ArrayAxis {
  std::size_t count = 1;
  std::optional<double> step = {};
  std::optional<double> origin = {};
};

/// The place on the map of a cube whose sides do not run east and north.
struct MapTurn {
  double easting;  ///< Of its first node.
  double northing;
  double angle;  ///< Of its x, in radians from east toward north.

  /// A warning that gives the key by which records come into the cube's frame.
  [[nodiscard]] std::string describe() const;
};

/// Values on a regular grid, with as much as their file says about them.
struct Array {
  std::vector<ArrayAxis> axes;  ///< The slowest first.
  std::vector<double> values;
  std::string format = {};  ///< "NumPy, little-endian float32"
  std::string name = {};    ///< What the values are: "vp".
  std::string unit = {};
  std::string order = {};  ///< The axes as letters, if the file names them: "zx".
  bool in_time = false;    ///< The fastest axis is time.
  /// The spacing comes from header words that were meant for something else.
  bool spacing_is_doubtful = false;
  bool has_coordinates = false;    ///< The spacing comes from a list of coordinates.
  bool lacks_length_unit = false;  ///< Such a list was taken to be in metres.
  bool has_loose_shape = false;    ///< Its rows are records, which may hold any part of a grid.
  std::string assumed_order = {};  ///< What `order` is taken to be where the file does not name its axes.
  /// The lowest and highest map coordinate of a section that was mirrored to make them ascend.
  std::optional<std::pair<double, double>> mirrored_between = {};
  std::optional<MapTurn> turn = {};
  std::vector<std::string> warnings = {};

  /// "(737, 240)"
  [[nodiscard]] std::string describe_shape() const;
};

inline constexpr std::size_t most_array_axes = 9;
inline constexpr double most_array_values = 2e9;

/// Refuses an array that is beyond the limit or the free memory.
void check_array_size(const std::string& file, double values);

/// Reads the values of `array.axes` from `offset` on, which must fill the rest of the source.
void read_values(const ByteSource& source, std::uint64_t offset, NumberType type, ByteOrder order, Array& array);

/// Axis i of the result is axis `from[i]` of `array`.
Array permuted(Array array, const std::vector<std::size_t>& from);

/// The values as float32.
void write_values(std::ostream& stream, const Array& array, ByteOrder order);

}  // namespace anisofwi
