#include "io/formats/rsf.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "io/formats/text_array.hpp"
#include "io/formats/traces.hpp"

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
  if (unit == "km") return 1000.0;
  if (unit == "kft") return 1000.0 * metres_per_foot;
  if (unit == "ft" || unit == "feet") return metres_per_foot;
  return unit == "ms" ? 1e-3 : 1.0;
}

/// 'x', 'y', 'z', or '?'.
char axis_letter(const std::string& label) {
  if (label == "z" || label.starts_with("depth")) return 'z';
  return label == "x" || label == "y" ? label.front() : '?';
}

/// Gives the axes without a letter those that are left, or clears an order that makes no sense.
void complete_order(std::string& order) {
  const std::string usual = order.size() == 3 ? "xyz" : "xz";
  const bool names_any = order.find_first_not_of('?') != std::string::npos;
  for (const char letter : usual) {
    const std::size_t open = order.find('?');
    if (open != std::string::npos && order.find(letter) == std::string::npos) order[open] = letter;
  }
  if (!names_any || !std::ranges::is_permutation(order, usual)) order.clear();
}

Array rsf_axes(const RsfKeys& keys) {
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
    array.axes.push_back({count, step > 0.0 ? step : std::nullopt, in_si("o" + number)});
    array.order += axis_letter(label);
    // The unit "s" is Madagascar's default, and stays on many an axis of depth.
    array.in_time = label.starts_with("time") || label == "t" || (label.empty() && (unit == "s" || unit == "ms"));
  }
  complete_order(array.order);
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
  Array array = rsf_axes(keys);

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
