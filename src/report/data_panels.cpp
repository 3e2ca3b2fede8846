#include "report/panels.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace anisofwi {
namespace {

std::span<const float> component_of(const Record& record, const Shot& shot, int component) {
  const std::size_t size = product(shot.receivers.size(), shot.time.samples);
  return std::span(record).subspan(component * size, size);
}

}  // namespace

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

}  // namespace anisofwi
