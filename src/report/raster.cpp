#include "report/raster.hpp"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "core/numbers.hpp"

namespace anisofwi {
namespace {

constexpr int palette_size = 256;

/// A colour in Ottosson's Oklab space, in which equal distances look equally different. Hue is in degrees.
struct Colour {
  double lightness;
  double chroma;
  double hue;
};

Colour colour_at(Palette palette, double level) {
  if (palette == Palette::grey) return {0.1 + 0.9 * level, 0.0, 0.0};
  if (palette == Palette::sequential) {
    return {0.27 + 0.67 * level, 0.085 + 0.2 * square(level - 0.42), 305.0 - 205.0 * level};
  }
  const double distance = std::abs(2.0 * level - 1.0);
  return {0.98 - 0.56 * distance, 0.15 * std::sin(0.55 * pi * distance), level < 0.5 ? 255.0 : 28.0};
}

std::array<double, 3> linear_rgb(const Colour& colour) {
  const double a = colour.chroma * std::cos(colour.hue * pi / 180.0);
  const double b = colour.chroma * std::sin(colour.hue * pi / 180.0);
  const double l = std::pow(colour.lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = std::pow(colour.lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = std::pow(colour.lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  return {4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
          -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
          -0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s};
}

std::vector<png_byte> srgb_table(Palette palette) {
  std::vector<png_byte> table;
  for (int entry = 0; entry < palette_size; ++entry) {
    for (const double linear : linear_rgb(colour_at(palette, entry / (palette_size - 1.0)))) {
      const double encoded = linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1.0 / 2.4) - 0.055;
      table.push_back(static_cast<png_byte>(std::lround(255.0 * std::clamp(encoded, 0.0, 1.0))));
    }
  }
  return table;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - first);
    unsigned group = 0;
    for (std::size_t i = 0; i < 3; ++i)
      group = group << 8U | (i < count ? static_cast<png_byte>(bytes[first + i]) : 0U);
    for (std::size_t i = 0; i < 4; ++i) text += i <= count ? digits[group >> (18 - 6 * i) & 63U] : '=';
  }
  return text;
}

}  // namespace

std::string png_image_of(int width, int height, Palette palette, const std::function<double(int, int)>& level) {
  // The last entry of the palette is that grey, if a picture needs it.
  std::vector<double> levels;
  levels.reserve(product(width, height));
  for (int row = 0; row < height; ++row) {
    for (int column = 0; column < width; ++column) levels.push_back(level(column, row));
  }
  const bool has_grey = std::ranges::any_of(levels, [](double value) { return std::isnan(value); });
  std::vector<png_byte> colours = srgb_table(palette);
  if (has_grey) std::fill(colours.end() - 3, colours.end(), 190);
  std::vector<png_byte> pixels;
  pixels.reserve(levels.size());
  for (const double value : levels) {
    const double entry = std::isnan(value)
                             ? palette_size - 1.0
                             : std::clamp((palette_size - 1) * value, 0.0, palette_size - (has_grey ? 2.0 : 1.0));
    pixels.push_back(static_cast<png_byte>(std::lround(entry)));
  }

  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width;
  image.height = height;
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.flags = PNG_IMAGE_FLAG_FAST;
  image.colormap_entries = palette_size;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string file(size, '\0');
  if (png_image_write_to_memory(&image, file.data(), &size, 0, pixels.data(), 0, colours.data()) == 0) {
    fail("a picture could not be encoded: {}", static_cast<const char*>(image.message));
  }
  file.resize(size);
  return file;
}

std::string png_data_uri(int width, int height, Palette palette, const std::function<double(int, int)>& level) {
  return "data:image/png;base64," + base64(png_image_of(width, height, palette, level));
}

}  // namespace anisofwi
