#include "io/formats/variable_choice.hpp"

#include <algorithm>

#include "io/formats/axis_labels.hpp"
#include "io/text/heading.hpp"

namespace anisofwi {
namespace {

/// How well a name fits a field, the best first.
enum class NameFit : std::uint8_t { exact, plain, mentioned };

struct FieldName {
  Property property;
  NameFit fit;
};

std::optional<FieldName> field_in_name(const std::string& name) {
  if (const std::optional<Property> own = property_names.find(name)) return FieldName{*own, NameFit::exact};
  std::string words = name;  // Such as "vp0" and "Vs2D".
  std::ranges::replace_if(words, [](char letter) { return letter >= '0' && letter <= '9'; }, ' ');
  const Heading heading(words);
  const std::optional<FieldHeading> field = field_in(heading);
  if (!field || (field->is_slowness && heading.has({"dt"}))) return std::nullopt;
  const bool is_plain = field->rank <= 1 || (field->is_any_velocity && heading.words.size() == 1);
  return FieldName{field->property, is_plain ? NameFit::plain : NameFit::mentioned};
}

std::optional<FieldName> field_in_names(const Variable& variable) {
  const std::optional<FieldName> own = field_in_name(variable.leaf());
  // A bare "velocity" leaves it to the attributes to say which.
  if (own && !lower_case(variable.leaf()).starts_with("vel")) return own;
  for (const char* attribute : {"long_name", "standard_name"}) {
    std::optional<FieldName> found = field_in_name(variable.attributes.text(attribute));
    if (found) return FieldName{found->property, std::max(found->fit, NameFit::plain)};
  }
  return own;
}

/// Those that fit a field best.
std::vector<const Variable*> best_for(const std::vector<const Variable*>& variables, Property property, NameFit worst) {
  for (const NameFit fit : {NameFit::exact, NameFit::plain, NameFit::mentioned}) {
    std::vector<const Variable*> found;
    for (const Variable* variable : variables) {
      const std::optional<FieldName> name = field_in_names(*variable);
      if (name && name->property == property && name->fit == fit) found.push_back(variable);
    }
    if (!found.empty() || fit == worst) return found;
  }
  return {};
}

std::string list_of(const std::vector<const Variable*>& variables) {
  std::string list;
  for (const Variable* variable : variables) {
    if (list.size() < 200) list += (list.empty() ? "" : ", ") + printable(variable->name);
  }
  return list.empty() ? "no array of real numbers" : list;
}

}  // namespace

void refuse_if_unreadable(const VariableSet& set, const std::string& name) {
  if (!set.unreadable.contains(name)) return;
  refuse("{}: {} is {}; save it as real numbers", set.file, in_quotes(name), set.unreadable.at(name));
}

std::vector<const Variable*> grid_variables(const VariableSet& set) {
  std::vector<const Variable*> found;
  for (const std::size_t rank : {2, 1}) {
    for (const Variable& variable : set.variables) {
      if (variable.rank() >= rank && !describes_others(set, variable)) found.push_back(&variable);
    }
    if (!found.empty()) break;
  }
  return found;
}

VariableChoice fields_in(const VariableSet& set) {
  const std::vector<const Variable*> arrays = grid_variables(set);
  VariableChoice choice;
  for (const NameFit worst : {NameFit::plain, NameFit::mentioned}) {
    for (const Property property : property_names.values()) {
      const std::vector<const Variable*> found = best_for(arrays, property, worst);
      if (found.size() == 1) choice[property] = found.front();
    }
    if (!choice.empty()) break;
  }
  return choice;
}

const Variable& variable_called(const VariableSet& set, const std::string& name) {
  std::string path = name.substr(name.starts_with('/') ? 1 : 0);
  if (set.find(path) == nullptr) std::ranges::replace(path, '.', '/');  // As MATLAB names the field of a struct.
  if (const Variable* variable = set.find(path)) return *variable;
  refuse_if_unreadable(set, path);
  refuse("{}: it has no {}; it has {}", set.file, in_quotes(name), list_of(grid_variables(set)));
}

const Variable& variable_for(const VariableSet& set, Property property) {
  const std::string name(property_names[property]);
  refuse_if_unreadable(set, name);
  const std::vector<const Variable*> arrays = grid_variables(set);
  const std::vector<const Variable*> found = best_for(arrays, property, NameFit::mentioned);
  if (found.size() == 1) return *found.front();
  if (arrays.size() == 1 && !field_mentioned(*arrays.front())) return *arrays.front();
  if (arrays.empty() && !set.unreadable.empty()) refuse_if_unreadable(set, set.unreadable.begin()->first);
  refuse("{}: it has {} {}; it has {}{}", set.file, found.empty() ? "no" : "more than one", name, list_of(arrays),
         arrays.empty() ? "" : "; the key variable, beside the file's name, chooses one");
}

std::optional<Property> field_mentioned(const Variable& variable) {
  const std::optional<FieldName> name = field_in_names(variable);
  return name ? std::optional(name->property) : std::nullopt;
}

}  // namespace anisofwi
