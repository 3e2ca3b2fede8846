#include "io/formats/rsf.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "io/formats/axis_names.hpp"
#include "io/formats/coordinates.hpp"
#include "io/formats/text_array.hpp"

namespace anisofwi {
namespace {

constexpr std::uint64_t longest_rsf_header = std::uint64_t{4} << 20U;
constexpr std::string_view rsf_header_end = "\f\f\4";

/// Each program that made the file appended its keys, so the last value of a key wins.
class RsfKeys {
 public:
  RsfKeys(std::string file, std::string_view text) : file_(std::move(file)) {
    if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
    std::string token;
    char quote = 0;
    for (const char letter : text) {
      if (letter == '\n' || letter == '\r' || (quote == 0 && (letter == ' ' || letter == '\t'))) {
        add(std::exchange(token, {}));
        quote = 0;
      } else if (letter == quote) {
        quote = 0;
      } else if (quote == 0 && (letter == '"' || letter == '\'') && token.ends_with('=')) {
        quote = letter;
      } else {
        token += letter;
      }
    }
    add(token);
  }

  [[nodiscard]] std::string text(const std::string& key) const {
    const auto found = values_.find(key);
    return found == values_.end() ? "" : found->second;
  }

  [[nodiscard]] std::optional<double> number(const std::string& key) const {
    if (text(key).empty() || text(key) == "?") return std::nullopt;
    const std::optional<double> value = parse_number(text(key));
    if (value && std::abs(*value) < 1e19) return value;
    refuse("{}: {} is {}, which is not a plain number; mend the header", file_, key, in_quotes(text(key)));
  }

  [[nodiscard]] std::size_t count(const std::string& key) const {
    const double value = number(key).value_or(1.0);
    if (value >= 1.0 && value <= most_array_values && value == std::floor(value))
      return static_cast<std::size_t>(value);
    refuse("{}: {} is {:g}, which is no count up to {:g}; mend the header", file_, key, value, most_array_values);
  }

 private:
  void add(const std::string& token) {
    const std::size_t equals = token.find('=');
    if (equals != std::string::npos) values_[token.substr(0, equals)] = token.substr(equals + 1);
  }

  std::string file_;
  std::map<std::string, std::string> values_;
};

double si_factor(const std::string& unit) {
  return metres_in(unit).value_or(unit == "ms" ? 1e-3 : 1.0);
}

/// Madagascar calls any lateral axis "Distance", which in a cube does not say which it is.
char axis_letter(const std::string& label, bool is_cube) {
  if (is_cube && (label.starts_with("dist") || label.starts_with("lateral") || label.starts_with("horizontal")))
    return '?';
  const char meaning = label.starts_with("depth") ? 'z' : axis_meaning(label);
  return meaning == 'u' ? 'z' : (meaning == 'x' || meaning == 'y' || meaning == 'z' ? meaning : '?');
}

/// Turns the axes that run backward, or upward, once the values are read.
void turn_rsf_axes(Array& array, const std::vector<bool>& upward) {
  for (std::size_t axis = 0; axis < array.axes.size(); ++axis) {
    const ArrayAxis stored = array.axes[axis];
    if (!stored.step || (stored.step > 0.0 && !upward[axis])) continue;
    array.axes[axis].step.reset();
    if (array.in_time) continue;
    std::vector<double> positions(stored.count);
    for (std::size_t i = 0; i < stored.count; ++i)
      positions[i] = stored.origin.value_or(0.0) + *stored.step * static_cast<double>(i);
    const bool is_vertical = array.order.empty() ? axis + 1 == array.axes.size() : array.order[axis] == 'z';
    if (upward[axis] || (is_vertical && are_elevations(positions))) {
      for (double& position : positions) position = -position;
    }
    place_on_axis(array, axis, positions);
  }
}

Array rsf_axes(const RsfKeys& keys, std::vector<bool>& upward) {
  Array array{{}, {}, "RSF", plain_ascii(keys.text("label")), plain_ascii(keys.text("unit"))};
  for (std::size_t axis = most_array_axes; axis >= 1; --axis) {
    const std::string number = std::to_string(axis);
    const std::size_t count = keys.count("n" + number);
    if (count == 1 && axis > 1) continue;
    const std::string unit = lower_case(keys.text("unit" + number));
    const std::string label = lower_case(keys.text("label" + number));
    const auto in_si = [&](const std::string& key) -> std::optional<double> {
      const std::optional<double> value = keys.number(key);
      return value ? parse_number(fmt::format("{:.12g}", *value * si_factor(unit))) : std::nullopt;
    };
    const std::optional<double> step = in_si("d" + number);
    array.axes.push_back({count, step != 0.0 ? step : std::nullopt, in_si("o" + number)});
    array.order += axis_letter(label, keys.count("n3") > 1);
    upward.push_back(axis_meaning(label) == 'u');
    // The unit "s" is Madagascar's default, and stays on many an axis of depth.
    array.in_time = label.starts_with("time") || label == "t" || (label.empty() && (unit == "s" || unit == "ms"));
  }
  complete_order(array.order, array.order.size() == 3 ? "xyz" : "xz");
  return array;
}

NumberType rsf_type(const std::string& file, const std::string& format) {
  using enum NumberType;
  constexpr std::array<std::pair<std::string_view, NumberType>, 7> types = {{{"_float", float32},
                                                                             {"_double", float64},
                                                                             {"_int", int32},
                                                                             {"_short", int16},
                                                                             {"_long", int64},
                                                                             {"_char", int8},
                                                                             {"_uchar", uint8}}};
  for (const auto& [ending, type] : types) {
    if (format.ends_with(ending)) return type;
  }
  refuse("{}: its data_format is {}, and only real numbers are read; convert it with sfreal or sfdd", file,
         in_quotes(format));
}

}  // namespace

Array read_rsf(const ByteSource& source, const RsfOpener& open) {
  const std::string start = source.start(longest_rsf_header);
  const std::size_t end = start.find(rsf_header_end);
  const bool embedded = end != std::string::npos;
  if (!embedded && source.size() > longest_rsf_header) {
    refuse("{}: it is not an RSF header, which is text of at most 4 MiB; check the path", source.name());
  }
  const RsfKeys keys(source.name(), std::string_view(start).substr(0, end));
  if (!keys.number("n1")) refuse("{}: it is not an RSF header: it has no n1; check the path", source.name());
  std::vector<bool> upward;
  Array array = rsf_axes(keys, upward);

  const std::string in = keys.text("in");
  std::unique_ptr<ByteSource> separate;
  if (in != "stdin" && in != "stdout" && !in.empty() && in.find('\0') == std::string::npos) {
    separate = at_place(source.name(), [&] { return open(in); });
  } else if (!embedded) {
    refuse("{}: it is truncated: no values follow its header, and no in= names their file", source.name());
  }
  const ByteSource& values = separate ? *separate : source;
  const std::uint64_t offset = separate ? 0 : end + rsf_header_end.size();
  const std::string format = keys.text("data_format").empty() ? "native_float" : keys.text("data_format");
  const NumberType type = rsf_type(source.name(), format);
  if (format.starts_with("ascii")) {
    read_listed_values(values, offset, array);
  } else {
    read_values(values, offset, type, format.starts_with("xdr") ? ByteOrder::big : ByteOrder::little, array);
  }
  at_place(source.name(), [&] { turn_rsf_axes(array, upward); });
  return array;
}

std::string rsf_header(const Array& array, const std::filesystem::path& values_file) {
  const std::size_t axes = array.axes.size();
  std::string text = "anisofwi\n\tdata_format=\"native_float\"\n\tesize=4\n";
  for (std::size_t number = 1; number <= axes; ++number) {
    const ArrayAxis& axis = array.axes[axes - number];
    std::string_view label = number == 1 ? "Depth" : (number == axes ? "x" : "y");
    if (array.in_time) label = number == 1 ? "Time" : "Trace";
    text += fmt::format("\tn{}={}\n", number, axis.count);
    if (axes <= 3) text += fmt::format("\tlabel{}=\"{}\"\n", number, label);
    if (!axis.step) continue;
    text += fmt::format("\td{0}={1}\n\to{0}={2}\n\tunit{0}=\"{3}\"\n", number, *axis.step, axis.origin.value_or(0.0),
                        array.in_time && number == 1 ? "s" : "m");
  }
  for (const auto& [key, value] : {std::pair{"label", array.name}, std::pair{"unit", array.unit}}) {
    std::string plain = plain_ascii(value);
    std::erase(plain, '"');
    if (!plain.empty()) text += fmt::format("\t{}=\"{}\"\n", key, plain);
  }
  if (values_file.empty()) return text + "\tin=\"stdin\"\n" + std::string(rsf_header_end);
  return text + fmt::format("\tin=\"{}\"\n", values_file.string());
}

}  // namespace anisofwi
