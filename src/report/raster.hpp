#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace anisofwi {

/// Each runs evenly in perceived lightness: dark to light, or dark through white to dark.
enum class Palette : std::uint8_t { sequential, diverging, grey };

/// A PNG file's bytes. `level(column, row)` runs from 0 to 1 along the palette, and is clipped to that. NaN is grey.
std::string png_image_of(int width, int height, Palette palette, const std::function<double(int, int)>& level);

/// The same image as a data URI.
std::string png_data_uri(int width, int height, Palette palette, const std::function<double(int, int)>& level);

}  // namespace anisofwi
