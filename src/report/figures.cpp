#include "report/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/numbers.hpp"
#include "report/html.hpp"

namespace anisofwi {
namespace {

constexpr double figure_width = 460.0;
constexpr double left_margin = 60.0;
constexpr double top_margin = 26.0;
constexpr double bottom_margin = 42.0;
constexpr double line_figure_height = 340.0;
constexpr double shortest_bar = 96.0;
constexpr int most_pixels = 720;
constexpr std::array curve_colours = {"#111111", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"};

/// A scale laid along a stretch of the figure.
class Ruler {
 public:
  Ruler(Scale scale, double start, double length) : scale_(std::move(scale)), start_(start), length_(length) {
    const double size = std::max(std::abs(scale_.from), std::abs(scale_.to));
    if (std::abs(scale_.to - scale_.from) <= 1e-6 * size) {  // A constant still needs some room around it.
      const double room = size > 0.0 ? 0.05 * size : 1.0;
      scale_.from += room;
      scale_.to -= room;
    }
    if (!scale_.logarithmic && size > 0.0 && (size >= 1e5 || size < 1e-2)) {
      exponent_ = static_cast<int>(std::floor(std::log10(size)));
    }
  }

  [[nodiscard]] double share(double value) const {
    if (scale_.logarithmic) return std::log(value / scale_.from) / std::log(scale_.to / scale_.from);
    return (value - scale_.from) / (scale_.to - scale_.from);
  }
  [[nodiscard]] double position(double value) const { return start_ + length_ * share(value); }
  [[nodiscard]] double middle() const { return start_ + 0.5 * length_; }
  [[nodiscard]] std::string label() const {
    return exponent_ == 0 ? scale_.label : fmt::format("{} ×1e{}", scale_.label, exponent_);
  }
  [[nodiscard]] std::string tick_label(double value) const {
    return fmt::format("{:.6g}", value / std::pow(10.0, exponent_) + 0.0);
  }

  /// Round values at least `spacing` apart in the figure.
  [[nodiscard]] std::vector<double> ticks(double spacing) const {
    const auto [low, high] = std::minmax(scale_.from, scale_.to);
    std::vector<double> values;
    if (scale_.logarithmic) {
      const double decade = length_ / std::log10(high / low);
      const int every = static_cast<int>(std::ceil(spacing / decade));
      for (auto power = static_cast<int>(std::floor(std::log10(low))); std::pow(10.0, power) <= high; ++power) {
        for (const double mantissa : {1.0, 2.0, 5.0}) {
          const double value = mantissa * std::pow(10.0, power);
          const bool has_room = mantissa == 1.0 ? power % every == 0 : 0.3 * decade >= spacing;
          if (has_room && value >= low && value <= high) values.push_back(value);
        }
      }
      return values;
    }
    const double least = (high - low) * spacing / length_;
    const double power = std::pow(10.0, std::floor(std::log10(least)));
    const double step =
        power * (least <= power ? 1.0 : (least <= 2.0 * power ? 2.0 : (least <= 5.0 * power ? 5.0 : 10.0)));
    for (long long n = std::llround(std::ceil(low / step - 1e-9)); static_cast<double>(n) <= high / step + 1e-9; ++n) {
      values.push_back(static_cast<double>(n) * step);
    }
    return values;
  }

 private:
  Scale scale_;
  double start_;
  double length_;
  int exponent_ = 0;
};

class Canvas {
 public:
  Canvas(const std::string& title, double plot_width, double plot_height)
      : title_(title), width_(plot_width), height_(plot_height) {
    constexpr double letter_width = 0.62;  // Of the font's size, in a wide bold face.
    const double size = std::min(13.0, (figure_width - left_margin) / (letter_width * (count_of(title) + 1)));
    text(left_margin, 16.0, title, fmt::format(R"(font-weight="600" font-size="{:.1f}")", size));
  }

  void add(const std::string& markup) { body_ += markup; }

  void text(double x, double y, std::string_view words, std::string_view attributes = "") {
    add(fmt::format(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", x, y, attributes, escape_markup(words)));
  }

  void upright_text(double x, double y, std::string_view words) {
    text(x, y, words, fmt::format(R"svg(text-anchor="middle" transform="rotate(-90 {:.1f} {:.1f})")svg", x, y));
  }

  void line(double x, double y, double dx, double dy, std::string_view colour = "#333", double width = 1.0) {
    add(fmt::format(R"(<path d="M{:.1f} {:.1f}l{:.1f} {:.1f}" stroke="{}" stroke-width="{}"/>)", x, y, dx, dy, colour,
                    width));
  }

  void frame(double x, double width, double height) {
    add(fmt::format(R"(<rect x="{}" y="{}" width="{}" height="{:.1f}" fill="none" stroke="#333"/>)", x, top_margin,
                    width, height));
  }

  void picture(double x, double width, double height, const std::string& uri) {
    add(fmt::format(R"(<image x="{}" y="{}" width="{}" height="{:.1f}" preserveAspectRatio="none" href="{}"/>)", x,
                    top_margin, width, height, uri));
  }

  void curve(const Curve& points, const Ruler& across, const Ruler& down, std::string_view attributes) {
    add("<polyline points=\"");
    for (std::size_t i = 0; i < points.x.size(); ++i)
      add(fmt::format("{:.1f},{:.1f} ", across.position(points.x[i]), down.position(points.y[i])));
    add(fmt::format(R"(" fill="none" stroke-linejoin="round" {}/>)", attributes));
  }

  void axes(const Ruler& across, const Ruler& down, bool grid) {
    const double bottom = top_margin + height_;
    for (const double value : across.ticks(48.0)) {
      if (grid) line(across.position(value), top_margin, 0.0, height_, "#e4e7ea");
      line(across.position(value), bottom, 0.0, 4.0);
      text(across.position(value), bottom + 17.0, across.tick_label(value), R"(text-anchor="middle")");
    }
    for (const double value : down.ticks(20.0)) {
      if (grid) line(left_margin, down.position(value), width_, 0.0, "#e4e7ea");
      line(left_margin, down.position(value), -4.0, 0.0);
      text(left_margin - 6.0, down.position(value) + 4.0, down.tick_label(value), R"(text-anchor="end")");
    }
    text(across.middle(), bottom + 34.0, across.label(), R"(text-anchor="middle")");
    upright_text(13.0, std::max(down.middle(), top_margin + 0.5 * shortest_bar), down.label());
    frame(left_margin, width_, height_);
  }

  [[nodiscard]] std::string svg(double total_height) const {
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1:.0f}" viewBox="0 0 {0} {1:.0f}" )"
        R"(font-family="sans-serif" font-size="12" role="img" aria-label="{2}">{3}</svg>)",
        figure_width, total_height, escape_markup(title_), body_);
  }

 private:
  std::string title_;
  double width_;
  double height_;
  std::string body_;
};

}  // namespace

std::string draw(const ImageFigure& figure) {
  constexpr double widest = 316.0;
  constexpr double tallest = 380.0;
  constexpr double bar_width = 10.0;
  double ratio = figure.height_over_width;
  std::string title = figure.title;
  if (!figure.is_section) {
    ratio = std::clamp(ratio, shortest_bar / widest, tallest / widest);
  } else if (ratio < 0.14 || ratio > 4.0) {
    const double factor = std::ceil(ratio < 1.0 ? 0.2 / ratio : ratio / 4.0);
    title += fmt::format(", {} ×{:g}", ratio < 1.0 ? "height" : "width", factor);
    ratio *= ratio < 1.0 ? factor : 1.0 / factor;
  }
  const double width = std::min(widest, tallest / ratio);
  const double height = width * ratio;
  const double bar_left = left_margin + width + 8.0;
  const double bar_height = std::max(height, shortest_bar);
  const Ruler across(figure.across, left_margin, width);
  const Ruler down(figure.down, top_margin, height);
  const Ruler colours({figure.colours.to, figure.colours.from, figure.colours.label}, top_margin, bar_height);

  Canvas canvas(title, width, height);
  const int columns = std::min(figure.columns, most_pixels);
  const int rows = std::min(figure.rows, most_pixels);
  const auto nearest = [](int pixel, int pixels, int count) {
    return static_cast<int>((pixel + 0.5) * count / pixels);
  };
  canvas.picture(left_margin, width, height, png_data_uri(columns, rows, figure.palette, [&](int column, int row) {
                   return 1.0 - colours.share(figure.value(nearest(column, columns, figure.columns),
                                                           nearest(row, rows, figure.rows)));
                 }));
  for (const Curve& curve : figure.overlay)
    canvas.curve(curve, across, down,
                 curve.colour == 0 ? R"(stroke="#fff")" : R"(stroke="#111" stroke-dasharray="2 3")");
  canvas.axes(across, down, false);

  canvas.picture(bar_left, bar_width, bar_height,
                 png_data_uri(1, 64, figure.palette, [](int /*column*/, int row) { return 1.0 - row / 63.0; }));
  canvas.frame(bar_left, bar_width, bar_height);
  for (const double value : colours.ticks(18.0)) {
    canvas.line(bar_left + bar_width, colours.position(value), 3.0, 0.0);
    canvas.text(bar_left + bar_width + 5.0, colours.position(value) + 4.0, colours.tick_label(value));
  }
  canvas.upright_text(figure_width - 6.0 - (widest - width), colours.middle(), colours.label());
  return canvas.svg(top_margin + std::max(height + bottom_margin, bar_height + 18.0));
}

std::string draw(const LineFigure& figure) {
  constexpr double width = figure_width - left_margin - 20.0;
  constexpr double legend_height = 22.0;
  constexpr double height = line_figure_height - top_margin - bottom_margin - legend_height;
  const Ruler across(figure.across, left_margin, width);
  const Ruler down(figure.down, top_margin, height);

  Canvas canvas(figure.title, width, height);
  canvas.axes(across, down, true);
  double legend_x = left_margin;
  for (const Curve& curve : figure.curves) {
    const char* colour = curve_colours[curve.colour % curve_colours.size()];
    canvas.curve(curve, across, down, fmt::format(R"(stroke="{}" stroke-width="1.6")", colour));
    if (curve.label.empty()) continue;
    canvas.line(legend_x, line_figure_height - 12.0, 16.0, 0.0, colour, 2.5);
    canvas.text(legend_x + 20.0, line_figure_height - 8.0, curve.label);
    legend_x += 34.0 + 6.8 * count_of(curve.label);
  }
  return canvas.svg(line_figure_height);
}

std::string side_by_side(const std::vector<std::string>& figures) {
  std::string body;
  for (int i = 0; i < count_of(figures); ++i) {
    body += fmt::format(R"svg(<g transform="translate({} 0)">{}</g>)svg", i * figure_width, figures[i]);
  }
  return fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}">)"
                     R"(<rect width="100%" height="100%" fill="#fff"/>{}</svg>)",
                     count_of(figures) * figure_width, line_figure_height, body) +
         "\n";
}

}  // namespace anisofwi
