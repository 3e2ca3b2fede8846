#pragma once

// What NetCDF, HDF5, MATLAB and .npz have in common: a file is a set of named arrays, with attributes.

#include <functional>
#include <map>

#include "io/formats/array.hpp"

namespace anisofwi {

struct Attributes {
  std::map<std::string, std::string> texts;
  std::map<std::string, std::vector<double>> numbers;

  /// Empty if there is none.
  [[nodiscard]] std::string text(const std::string& name) const;
  [[nodiscard]] std::optional<double> number(const std::string& name) const;
};

/// An array of real numbers, which is read only when it is asked for.
struct Variable {
  std::string name;                ///< "vp", or "model/vp" in a group or struct.
  std::vector<std::size_t> shape;  ///< As it is stored, the slowest axis first.
  std::function<std::vector<double>()> read;
  std::vector<std::string> dimensions = {};  ///< The name of each axis, which is also that of its coordinates; or none.
  std::vector<std::string> labels = {};      ///< HDF5's second name for each axis; or none.
  Attributes attributes = {};
  int signed_bits = 0;  ///< The size of a signed whole number, and zero for any other type.

  /// The name without its group.
  [[nodiscard]] std::string leaf() const { return name.substr(name.rfind('/') + 1); }
  /// The number of axes with more than one node.
  [[nodiscard]] std::size_t rank() const;
};

/// It reads from the source that it was made of, which must outlive it.
struct VariableSet {
  std::string file;
  std::string format;
  std::vector<Variable> variables = {};
  std::map<std::string, std::string> unreadable = {};  ///< The other members, and what each is: "complex".
  Attributes attributes = {};
  bool column_major = false;  ///< Its users list the fastest axis first, as in MATLAB.

  [[nodiscard]] const Variable* find(const std::string& name) const;
};

/// The values that a variable stands for: scaled by scale_factor and add_offset, and NaN where one is missing.
std::vector<double> unpacked_values(const Variable& variable);

/// The product of the counts, which cannot overflow.
double count_of_values(const std::vector<std::size_t>& shape);

/// Reads `count` numbers from `offset` on.
std::vector<double> read_numbers(const ByteSource& source, std::uint64_t offset, double count, NumberType type,
                                 ByteOrder order);

}  // namespace anisofwi
