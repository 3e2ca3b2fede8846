#include "io/contents/description.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "io/records/components.hpp"

namespace anisofwi {
namespace {

using Description = std::vector<std::pair<std::string, std::string>>;

struct Range {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void add(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  /// "3", or "3 to 5"
  [[nodiscard]] std::string describe(int digits = 10) const {
    if (low > high) return "none";
    if (low == high) return fmt::format("{:.{}g}", low + 0.0, digits);
    return fmt::format("{:.{}g} to {:.{}g}", low + 0.0, digits, high + 0.0, digits);
  }
};

struct Statistics {
  Range range;
  double squares = 0.0;
  double finite = 0.0;
  double others = 0.0;

  void add(double value) {
    (std::isfinite(value) ? finite : others) += 1.0;
    if (!std::isfinite(value)) return;
    range.add(value);
    squares += square(value);
  }
  [[nodiscard]] std::string describe() const {
    return fmt::format("{}, RMS {:.6g}{}", range.describe(7), std::sqrt(squares / std::max(finite, 1.0)),
                       others > 0.0 ? fmt::format("; {:.0f} are NaN or infinite", others) : "");
  }
};

struct Box {
  Range x;
  Range y;
  Range z;

  void add(const Point& point) {
    x.add(point.x);
    y.add(point.y);
    z.add(point.z);
  }
  [[nodiscard]] std::string describe() const {
    const bool has_y = y.low != 0.0 || y.high != 0.0;
    return fmt::format("x {} m, {}z {} m", x.describe(), has_y ? fmt::format("y {} m, ", y.describe()) : "",
                       z.describe());
  }
};

void describe_geometry(const RecordFile& file, Description& facts) {
  Box sources;
  Box receivers;
  Range offsets;
  for (const StoredShot& shot : file.shots) {
    sources.add(shot.source);
    for (const StoredTrace& channel : shot.channels) {
      receivers.add(channel.position);
      offsets.add(std::hypot(channel.position.x - shot.source.x, channel.position.y - shot.source.y));
    }
  }
  if (file.geometry != Geometry::positions) {
    facts.emplace_back("geometry", fmt::format("not usable: {}", geometry_defect(file.geometry)));
    if (file.geometry == Geometry::offsets) facts.emplace_back("offsets", receivers.x.describe() + " m");
    return;
  }
  facts.insert(
      facts.end(),
      {{"sources", sources.describe()}, {"receivers", receivers.describe()}, {"offsets", offsets.describe(6) + " m"}});
  if (std::min(sources.z.low, receivers.z.low) < 0.0) {
    facts.emplace_back("depths", "some are above z = 0; see the keys datum and elevation");
  }
  if (file.is_3d || std::max(sources.y.high, receivers.y.high) == std::min(sources.y.low, receivers.y.low)) return;
  const MapFrame frame = frame_for({&file, 1}, {.fit = true});
  const Extent extent = extent_of({&file, 1}, frame);
  facts.emplace_back("best line", fmt::format("{0}; {1:.{3}f} m long, {2:.{3}f} m wide", frame.describe(),
                                              extent.length(), extent.width(), frame.decimals - 1));
}

void describe_samples(const RecordFile& file, Description& facts) {
  std::map<std::string, Statistics> components;
  std::size_t flagged = 0;
  std::size_t zero = 0;
  for (int shot = 0; shot < count_of(file.shots); ++shot) {
    const std::vector<float> values = file.read(shot);
    const std::size_t length = file.trace_length(shot);
    std::size_t first = 0;
    for (const StoredTrace& channel : file.shots[shot].channels) {
      const std::span<const float> trace = std::span(values).subspan(std::exchange(first, first + length), length);
      const std::optional<Component> component = component_of(channel.samples);
      std::string name = channel.samples.sensor == Sensor::cross_line ? "cross-line" : "auxiliary";
      if (component) name = channel.samples.sensor == Sensor::unstated ? "p (not stated)" : component_names[*component];
      flagged += channel.samples.dead ? 1 : 0;
      if (channel.samples.dead) continue;
      zero += std::ranges::all_of(trace, [](float sample) { return sample == 0.0F; }) ? 1 : 0;
      Statistics& statistics = components[name];
      for (const float sample : trace) statistics.add(sample);
    }
  }
  for (const auto& [name, statistics] : components) facts.emplace_back(name, statistics.describe());
  if (flagged + zero > 0) facts.emplace_back("dead traces", fmt::format("{} flagged, {} all zero", flagged, zero));
}

Description describe_records(const RecordFile& file) {
  Range channels;
  Range samples;
  Range steps;
  Range starts;
  std::size_t traces = 0;
  for (const StoredShot& shot : file.shots) {
    traces += shot.channels.size();
    channels.add(static_cast<double>(shot.channels.size()));
    samples.add(shot.time.samples);
    steps.add(shot.time.step);
    starts.add(shot.time.start);
  }
  Description facts = {{"format", file.format},
                       {"holds", file.frequencies.empty() ? "records" : "spectra"},
                       {"shots", std::to_string(file.shots.size())},
                       {"traces", fmt::format("{} ({} in a shot)", traces, channels.describe())}};
  if (file.frequencies.empty()) {
    facts.insert(facts.end(), {{"samples", samples.describe()},
                               {"dt", steps.high > 0.0 ? steps.describe() + " s" : "not stated"},
                               {"t0", starts.describe() + " s"}});
  } else {
    const auto [low, high] = std::ranges::minmax(file.frequencies);
    facts.emplace_back("frequencies", fmt::format("{} ({} Hz)", file.frequencies.size(), Range{low, high}.describe()));
  }
  describe_geometry(file, facts);
  describe_samples(file, facts);
  std::string label = "header";
  for (const std::string& line : file.text) {
    constexpr std::size_t card_number = 3;
    if (line.size() > card_number) facts.emplace_back(std::exchange(label, ""), line);
  }
  return facts;
}

void describe_axes(const Array& array, Description& facts) {
  if (array.axes.size() == 1) {
    const std::optional<std::string> shape = suggest_shape(array);
    facts.emplace_back("shape",
                       fmt::format("{} values in a row{}", array.values.size(), shape ? "; likely " + *shape : ""));
    return;
  }
  facts.emplace_back("shape", array.describe_shape());
  if (array.axes.size() > 3 || array.name == "gathers") return;
  const std::string_view letters = array.axes.size() == 2 ? "xz" : "xyz";
  for (std::size_t i = 0; i < letters.size(); ++i) {
    const ArrayAxis& axis = array.axes[i];
    const bool is_time = array.in_time && letters[i] == 'z';
    if (array.in_time && !is_time) continue;
    std::string text = fmt::format("{} {}, spacing not stated", axis.count, is_time ? "samples" : "nodes");
    if (axis.step) {
      const double origin = axis.origin.value_or(0.0);
      text = fmt::format("{0} {1}, every {2:.10g} {3}, from {4:.10g} to {5:.10g} {3}", axis.count,
                         is_time ? "samples" : "nodes", *axis.step, is_time ? "s" : "m", origin,
                         origin + *axis.step * static_cast<double>(axis.count - 1));
    }
    facts.emplace_back(is_time ? "time" : std::string(1, letters[i]), text);
  }
}

Description describe_arrays(const std::vector<Array>& arrays) {
  const Array& first = arrays.front();
  Description facts = {{"format", first.format}, {"holds", first.in_time ? "traces in time" : "values on a grid"}};
  if (first.assumed_order.starts_with('z')) {
    facts.emplace_back(
        "order", fmt::format("taken as {}, since the file does not say; --set order=… states it", first.assumed_order));
  }
  describe_axes(first, facts);
  for (const Array& array : arrays) {
    Statistics statistics;
    for (const double value : array.values) statistics.add(value);
    const bool same_shape = array.describe_shape() == first.describe_shape();
    facts.emplace_back(printable(array.name), statistics.describe() +
                                                  (array.unit.empty() ? "" : " " + printable(array.unit)) +
                                                  (same_shape ? "" : "; shape " + array.describe_shape()));
  }
  return facts;
}

}  // namespace

Description describe_contents(const Contents& contents) {
  return contents.records ? describe_records(*contents.records) : describe_arrays(contents.arrays);
}

}  // namespace anisofwi
