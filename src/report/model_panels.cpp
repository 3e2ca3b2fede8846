#include "report/panels.hpp"

#include <utility>

#include "earth/rays.hpp"

namespace anisofwi {
namespace {

/// The plane through one node of the axis that is not drawn.
struct Cut {
  char normal;
  int node;
};

ImageFigure section(const Grid& grid, const Field& field, const Cut& cut, std::string title, const Scale& colours,
                    Palette palette) {
  const Axis& across = cut.normal == 'x' ? grid.y : grid.x;
  const Axis& down = cut.normal == 'z' ? grid.y : grid.z;
  const Axis& normal = cut.normal == 'x' ? grid.x : (cut.normal == 'y' ? grid.y : grid.z);
  if (grid.is_3d()) title += fmt::format(", {} = {:g} m", cut.normal, normal.at(cut.node));
  const auto value = [&grid, &field, cut](int column, int row) {
    if (cut.normal == 'z') return field[grid.index(column, row, cut.node)];
    return field[cut.normal == 'x' ? grid.index(cut.node, column, row) : grid.index(column, cut.node, row)];
  };
  return {title,
          length_scale(grid, across, cut.normal == 'x' ? "y" : "x"),
          length_scale(grid, down, cut.normal == 'z' ? "y" : "depth"),
          colours,
          palette,
          across.count,
          down.count,
          value,
          down.count * down.step / (across.count * across.step),
          true};
}

std::vector<Cut> cuts_through(const Grid& grid, const Field& field) {
  if (!grid.is_3d()) return {{'y', 0}};
  std::vector<double> sums(grid.z.count);
  std::vector<double> squares(grid.z.count);
  for (std::size_t i = 0; i < field.size(); ++i) {
    const double change = field[i] - field[i % sums.size()];
    sums[i % sums.size()] += change;
    squares[i % sums.size()] += square(change);
  }
  for (std::size_t iz = 0; iz < sums.size(); ++iz) squares[iz] -= square(sums[iz]) / grid.x.count / grid.y.count;
  const auto most = std::ranges::max_element(squares);
  const int depth = *most > 0.0 ? static_cast<int>(most - squares.begin()) : grid.z.count / 2;
  return {{'y', shown_line(grid)}, {'x', grid.x.count / 2}, {'z', depth}};
}

/// Every field on the cuts of `guide`.
std::vector<std::string> sections(const Grid& grid, const std::vector<Labelled<Field>>& fields, const Field& guide,
                                  const std::string& prefix, const Scale& colours, Palette palette) {
  std::vector<std::string> panels;
  for (const Cut& cut : cuts_through(grid, guide)) {
    for (const auto& [label, field] : fields)
      panels.push_back(draw(section(grid, *field, cut, prefix + label, colours, palette)));
  }
  return panels;
}

/// A model's values down one column, on the scale `depth`.
Curve profile(const Labelled<Model>& model, Property property, int ix, int iy, const Scale& depth) {
  const Grid& grid = model.value->grid;
  Curve curve{model.label, {}, {}, colour_of(model.label)};
  for (int iz = 0; iz < grid.z.count; ++iz) {
    curve.x.push_back(model.value->value(property, grid.index(ix, iy, iz)));
    curve.y.push_back(std::lerp(depth.from, depth.to, (iz + 0.5) / grid.z.count));
  }
  return curve;
}

Curve ray_curve(const Ray& ray, double unit) {
  Curve curve{"", {}, {}, ray.is_recorded ? 0 : 1};
  const std::size_t every = ray.path.size() / 80 + 1;
  for (std::size_t i = 0; i < ray.path.size() + every - 1; i += every) {
    const Point& at = ray.path[std::min(i, ray.path.size() - 1)];
    curve.x.push_back(at.x / unit);
    curve.y.push_back(at.z / unit);
  }
  return curve;
}

/// A curve for each stretch between gaps. A gap too narrow to see is bridged, and a lone reading is a short dash.
std::vector<Curve> log_curves(const WellLog::Readings& readings, const Axis& z, const Scale& depth) {
  constexpr std::size_t most_points = 2000;
  const double pixel = (depth.to - depth.from) / 300.0;
  const auto y_of = [&](std::size_t i) {
    return std::lerp(depth.from, depth.to, (z.node_of(readings.depths[i]) + 0.5) / z.count);
  };
  std::vector<std::size_t> ends = readings.after_gaps;
  std::erase_if(ends, [&](std::size_t i) { return y_of(i) - y_of(i - 1) < pixel; });
  ends.push_back(readings.depths.size());
  std::vector<Curve> curves;
  std::size_t first = 0;
  for (const std::size_t end : ends) {
    Curve& curve = curves.emplace_back(Curve{first == 0 ? "log" : "", {}, {}, 0});
    for (std::size_t i = first; i < end; ++i) {
      if ((i - first) % divide_up(readings.depths.size(), most_points) != 0 && i + 1 < end) continue;
      curve.x.push_back(readings.values[i]);
      curve.y.push_back(y_of(i));
    }
    if (end == first + 1) curve = {curve.label, {curve.x[0], curve.x[0]}, {curve.y[0] - pixel, curve.y[0] + pixel}, 0};
    first = end;
  }
  return curves;
}

}  // namespace

std::vector<std::string> section_panels(const Grid& grid, Property property,
                                        const std::vector<Labelled<Field>>& fields) {
  // The truth, which comes last, sets the scale: an inversion's outliers should not wash it out.
  const auto [low, high] = std::ranges::minmax(*fields.back().value);
  const std::string name(property_names[property]);
  Scale colours{low, high, with_unit(name, unit_of(property))};
  for (std::size_t i = 0; low == high && i < fields.size(); ++i) {
    const auto [least, most] = std::ranges::minmax(*fields[i].value);
    colours = {std::min(colours.from, least), std::max(colours.to, most), colours.label};
  }
  return sections(grid, fields, *fields.back().value, name + ", ", colours, Palette::sequential);
}

std::vector<std::string> scaled_panels(const Grid& grid, const Labelled<Field>& field, const Field& guide,
                                       const Scale& colours, Palette palette) {
  return sections(grid, {field}, guide, "", colours, palette);
}

std::vector<std::string> signed_panels(const Grid& grid, const std::vector<Labelled<Field>>& fields,
                                       const std::string& unit) {
  double clip = 0.0;
  for (const auto& [label, field] : fields) clip = std::max(clip, clip_level(*field, 0.005));
  return sections(grid, fields, *fields[fields.size() / 2].value, "", {-clip, clip, unit}, Palette::diverging);
}

std::vector<std::string> profile_panels(Property property, const std::vector<Labelled<Model>>& models) {
  const Grid& grid = models.front().value->grid;
  const Scale depth = length_scale(grid, grid.z, "depth");
  const std::string_view name = property_names[property];
  std::vector<std::string> panels;
  for (const int quarter : {1, 2, 3}) {
    const int ix = (grid.x.count - 1) * quarter / 4;
    std::vector<Curve> curves;
    curves.reserve(models.size());
    for (const Labelled<Model>& model : models) curves.push_back(profile(model, property, ix, shown_line(grid), depth));
    panels.push_back(draw(LineFigure{fmt::format("{} at x = {:g} m{}", name, grid.x.at(ix), describe_line(grid)),
                                     spanning(curves, &Curve::x, with_unit(name, unit_of(property))), depth, curves}));
  }
  return panels;
}

std::vector<std::string> illumination_panels(const Grid& grid, Field illumination) {
  const double peak = std::max(clip_level(illumination, 0.002), 1e-300);
  for (double& value : illumination) value = 10.0 * std::log10(std::max(value / peak, 1e-6));
  const Scale colours{std::min(-clip_level(illumination, 0.01), -10.0), 0.0, "dB"};
  return sections(grid, {{"illumination", &illumination}}, illumination, "", colours, Palette::sequential);
}

RayFan ray_fan(const Model& model, const Survey& survey) {
  Point source = survey.shots.front().source;
  Point receiver = source;
  for (const Shot& shot : survey.shots) {
    for (const Point& at : shot.receivers) {
      // Between deep receivers and shallow sources, waves need not dive.
      const auto reach = [](const Point& a, const Point& b) {
        return std::hypot(a.x - b.x, a.y - b.y) - std::abs(a.z - b.z);
      };
      if (reach(shot.source, at) > reach(source, receiver)) std::tie(source, receiver) = std::pair(shot.source, at);
    }
  }
  const Grid& grid = model.grid;
  const Field vp = model.field(Property::vp);
  const Cut cut{'y', static_cast<int>(std::lround(grid.is_3d() ? grid.y.node_of(source.y) : 0.0))};
  ImageFigure figure = section(grid, vp, cut, "rays over the start's vp",
                               {std::ranges::min(vp), std::ranges::max(vp), "vp (m/s)"}, Palette::sequential);

  constexpr int traced = 360;
  const std::vector<Ray> rays = trace_rays(model, source, receiver, traced);
  const Ray* deepest = nullptr;
  double last_drawn = grid.z.origin;
  for (int i = 0; i < traced; ++i) {
    const Ray& ray = rays[i];
    if (ray.is_recorded && (deepest == nullptr || ray.deepest > deepest->deepest)) deepest = &ray;
    if (ray.is_recorded ? ray.deepest < last_drawn + 0.05 * (grid.z.end() - grid.z.origin) : i % 30 != 15) continue;
    if (ray.is_recorded) last_drawn = ray.deepest;
    figure.overlay.push_back(ray_curve(ray, length_unit(grid)));
  }
  if (deepest != nullptr) figure.overlay.push_back(ray_curve(*deepest, length_unit(grid)));
  const double offset = std::hypot(source.x - receiver.x, source.y - receiver.y);
  return {draw(figure), deepest == nullptr
                            ? fmt::format("In the start model no P ray turns and comes back within the longest offset, "
                                          "{:.4g} m. The data see depth through reflected and transmitted waves alone.",
                                          offset)
                            : fmt::format("In the start model, the P rays that come back within the longest offset of "
                                          "{:.4g} m (white) dive to {:.4g} m. Below that, only reflections constrain "
                                          "the model. Dashed rays come back farther out, or not at all.",
                                          offset, deepest->deepest)};
}

std::string well_panel(const WellLog& well, Property property, const std::vector<Labelled<Model>>& models) {
  const Grid& grid = models.front().value->grid;
  const Scale depth = length_scale(grid, grid.z, "depth");
  std::vector<Curve> curves = log_curves(well.fields.at(property), grid.z, depth);
  for (const Labelled<Model>& model : models) curves.push_back(profile(model, property, well.ix, well.iy, depth));
  const std::string_view name = property_names[property];
  return draw(LineFigure{fmt::format("{} at x = {:g} m", name, grid.x.at(well.ix)),
                         spanning(curves, &Curve::x, with_unit(name, unit_of(property))), depth, curves});
}

std::vector<std::string> migration_panels(const Grid& grid, const Migration& migration) {
  const int places = std::min(7, grid.x.count);
  const int classes = count_of(migration.offsets);
  const int width = classes + 1;  // With a gap.
  const auto value = [&](int column, int iz) {
    const int ix = (2 * (column / width) + 1) * grid.x.count / (2 * places);
    if (column % width == classes) return 0.0;
    return migration.gathers[column % width * grid.size() + grid.index(ix, shown_line(grid), iz)];
  };
  const double clip = clip_level(migration.image, 0.01);
  const double gather_clip = clip_level(migration.gathers, 0.01);
  std::vector<std::string> panels =
      sections(grid, {{"image", &migration.image}}, migration.image, "", {-clip, clip, ""}, Palette::grey);
  panels.push_back(draw(ImageFigure{"gathers" + describe_line(grid),
                                    length_scale(grid, grid.x, "x"),
                                    length_scale(grid, grid.z, "depth"),
                                    {-gather_clip, gather_clip, ""},
                                    Palette::grey,
                                    places * width,
                                    grid.z.count,
                                    value,
                                    0.7}));
  return panels;
}

}  // namespace anisofwi
