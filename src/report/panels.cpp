#include "report/panels.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "report/figures.hpp"

namespace anisofwi {
namespace {

std::string with_unit(std::string_view name, std::string_view unit) {
  return unit.empty() ? std::string(name) : fmt::format("{} ({})", name, unit);
}

/// In kilometres for all but small sections, out to the edges of the outer cells.
Scale length_scale(const Grid& grid, const Axis& axis, std::string_view name) {
  const bool large = std::max(grid.x.end() - grid.x.origin, grid.z.end() - grid.z.origin) >= 2000.0;
  const double unit = large ? 1000.0 : 1.0;
  return {(axis.origin - 0.5 * axis.step) / unit, (axis.end() + 0.5 * axis.step) / unit,
          with_unit(name, large ? "km" : "m")};
}

/// A 3D grid is drawn along x through its middle.
int shown_line(const Grid& grid) {
  return grid.y.count / 2;
}

std::string describe_line(const Grid& grid) {
  return grid.is_3d() ? fmt::format(", y = {:g} m", grid.y.at(shown_line(grid))) : "";
}

std::string section(const Grid& grid, const Field& field, const std::string& title, const Scale& colours,
                    Palette palette) {
  return draw(ImageFigure{title + describe_line(grid), length_scale(grid, grid.x, "x"),
                          length_scale(grid, grid.z, "depth"), colours, palette, grid.x.count, grid.z.count,
                          [&](int ix, int iz) { return field[grid.index(ix, shown_line(grid), iz)]; },
                          grid.z.count * grid.z.step / (grid.x.count * grid.x.step)});
}

/// The magnitude that all but a `share` of the values stay below; the largest if that is zero.
template <class Values>
double clip_level(const Values& values, double share) {
  std::vector<double> sizes;
  const std::size_t every = values.size() / 50000 * 2 + 1;
  for (std::size_t i = 0; i < values.size(); i += every) sizes.push_back(std::abs(values[i]));
  const auto rank = sizes.begin() + static_cast<std::ptrdiff_t>((1.0 - share) * static_cast<double>(sizes.size() - 1));
  std::ranges::nth_element(sizes, rank);
  return std::max(*rank, 1e-3 * *std::max_element(rank, sizes.end()));
}

/// What the curves span along one direction, with a little room.
Scale spanning(const std::vector<Curve>& curves, std::vector<double> Curve::* values, std::string label) {
  Scale scale{HUGE_VAL, -HUGE_VAL, std::move(label)};
  for (const Curve& curve : curves) {
    scale.from = std::min(scale.from, std::ranges::min(curve.*values));
    scale.to = std::max(scale.to, std::ranges::max(curve.*values));
  }
  const double room = 0.04 * (scale.to - scale.from);
  return {scale.from - room, scale.to + room, scale.label};
}

std::span<const float> component_of(const Record& record, const Shot& shot, int component) {
  const std::size_t size = product(shot.receivers.size(), shot.time.samples);
  return std::span(record).subspan(component * size, size);
}

/// Black for what is true or observed, blue for the start, and red for the result.
int colour_of(const std::string& label) {
  if (label.starts_with("start")) return 1;
  return label.starts_with("final") ? 2 : 0;
}

/// A model's values down one column, on the scale `depth`.
Curve profile(const Labelled<Model>& model, Property property, int ix, int iy, const Scale& depth) {
  const Grid& grid = model.value->grid;
  Curve curve{model.label, {}, {}, colour_of(model.label)};
  for (int iz = 0; iz < grid.z.count; ++iz) {
    curve.x.push_back(value_of(property, model.value->nodes[grid.index(ix, iy, iz)]));
    curve.y.push_back(std::lerp(depth.from, depth.to, (iz + 0.5) / grid.z.count));
  }
  return curve;
}

}  // namespace

std::vector<std::string> section_panels(Property property, const std::vector<Labelled<Model>>& models) {
  // The truth, which comes last, sets the scale: an inversion's outliers should not wash it out.
  const Field reference = models.back().value->field(property);
  const auto [low, high] = std::ranges::minmax(reference);
  const std::string_view name = property_names[property];
  Scale colours{low, high, with_unit(name, unit_of(property))};
  if (low == high && models.size() > 1) {
    for (const auto& [label, model] : models) {
      const auto [least, most] = std::ranges::minmax(model->field(property));
      colours = {std::min(colours.from, least), std::max(colours.to, most), colours.label};
    }
  }
  std::vector<std::string> panels;
  panels.reserve(models.size());
  for (const auto& [label, model] : models) {
    panels.push_back(
        section(model->grid, model->field(property), fmt::format("{}, {}", name, label), colours, Palette::sequential));
  }
  return panels;
}

std::vector<std::string> signed_panels(const Grid& grid, const std::vector<Labelled<Field>>& fields,
                                       const std::string& unit) {
  double clip = 0.0;
  for (const auto& [label, field] : fields) clip = std::max(clip, clip_level(*field, 0.005));
  std::vector<std::string> panels;
  panels.reserve(fields.size());
  for (const auto& [label, field] : fields)
    panels.push_back(section(grid, *field, label, {-clip, clip, unit}, Palette::diverging));
  return panels;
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

std::string misfit_panel(const std::vector<StageHistory>& stages) {
  constexpr std::size_t most_labels = 4;
  std::vector<Curve> curves;
  double iteration = 0.0;
  double lowest = 0.5;
  double highest = 1.0;
  for (const StageHistory& stage : stages) {
    const int index = count_of(curves);
    Curve& curve = curves.emplace_back(
        Curve{stages.size() <= most_labels ? fmt::format("stage {}", index + 1) : "", {}, {}, index + 1});
    std::map<double, double> first;  // In the frequency domain, each frequency is measured against its own first.
    for (std::size_t i = 0; i < stage.misfits.size(); ++i) {
      const double frequency = stage.frequencies.empty() ? 0.0 : stage.frequencies[i];
      if (frequency == 0.0 && !stage.frequencies.empty() && stage.frequencies[1] != 0.0) continue;
      const double start = first.emplace(frequency, stage.misfits[i]).first->second;
      curve.x.push_back(iteration + count_of(curve.x));
      curve.y.push_back(stage.misfits[i] > 0.0 && start > 0.0 ? stage.misfits[i] / start : 1.0);
      lowest = std::min(lowest, curve.y.back());
      highest = std::max(highest, curve.y.back());
    }
    iteration = curve.x.back();
  }
  const Scale across{0.0, std::max(iteration, 8.0), "iteration"};
  const Scale down{1.1 * highest, 0.9 * lowest, "relative to the stage's start", true};
  return draw(LineFigure{"misfit", across, down, curves});
}

std::vector<std::string> record_panels(const Survey& survey, int shot, int component,
                                       const std::vector<Labelled<Record>>& records) {
  const Shot& geometry = survey.shots[shot];
  const Component which = survey.components[component];
  const int receivers = count_of(geometry.receivers);
  const double clip = clip_level(component_of(*records.front().value, geometry, component), 0.03);
  std::vector<std::string> panels;
  for (const auto& [label, record] : records) {
    const std::span<const float> samples = component_of(*record, geometry, component);
    panels.push_back(draw(ImageFigure{
        fmt::format("{}, {}", component_names[which], label),
        {-0.5, receivers - 0.5, "receiver"},
        {geometry.time.start, geometry.time.end(), "time (s)"},
        {-clip, clip, with_unit(component_names[which], unit_of(which))},
        Palette::grey,
        receivers,
        geometry.time.samples,
        [&](int receiver, int sample) { return samples[product(receiver, geometry.time.samples) + sample]; },
        0.85}));
  }
  return panels;
}

std::string trace_panel(const Survey& survey, int shot, int component, const std::vector<Labelled<Record>>& records) {
  constexpr int most_points = 2000;
  const Shot& geometry = survey.shots[shot];
  const Component which = survey.components[component];
  const int receiver = count_of(geometry.receivers) / 4;
  std::vector<Curve> curves;
  for (const auto& [label, record] : records) {
    const float* trace = &component_of(*record, geometry, component)[product(receiver, geometry.time.samples)];
    Curve& curve = curves.emplace_back(Curve{label, {}, {}, colour_of(label)});
    for (int sample = 0; sample < geometry.time.samples; sample += divide_up(geometry.time.samples, most_points)) {
      curve.x.push_back(geometry.time.at(sample));
      curve.y.push_back(trace[sample]);
    }
  }
  Scale amplitude = spanning(curves, &Curve::y, with_unit(component_names[which], unit_of(which)));
  std::swap(amplitude.from, amplitude.to);
  return draw(LineFigure{
      fmt::format("{} at receiver {}, x = {:g} m", component_names[which], receiver, geometry.receivers[receiver].x),
      {geometry.time.start, geometry.time.end(), "time (s)"},
      amplitude,
      curves});
}

std::vector<std::string> spectra_panels(std::span<const double> frequencies,
                                        const std::vector<Labelled<Record>>& records) {
  const std::size_t count = frequencies.size();
  std::vector<std::string> panels;
  for (const std::size_t k : std::set<std::size_t>{0, count / 2, count - 1}) {
    std::vector<Curve> curves;
    for (const auto& [label, record] : records) {
      Curve& curve = curves.emplace_back(Curve{label, {}, {}, colour_of(label)});
      for (std::size_t sample = 2 * k; sample < record->size(); sample += 2 * count) {
        curve.x.push_back(count_of(curve.x));
        curve.y.push_back((*record)[sample]);
      }
    }
    // The few traces at the source would flatten all the others.
    const double clip = 1.5 * clip_level(curves.front().y, 0.05);
    for (Curve& curve : curves) {
      for (double& value : curve.y) value = std::clamp(value, -clip, clip);
    }
    panels.push_back(draw(LineFigure{fmt::format("p at {:g} Hz", frequencies[k]),
                                     {-0.5, curves.front().x.back() + 0.5, "receiver"},
                                     {clip, -clip, "real part (Pa s)"},
                                     curves}));
  }
  return panels;
}

std::string interleaved_panel(const Survey& survey, int shot, int component, const Record& observed,
                              const Labelled<Record>& predicted) {
  const Shot& geometry = survey.shots[shot];
  const int receivers = count_of(geometry.receivers);
  const int samples = geometry.time.samples;
  const int together = std::max(receivers / 12, 1);
  std::vector<float> mixed;
  for (int receiver = 0; receiver < receivers; ++receiver) {
    const Record& from = receiver / together % 2 == 0 ? observed : *predicted.value;
    const std::span<const float> trace =
        component_of(from, geometry, component).subspan(product(receiver, samples), samples);
    const float size = std::max(std::ranges::max(trace), -std::ranges::min(trace));
    for (const float sample : trace) mixed.push_back(size > 0.0F ? sample / size : 0.0F);
  }
  return draw(ImageFigure{
      fmt::format("{}, observed and {} in turn", component_names[survey.components[component]], predicted.label),
      {-0.5, receivers - 0.5, fmt::format("receiver, {} at a time", together)},
      {geometry.time.start, geometry.time.end(), "time (s)"},
      {-0.7, 0.7, "of the trace's peak"},
      Palette::diverging,
      receivers,
      samples,
      [&](int receiver, int sample) { return mixed[product(receiver, samples) + sample]; },
      0.85});
}

std::vector<std::string> wavelet_panels(const EstimatedWavelet& wavelet) {
  using Complex = std::complex<double>;
  const auto panel = [&](const std::string& title, const std::string& label, double (*part)(Complex)) {
    std::vector<Curve> curves;
    const auto add = [&](const std::vector<Complex>& values, std::string name, int colour) {
      Curve& curve = curves.emplace_back(Curve{std::move(name), wavelet.axis, {}, colour});
      std::ranges::transform(values, std::back_inserter(curve.y), part);
    };
    const int shots = wavelet.wavelets.size() > 1 ? count_of(wavelet.wavelets) : 0;
    for (int shot = 0; shot < shots; shot += divide_up(shots, 8))
      add(wavelet.wavelets[shot], shot == 0 ? "shots" : "", 1);
    add(wavelet.mean(), shots > 0 ? "mean" : "", 0);
    Scale down = spanning(curves, &Curve::y, label);
    std::swap(down.from, down.to);
    return draw(LineFigure{title, spanning(curves, &Curve::x, wavelet.in_frequency ? "frequency (Hz)" : "time (s)"),
                           down, curves});
  };
  if (!wavelet.in_frequency) return {panel("wavelet", "amplitude", [](Complex value) { return value.real(); })};
  return {panel("amplitude of the wavelet", "amplitude", [](Complex value) { return std::abs(value); }),
          panel("phase of the wavelet", "degrees", [](Complex value) { return std::arg(value) * 180.0 / pi; })};
}

std::string well_panel(const WellLog& well, Property property, const std::vector<Labelled<Model>>& models) {
  constexpr int most_points = 2000;
  const Grid& grid = models.front().value->grid;
  const Scale depth = length_scale(grid, grid.z, "depth");
  const WellLog::Readings& readings = well.fields.at(property);
  std::vector<Curve> curves = {{"log", {}, {}, 0}};
  for (int i = 0; i < count_of(readings.depths); i += divide_up(count_of(readings.depths), most_points)) {
    curves[0].x.push_back(readings.values[i]);
    curves[0].y.push_back(std::lerp(depth.from, depth.to, (grid.z.node_of(readings.depths[i]) + 0.5) / grid.z.count));
  }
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
  return {section(grid, migration.image, "image", {-clip, clip, ""}, Palette::grey),
          draw(ImageFigure{"gathers" + describe_line(grid),
                           length_scale(grid, grid.x, "x"),
                           length_scale(grid, grid.z, "depth"),
                           {-gather_clip, gather_clip, ""},
                           Palette::grey,
                           places * width,
                           grid.z.count,
                           value,
                           0.7})};
}

}  // namespace anisofwi
