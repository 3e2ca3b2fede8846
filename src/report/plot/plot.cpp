#include "report/plot/plot.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>

#include <utility>

#include "earth/property.hpp"
#include "io/contents/description.hpp"
#include "io/records/components.hpp"
#include "report/html.hpp"

namespace anisofwi {
namespace {

constexpr std::size_t most_plot_pixels = 1440;
constexpr std::size_t most_plotted_arrays = 24;
constexpr int most_plotted_shots = 6;

/// A picture's own copy of its values, thinned to what can be shown. Values that are not finite are NaN.
struct Picture {
  int columns;
  int rows;
  std::vector<double> values;

  template <class Value>
  Picture(std::size_t all_columns, std::size_t all_rows, const Value& value)
      : columns(static_cast<int>(std::min(all_columns, most_plot_pixels))),
        rows(static_cast<int>(std::min(all_rows, most_plot_pixels))) {
    values.reserve(product(columns, rows));
    for (std::size_t column = 0; column < product(columns); ++column) {
      for (std::size_t row = 0; row < product(rows); ++row) {
        const double found =
            value((2 * column + 1) * all_columns / product(2, columns), (2 * row + 1) * all_rows / product(2, rows));
        values.push_back(std::abs(found) < 1e39 ? (std::abs(found) < 1e-46 ? 0.0 : found) : NAN);
      }
    }
  }
};

/// From the least to the largest value; or, about zero, to the size that all but a `clipped` share stay below.
Scale colour_scale(const Picture& picture, std::optional<double> clipped, const std::string& label) {
  std::vector<double> values;
  for (const double value : picture.values) {
    if (!std::isnan(value)) values.push_back(clipped ? std::abs(value) : value);
  }
  if (values.empty()) return {0.0, 0.0, label};
  const auto [low, high] = std::ranges::minmax(values);
  if (!clipped) return {low, high, label};
  const auto rank =
      values.begin() + static_cast<std::ptrdiff_t>((1.0 - *clipped) * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, rank);
  const double clip = std::max(*rank, 1e-4 * high);
  return {-clip, clip, label};
}

ImageFigure figure_of(Picture picture, const std::string& title, const Scale& across, const Scale& down,
                      Palette palette, const std::string& unit, double height_over_width) {
  std::optional<double> clipped;
  if (palette != Palette::sequential) clipped = palette == Palette::grey ? 0.04 : 0.005;
  const Scale colours = colour_scale(picture, clipped, unit);
  for (double& value : picture.values) value = std::isnan(value) ? 0.5 * (colours.from + colours.to) : value;
  const auto shared = std::make_shared<const Picture>(std::move(picture));
  return {title,
          across,
          down,
          colours,
          palette,
          shared->columns,
          shared->rows,
          [shared](int column, int row) { return shared->values[product(column, shared->rows) + row]; },
          height_over_width};
}

/// Out to the edges of the outer cells. Map coordinates are counted from the first node, or all ticks would read alike.
Scale scale_along(const ArrayAxis& axis, const std::string& name, std::string_view unit = "m") {
  const auto count = static_cast<double>(axis.count);
  if (!axis.step || !(*axis.step > 1e-12 && *axis.step < 1e12)) return {-0.5, count - 0.5, name + " (number)"};
  double origin = axis.origin.value_or(0.0);
  std::string label = name;
  if (std::abs(origin) > 50.0 * count * *axis.step) label += fmt::format(" from {:.10g}", std::exchange(origin, 0.0));
  return {origin - 0.5 * *axis.step, origin + (count - 0.5) * *axis.step, fmt::format("{} ({})", label, unit)};
}

/// The plane of two axes, with every other axis at its middle.
ImageFigure slice_figure(const Array& array, std::size_t across, std::size_t down,
                         const std::vector<std::string>& names, bool is_gradient) {
  std::vector<std::size_t> strides(array.axes.size(), 1);
  for (std::size_t axis = strides.size() - 1; axis > 0; --axis)
    strides[axis - 1] = strides[axis] * array.axes[axis].count;
  std::string title = plain_ascii(printable(array.name));
  std::size_t first = 0;
  for (std::size_t axis = 0; axis < strides.size(); ++axis) {
    if (axis == across || axis == down) continue;
    const ArrayAxis& cut = array.axes[axis];
    const std::size_t middle = cut.count / 2;
    first += middle * strides[axis];
    title += cut.step ? fmt::format(", {} = {:.10g} m", names[axis],
                                    cut.origin.value_or(0.0) + *cut.step * static_cast<double>(middle))
                      : fmt::format(", {} number {}", names[axis], middle);
  }
  Picture picture(array.axes[across].count, array.axes[down].count, [&](std::size_t column, std::size_t row) {
    return array.values[first + column * strides[across] + row * strides[down]];
  });
  const std::optional<Property> property = property_names.find(array.name);
  const bool has_signs = std::ranges::any_of(array.values, [](double value) { return value < 0.0; });
  Palette palette = has_signs && !property ? Palette::grey : Palette::sequential;
  if (property && is_gradient) palette = Palette::diverging;
  const Scale x = scale_along(array.in_time ? ArrayAxis{array.axes[across].count} : array.axes[across], names[across]);
  const Scale z = scale_along(array.axes[down], names[down], names[down] == "time" ? "s" : "m");
  const bool to_scale = !array.in_time && array.axes[across].step.has_value() == array.axes[down].step.has_value();
  ImageFigure figure = figure_of(std::move(picture), title, x, z, palette,
                                 property && !is_gradient ? std::string(unit_of(*property)) : "",
                                 to_scale ? (z.to - z.from) / (x.to - x.from) : 0.85);
  figure.is_section = to_scale && array.axes[down].step && names[across] != "offset";
  return figure;
}

void add_array_figures(const Array& array, bool is_gradient, std::vector<ImageFigure>& figures) {
  const std::size_t last = array.axes.size() - 1;
  const std::size_t first = array.name == "gathers" && last >= 2 ? 1 : 0;
  std::vector<std::string> names(array.axes.size(), "y");
  names.front() = "offset";
  names[first] = array.in_time ? "trace" : "x";
  names.back() = array.in_time ? "time" : "depth";
  if (array.in_time && last == 2) {
    figures.push_back(slice_figure(array, 1, 2, {"shot", "trace", "time"}, false));
    return;
  }
  figures.push_back(slice_figure(array, 0, last, names, is_gradient));
  if (last < 2) return;
  figures.push_back(slice_figure(array, 1, last, names, is_gradient));
  if (first == 0) figures.push_back(slice_figure(array, 0, 1, names, is_gradient));
}

std::vector<ImageFigure> array_figures(const Contents& contents) {
  // No model has a negative velocity or density, and any gradient has.
  const bool is_gradient = std::ranges::any_of(contents.arrays, [](const Array& array) {
    const std::optional<Property> property = property_names.find(array.name);
    return property && (is_velocity(*property) || *property == Property::rho) &&
           std::ranges::any_of(array.values, [](double value) { return value < 0.0; });
  });
  std::vector<ImageFigure> figures;
  for (const Array& array : contents.arrays) {
    if (array.axes.size() > 1 && figures.size() < 3 * most_plotted_arrays)
      add_array_figures(array, is_gradient, figures);
  }
  if (figures.empty()) refuse("{}: its shape is not known; state it, as in --set nx=737 --set nz=240", contents.name);
  return figures;
}

struct TraceAt {
  int shot;
  std::size_t channel;
};

/// Traces side by side. They must be in the order of their shots.
void add_trace_figures(const RecordFile& file, const std::vector<TraceAt>& traces, const std::string& title,
                       std::vector<ImageFigure>& figures) {
  int loaded = -1;
  std::vector<float> values;
  const auto sample = [&](std::size_t column, std::size_t index) -> double {
    const TraceAt& at = traces[column];
    if (std::exchange(loaded, at.shot) != at.shot) values = file.read(at.shot);
    const std::size_t length = file.trace_length(at.shot);
    return index < length ? values[at.channel * length + index] : 0.0;
  };
  const Scale across{-0.5, static_cast<double>(traces.size()) - 0.5, "trace"};
  if (file.frequencies.empty()) {
    const TimeAxis& time = file.shots[traces.front().shot].time;
    const Scale down = scale_along({product(time.samples), time.step, time.start}, "time", "s");
    figures.push_back(
        figure_of({traces.size(), product(time.samples), sample}, title, across, down, Palette::grey, "", 0.85));
    return;
  }
  const std::vector<double>& frequencies = file.frequencies;
  ArrayAxis axis{frequencies.size(), frequencies.size() > 1 ? frequencies[1] - frequencies[0] : 1.0, frequencies[0]};
  for (std::size_t i = 2; i < frequencies.size() && axis.step; ++i) {
    if (std::abs(frequencies[i] - frequencies[i - 1] - *axis.step) > 1e-3 * *axis.step) axis.step.reset();
  }
  for (const std::size_t part : {0, 1}) {
    const auto value = [&](std::size_t column, std::size_t row) { return sample(column, 2 * row + part); };
    figures.push_back(figure_of({traces.size(), frequencies.size(), value},
                                title + (part == 0 ? ", real" : ", imaginary"), across,
                                scale_along(axis, "frequency", "Hz"), Palette::diverging, "", 0.85));
  }
}

void add_shot_figures(const RecordFile& file, int first, int end, const std::string& only, const std::string& title,
                      std::vector<ImageFigure>& figures) {
  std::map<std::string, std::vector<TraceAt>> by_kind;
  for (int shot = first; shot < end; ++shot) {
    const std::vector<StoredTrace>& channels = file.shots[shot].channels;
    const std::vector<Component> held = components_of(file.shots[shot]);
    for (std::size_t i = 0; i < channels.size(); ++i) {
      std::optional<Component> component = component_of(channels[i].samples);
      if (channels[i].samples.dead && held.size() == 1) component = held.front();
      by_kind[component ? std::string(component_names[*component]) : "other traces"].push_back({shot, i});
    }
  }
  for (const auto& [kind, traces] : by_kind) {
    if (only.empty() || only == kind) add_trace_figures(file, traces, fmt::format("{}, {}", kind, title), figures);
  }
}

std::vector<ImageFigure> record_figures(const RecordFile& file, std::optional<int> chosen, const std::string& only) {
  const int shots = count_of(file.shots);
  if (chosen && (*chosen < 0 || *chosen >= shots)) refuse("--shot: {} has the shots 0 to {}", file.name, shots - 1);
  std::vector<ImageFigure> figures;
  const bool tiny_shots = file.shots.front().channels.size() <= components_of(file.shots.front()).size();
  if (!chosen && (file.geometry == Geometry::none || tiny_shots)) {
    add_shot_figures(file, 0, shots, only, "all traces", figures);
    return figures;
  }
  const int shown = chosen ? 1 : std::min(shots, most_plotted_shots);
  for (int i = 0; i < shown; ++i) {
    const int shot = chosen.value_or(shown == 1 ? 0 : static_cast<int>(product(i, shots - 1) / (shown - 1)));
    add_shot_figures(file, shot, shot + 1, only,
                     fmt::format("shot {} at x = {:.10g} m", shot, file.shots[shot].source.x), figures);
  }
  if (figures.empty()) refuse("{}: these shots have no component {}; choose another with --shot", file.name, only);
  return figures;
}

}  // namespace

std::vector<ImageFigure> figures_of(const Contents& contents, std::optional<int> shot, const std::string& component) {
  if (contents.records) return record_figures(*contents.records, shot, component);
  if (shot) refuse("--shot: {} holds no shots; leave the option out", contents.name);
  return array_figures(contents);
}

std::string plot_html(const Contents& contents, const std::vector<ImageFigure>& figures) {
  HtmlPage page(std::filesystem::path(contents.name).filename().string());
  std::vector<std::string> drawn;
  drawn.reserve(figures.size());
  for (const ImageFigure& figure : figures) drawn.push_back(draw(figure));
  page.figures(drawn);
  page.facts(describe_contents(contents));
  return page.html();
}

std::string plot_svg(const std::vector<ImageFigure>& figures) {
  constexpr std::size_t per_row = 3;
  const auto size_of = [](std::string_view svg, std::string_view attribute) {
    const std::string_view rest = svg.substr(svg.find(attribute) + attribute.size());
    return parse_number(rest.substr(0, rest.find('"'))).value_or(0.0);
  };
  std::string body;
  double width = 0.0;
  double top = 0.0;
  double bottom = 0.0;
  for (std::size_t i = 0; i < figures.size(); ++i) {
    const std::string svg = draw(figures[i]);
    if (i % per_row == 0) top = bottom;
    const double left = static_cast<double>(i % per_row) * size_of(svg, " width=\"");
    body += fmt::format(R"svg(<g transform="translate({} {})">{}</g>)svg", left, top, svg);
    width = std::max(width, left + size_of(svg, " width=\""));
    bottom = std::max(bottom, top + size_of(svg, " height=\""));
  }
  return fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}">)"
                     R"(<rect width="100%" height="100%" fill="#fff"/>{}</svg>)"
                     "\n",
                     width, bottom, body);
}

std::string plot_png(const ImageFigure& figure) {
  const int width = std::max(figure.columns, 800);
  const auto height = static_cast<int>(width * std::clamp(figure.height_over_width, 0.15, 1.5));
  const double span = figure.colours.to - figure.colours.from;
  return png_image_of(width, height, figure.palette, [&](int column, int row) {
    const double value = figure.value(column * figure.columns / width, row * figure.rows / height);
    return span > 0.0 ? (value - figure.colours.from) / span : 0.5;
  });
}

}  // namespace anisofwi
