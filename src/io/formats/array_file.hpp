#pragma once

// Files of one array, arranged as the program has them: (nx, nz) or (nx, ny, nz), z fastest.

#include <filesystem>

#include "io/formats/array.hpp"
#include "io/formats/file_format.hpp"

namespace anisofwi {

/// What the user says about an array. It wins over what the file says.
struct ArrayLayout {
  struct AxisKeys {
    std::optional<int> count;
    std::optional<double> step;
    std::optional<double> origin;
  };

  Encoding encoding;
  AxisKeys x;
  AxisKeys y;
  AxisKeys z;
  std::string order;          ///< The file's axes, the slowest first: "zx". Empty if it is not stated.
  std::uint64_t skip = 0;     ///< Bytes before the values of a raw file.
  std::string field = {};     ///< Which one is wanted, if the file has several.
  std::string variable = {};  ///< Its name in the file, if the user states that.
  bool is_rescaled = false;   ///< The job makes the field of the values by `scale` or `add`, whatever they are.
};

/// The array as the file holds it. That of a raw file, or of a single row or column, has one axis.
Array read_stored_array(const ByteSource& source, FileFormat format, const ArrayLayout& layout);

/// `usual`, unless the array has the `expected` shape only in another order of its axes.
std::string order_with_shape(const Array& array, const std::string& usual, const std::vector<std::size_t>& expected);

/// Gives an array its shape, order and spacing. One with a single axis takes the counts that `layout` leaves out from
/// `expected`, and stays as it is if there are none. Refuses values that clearly have another shape.
Array arranged(Array array, const ArrayLayout& layout, const std::vector<std::size_t>& expected = {});

/// Both steps. Its `assumed_order` is empty if the file or the user named the axes.
Array read_array(const std::filesystem::path& file, const ArrayLayout& layout,
                 const std::vector<std::size_t>& expected = {});

/// Writes float32. `order` is that of SU and raw files. RSF keeps its values in `rsf_values_file(file)`.
void write_array(const std::filesystem::path& file, FileFormat format, const Array& array, ByteOrder order);

std::filesystem::path rsf_values_file(const std::filesystem::path& header);

}  // namespace anisofwi
