#pragma once

// What the heading of a column says: a name, and perhaps a unit.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "earth/property.hpp"

namespace anisofwi {

using Words = std::vector<std::string_view>;

struct Heading {
  /// Such as "Vp (km/s)", "x [m]", "depth_ft", "DT.US/F" or "depth in m".
  explicit Heading(std::string_view written = {});
  /// For a file that keeps the two apart.
  Heading(std::string_view name, std::string_view stated_unit);

  std::string text;
  std::vector<std::string> words;  ///< Of the name, in small letters, without the number of a repeated one.
  std::string unit;
  /// A unit without brackets may also be the last word of the name, as the s of "v_s" is.
  bool unit_is_certain = false;

  [[nodiscard]] bool has(const Words& names) const;
  /// True if a word is among `names`, and those after it do not make it something else: "rec_x", but not "x_error".
  [[nodiscard]] bool names_one_of(const Words& names) const;
  /// What converts its values to `own`, which is "m" or "s". Empty if its unit measures something else.
  [[nodiscard]] std::optional<double> factor_to(std::string_view own) const;
};

/// A column that gives a field of a model.
struct FieldHeading {
  Property property;
  int rank;  ///< Of several columns for one field, the lowest names it most plainly.
  bool is_slowness = false;
  bool is_any_velocity = false;  ///< It says "velocity", but not which.
};

/// By whole names and the mnemonics of logs. "Vp/Vs" and "vp_error" give no field, and "Delta T" is a slowness.
std::optional<FieldHeading> field_in(const Heading& heading);

/// The unit that a heading states for a field, spelt for `find_unit`. Empty if it states none.
std::string stated_unit(const Heading& heading, Property property);

}  // namespace anisofwi
