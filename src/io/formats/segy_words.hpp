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

/// Depth steps and origins stand in the words for time: metres where those hold milliseconds.
inline constexpr double metres_per_second_of_depth = 1000.0;

/// Starts the lines of a textual header that say what the standard has no word for.
inline constexpr std::string_view remark_prefix = "ANISOFWI";

namespace file {
inline constexpr int first_byte = 3201;
inline constexpr Word traces_per_ensemble{3213, int16};
inline constexpr Word interval{3217, uint16};
inline constexpr Word samples{3221, uint16};
inline constexpr Word format{3225, int16};
inline constexpr Word sorting{3229, int16};
inline constexpr Word summed{3231, int16};
inline constexpr Word sweep_end{3235, int16};
inline constexpr Word sweep_length{3237, int16};
inline constexpr Word correlated{3249, int16};
inline constexpr Word gain_recovered{3251, int16};
inline constexpr Word amplitude_recovery{3253, int16};
inline constexpr Word length_unit{3255, int16};
inline constexpr Word polarity{3257, int16};
inline constexpr Word vibratory_polarity{3259, int16};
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
inline constexpr Word summed{31, int16};
inline constexpr Word stacked{33, int16};
inline constexpr Word data_use{35, int16};
inline constexpr Word offset{37, int32};
inline constexpr Word receiver_elevation{41, int32};
inline constexpr Word source_elevation{45, int32};
inline constexpr Word source_depth{49, int32};
inline constexpr Word receiver_datum{53, int32};
inline constexpr Word source_datum{57, int32};
inline constexpr Word elevation_scalar{69, int16};
inline constexpr Word coordinate_scalar{71, int16};
inline constexpr Word source_x{73, int32};
inline constexpr Word source_y{77, int32};
inline constexpr Word receiver_x{81, int32};
inline constexpr Word receiver_y{85, int32};
inline constexpr Word coordinate_unit{89, int16};
inline constexpr Word source_static{99, int16};
inline constexpr Word group_static{101, int16};
inline constexpr Word total_static{103, int16};
inline constexpr Word lag_a{105, int16};
inline constexpr Word lag_b{107, int16};
inline constexpr Word delay{109, int16};
inline constexpr Word mute_start{111, int16};
inline constexpr Word mute_end{113, int16};
inline constexpr Word samples{115, uint16};
inline constexpr Word interval{117, uint16};
inline constexpr Word gain_type{119, int16};
inline constexpr Word instrument_gain{121, int16};
inline constexpr Word correlated{125, int16};
inline constexpr Word sweep_end{129, int16};
inline constexpr Word sweep_length{131, int16};
inline constexpr Word alias_filter{141, int16};
inline constexpr Word notch_filter{145, int16};
inline constexpr Word low_cut{149, int16};
inline constexpr Word high_cut{151, int16};
inline constexpr Word weighting{169, int16};
// SU uses the bytes from here on in its own way.
inline constexpr Word midpoint_x{181, int32};
inline constexpr Word midpoint_y{185, int32};
inline constexpr Word in_line{189, int32};
inline constexpr Word cross_line{193, int32};
inline constexpr Word value_unit{203, int16};
inline constexpr Word transduction_mantissa{205, int32};
inline constexpr Word transduction_exponent{209, int16};
inline constexpr Word transduction_unit{211, int16};
inline constexpr Word time_scalar{215, int16};
inline constexpr Word source_type{217, int16};
inline constexpr Word source_tilt{219, int16};
inline constexpr Word source_in_line_tilt{223, int16};
inline constexpr Word source_mantissa{225, int32};
inline constexpr Word source_exponent{229, int16};
inline constexpr Word source_unit{231, int16};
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
inline constexpr Word column_step{189, float32};
inline constexpr Word first_column{193, float32};
/// Values of `trace::kind` for correlations, spectra and the like. That of depth is among them.
inline constexpr int first_transform = 109;
inline constexpr int last_transform = 143;
inline constexpr int depth_kind = 130;
/// Unassigned words, in which this program says what SEG-Y has in its textual header, and what the samples measure.
inline constexpr Word length_exponent{231, int16};
inline constexpr Word gain{233, float32};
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
inline constexpr int depth_domain = 25;
inline constexpr int last_defined = 41;
inline constexpr int interpolated = 16384;  ///< Added to another code.

inline constexpr int pascal = 1;
inline constexpr int volts = 2;
inline constexpr int millivolts = 3;
inline constexpr int amperes = 4;
inline constexpr int metres = 5;
inline constexpr int metres_per_second = 6;
inline constexpr int acceleration = 7;
inline constexpr int newtons = 8;
inline constexpr int watts = 9;
}  // namespace code

/// A textual header in EBCDIC or ASCII, as printable ASCII.
std::string decode_text_header(std::string_view bytes);
std::string to_ebcdic(std::string_view ascii);

}  // namespace anisofwi::segy
