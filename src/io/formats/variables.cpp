#include "io/formats/variables.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace anisofwi {
namespace {

/// The marks of missing values. The attribute may be a double although the values are floats.
std::vector<double> missing_marks(const Attributes& attributes) {
  std::vector<double> marks;
  for (const char* name : {"_FillValue", "missing_value"}) {
    if (!attributes.numbers.contains(name)) continue;
    for (const double mark : attributes.numbers.at(name)) {
      marks.push_back(mark);
      if (std::abs(mark) < std::numeric_limits<float>::max()) marks.push_back(static_cast<float>(mark));
    }
  }
  return marks;
}

}  // namespace

std::string Attributes::text(const std::string& name) const {
  const auto found = texts.find(name);
  return found == texts.end() ? "" : std::string(trim(found->second.substr(0, found->second.find('\0'))));
}

std::optional<double> Attributes::number(const std::string& name) const {
  const auto found = numbers.find(name);
  if (found == numbers.end() || found->second.size() != 1) return parse_number(text(name));
  return found->second.front();
}

std::size_t Variable::rank() const {
  return std::ranges::count_if(shape, [](std::size_t count) { return count > 1; });
}

const Variable* VariableSet::find(const std::string& name) const {
  const auto found = std::ranges::find(variables, name, &Variable::name);
  return found == variables.end() ? nullptr : &*found;
}

std::vector<double> unpacked_values(const Variable& variable) {
  const Attributes& attributes = variable.attributes;
  std::vector<double> marks = missing_marks(attributes);
  const std::optional<double> scale = attributes.number("scale_factor");
  const std::optional<double> offset = attributes.number("add_offset");
  const bool is_unsigned = lower_case(attributes.text("_Unsigned")) == "true";
  // NetCDF fills what was never written with this, which a scale factor could turn into a plausible value.
  constexpr double unwritten_short = -32767.0;
  const bool may_be_unwritten = marks.empty() && scale && variable.signed_bits == 16 && !is_unsigned;
  std::vector<double> values = variable.read();
  const auto range = attributes.numbers.find("valid_range");
  const bool has_range = range != attributes.numbers.end() && range->second.size() == 2;
  const double lowest = has_range ? range->second[0] : attributes.number("valid_min").value_or(-HUGE_VAL);
  const double highest = has_range ? range->second[1] : attributes.number("valid_max").value_or(HUGE_VAL);
  // Writers disagree on whether a range is that of packed values, so it counts only where none are packed.
  if (!scale && !offset && !is_unsigned)
    std::ranges::replace_if(
        values,
        [&](double value) {
          return value < lowest - 1e-6 * std::abs(lowest) || value > highest + 1e-6 * std::abs(highest);
        },
        NAN);
  if (marks.empty() && !scale && !offset && !is_unsigned) return values;
  // Packing over the whole range of a short gives that same number to the least value, beside its neighbours in size.
  const auto is_near = [](double value) { return value != unwritten_short && value < 0.9 * unwritten_short; };
  const auto is_top = [](double value) { return value >= -unwritten_short - 1.0; };
  if (may_be_unwritten && std::ranges::none_of(values, is_near) && std::ranges::none_of(values, is_top)) {
    marks.push_back(unwritten_short);
  }
  const double wrap = is_unsigned && variable.signed_bits > 0 ? std::ldexp(1.0, variable.signed_bits) : 0.0;
  for (double& value : values) {
    if (std::ranges::find(marks, value) != marks.end()) value = NAN;
    value = (value < 0.0 ? value + wrap : value) * scale.value_or(1.0) + offset.value_or(0.0);
  }
  return values;
}

double count_of_values(const std::vector<std::size_t>& shape) {
  double count = 1.0;
  for (const std::size_t size : shape) count = std::min(count * static_cast<double>(size), 1e30);
  return count;
}

std::vector<double> read_numbers(const ByteSource& source, std::uint64_t offset, double count, NumberType type,
                                 ByteOrder order) {
  check_array_size(source.name(), count);
  const std::string bytes = source.read(offset, stored_size(type, static_cast<std::uint64_t>(count)));
  std::vector<double> values(static_cast<std::size_t>(count));
  decode(bytes, type, order, values);
  return values;
}

}  // namespace anisofwi
