#pragma once

// The header words of SEG-Y that are read or written, by their byte numbers in revision 2 of the standard.

#include <string>
#include <string_view>

#include "io/formats/bytes.hpp"

namespace anisofwi::segy {

using enum NumberType;

inline constexpr std::uint64_t text_size = 3200;
inline constexpr std::uint64_t binary_size = 400;
inline constexpr std::uint64_t trace_header_size = 240;
inline constexpr std::size_t line_length = 80;
inline constexpr double byte_order_mark = 0x01020304;

/// Starts the lines of a textual header that say what the standard has no word for.
inline constexpr std::string_view remark_prefix = "ANISOFWI";

namespace file {
inline constexpr int first_byte = 3201;
inline constexpr Word traces_per_ensemble{3213, int16};
inline constexpr Word interval{3217, uint16};
inline constexpr Word samples{3221, uint16};
inline constexpr Word format{3225, int16};
inline constexpr Word sorting{3229, int16};
inline constexpr Word length_unit{3255, int16};
inline constexpr Word long_samples{3269, uint32};
inline constexpr Word long_interval{3273, float64};
inline constexpr Word byte_order{3297, uint32};
inline constexpr Word major_revision{3501, uint8};
inline constexpr Word minor_revision{3502, uint8};
inline constexpr Word fixed_length{3503, int16};
inline constexpr Word extended_texts{3505, int16};
inline constexpr Word extensions{3507, uint16};
inline constexpr Word long_extensions{3507, uint32};  ///< In revision 2.0 alone.
inline constexpr Word traces{3513, uint64};
inline constexpr Word first_trace{3521, uint64};
inline constexpr Word trailers{3529, int32};
}  // namespace file

namespace trace {
inline constexpr Word number_in_line{1, int32};
inline constexpr Word number_in_file{5, int32};
inline constexpr Word record{9, int32};
inline constexpr Word channel{13, int32};
inline constexpr Word ensemble{21, int32};
inline constexpr Word kind{29, int16};
inline constexpr Word offset{37, int32};
inline constexpr Word receiver_elevation{41, int32};
inline constexpr Word source_elevation{45, int32};
inline constexpr Word source_depth{49, int32};
inline constexpr Word elevation_scalar{69, int16};
inline constexpr Word coordinate_scalar{71, int16};
inline constexpr Word source_x{73, int32};
inline constexpr Word source_y{77, int32};
inline constexpr Word receiver_x{81, int32};
inline constexpr Word receiver_y{85, int32};
inline constexpr Word coordinate_unit{89, int16};
inline constexpr Word delay{109, int16};
inline constexpr Word samples{115, uint16};
inline constexpr Word interval{117, uint16};
inline constexpr Word weighting{169, int16};
// SU uses the bytes from here on in its own way.
inline constexpr Word midpoint_x{181, int32};
inline constexpr Word midpoint_y{185, int32};
inline constexpr Word in_line{189, int32};
inline constexpr Word cross_line{193, int32};
inline constexpr Word value_unit{203, int16};
inline constexpr Word time_scalar{215, int16};
}  // namespace trace

/// Trace header extension 1. A word that is not zero replaces that of the standard header, and takes no scalar.
namespace extension {
inline constexpr Word record{17, int64};
inline constexpr Word receiver_elevation{33, float64};
inline constexpr Word receiver_depth{41, float64};
inline constexpr Word source_elevation{49, float64};
inline constexpr Word source_depth{57, float64};
inline constexpr Word source_x{97, float64};
inline constexpr Word source_y{105, float64};
inline constexpr Word receiver_x{113, float64};
inline constexpr Word receiver_y{121, float64};
inline constexpr Word offset{129, float64};
inline constexpr Word samples{137, uint32};
inline constexpr Word interval{145, float64};
inline constexpr Word extensions{157, uint16};
inline constexpr Word midpoint_x{161, float64};
inline constexpr Word midpoint_y{169, float64};
}  // namespace extension

namespace su {
inline constexpr Word step{181, float32};
inline constexpr Word start{185, float32};
/// Two unassigned words, in which this program says what the samples measure.
inline constexpr Word own_mark{237, int16};
inline constexpr Word value_unit{239, int16};
inline constexpr double own_mark_value = 0x4146;
}  // namespace su

/// Values of `trace::kind` and `trace::value_unit`.
namespace code {
inline constexpr int seismic = 1;
inline constexpr int dead = 2;
inline constexpr int dummy = 3;
inline constexpr int pressure = 11;
inline constexpr int vertical = 12;
inline constexpr int cross_line = 13;
inline constexpr int in_line = 14;
inline constexpr int rotated_vertical = 15;
inline constexpr int transverse = 16;
inline constexpr int radial = 17;
inline constexpr int last_auxiliary = 22;

inline constexpr int pascal = 1;
inline constexpr int metres = 5;
inline constexpr int metres_per_second = 6;
}  // namespace code

/// A textual header in EBCDIC or ASCII, as printable ASCII.
std::string decode_text_header(std::string_view bytes);
std::string to_ebcdic(std::string_view ascii);

}  // namespace anisofwi::segy
