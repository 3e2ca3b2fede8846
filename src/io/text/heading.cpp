#include "io/text/heading.hpp"

#include <algorithm>
#include <array>

#include "io/formats/units.hpp"

namespace anisofwi {
namespace {

/// Words that may follow the name of a coordinate, and leave its meaning alone.
constexpr std::string_view words_of_place =
    "in coord coordinate coordinates pos position md tvd tvdss ss kb rkb df gl msl measured vertical true subsea log "
    "below "
    "sea level surface ground depth";
/// Words in brackets that are no unit.
constexpr std::string_view remarks =
    "log logged sonic smooth smoothed filtered start initial final edited raw model observed estimated inverted "
    "interval upscaled bulk thomsen horizontal shear compressional checkshot vsp core p";
/// Words that make something else of a field.
constexpr std::string_view other_quantities =
    "ratio err error std stdev sd sigma unc uncertainty var variance qc flag quality diff difference residual misfit "
    "grad gradient min max rms corr correction time t twt depth x y z porosity por grain matrix fluid mud stoneley st "
    "impedance";

std::vector<std::string> words_in(std::string_view name, std::string_view marks) {
  std::string text = lower_case(name);
  std::ranges::replace_if(text, [&](char letter) { return marks.find(letter) != std::string::npos; }, ' ');
  std::vector<std::string> words;
  for (std::string_view word : split(text, ' ')) {
    // lasio calls a second curve DT:2, and pandas DT.1.
    const std::size_t last = word.find_last_not_of("0123456789");
    if (last == std::string::npos) continue;
    if (word[last] == '.') word = word.substr(0, last);
    if (!word.empty()) words.emplace_back(word);
  }
  return words;
}

constexpr std::string_view between_words = " \t_()[]/\\,:;";

/// Takes the unit out of the text in a pair of brackets, and returns what belongs to the name.
std::string take_bracketed_unit(std::string_view inside, Heading& heading) {
  const auto take = [&](std::string_view unit) {
    heading.unit = unit;
    heading.unit_is_certain = true;
  };
  inside = trim(inside);
  if (inside.empty() || inside == "-") return {};
  if (find_unit(inside)) {
    take(inside);
    return {};
  }
  std::string parts(inside);
  std::ranges::replace(parts, ',', ' ');
  std::string name;
  for (const std::string_view part : split(parts, ' ')) {
    const std::string word = lower_case(part);
    const bool is_word = is_listed(word, words_of_place) || is_listed(word, remarks) ||
                         is_listed(word, other_quantities) || word.find_first_of("0123456789") != std::string::npos ||
                         property_names.find(word);
    const bool is_alone = part.size() == inside.size();
    if (part.find('/') != std::string::npos || (!is_word && (is_alone || find_unit(part)))) {
      take(part);
    } else {
      name += " " + word;
    }
  }
  return name;
}

/// Takes a unit off the end of a name.
std::string_view take_last_unit(std::string_view name, Heading& heading) {
  if (name.size() > 1 && name.ends_with('%')) {
    heading.unit = "%";
    return name.substr(0, name.size() - 1);
  }
  constexpr std::string_view marks = " _/.,";
  for (std::size_t at = name.find_first_of(marks, 1); at != std::string::npos; at = name.find_first_of(marks, at + 1)) {
    const std::string_view rest = trim(name.substr(at + 1));
    if (rest == "1" || !find_unit(rest)) continue;
    heading.unit = rest;
    return name.substr(0, at);
  }
  return name;
}

struct FieldAlias {
  std::string_view names;  ///< Without the marks between their words.
  FieldHeading field;
};

constexpr int rank_of_other_words = 2;  // What words beside the name add to its rank.
constexpr int rank_of_vague_names = 6;
constexpr std::array<FieldAlias, 12> field_aliases = {{
    {"vp0 vpv velp pvel pvelocity velocityp pwave pwavevel pwavevelocity vpvertical compressionalvelocity",
     {Property::vp, 1}},
    {"vs0 vsv vels svel svelocity velocitys swave swavevel swavevelocity shearvelocity shearwavevelocity",
     {Property::vs, 1}},
    {"vpnmo nmovelocity", {Property::vnmo, 1}},
    {"vph vhor vphorizontal horizontalvelocity", {Property::vh, 1}},
    {"density rhob rhoz den dens zden bulkdensity ρ", {Property::rho, 1}},
    {"eps ε", {Property::epsilon, 1}},
    {"δ", {Property::delta, 1}},
    {"η", {Property::eta, 1}},
    {"dt dtc dtco dtp dt4p dtcomp dt24 dtln dtlf ac deltat Δt pslowness", {Property::vp, 4, true}},
    {"dts dtsm dtsh dt4s dtshear acs deltats deltatshear Δts sslowness shearslowness", {Property::vs, 4, true}},
    {"v vel velocity speed vint", {Property::vp, rank_of_vague_names + 1, false, true}},
    {"sonic slowness", {Property::vp, rank_of_vague_names + 1, true}},
}};

std::optional<FieldHeading> field_called(std::string_view name) {
  if (const std::optional<Property> own = property_names.find(name)) return FieldHeading{*own, 0};
  const auto* alias =
      std::ranges::find_if(field_aliases, [&](const FieldAlias& one) { return is_listed(name, one.names); });
  return alias != field_aliases.end() ? std::optional(alias->field) : std::nullopt;
}

/// The one field among words such as "Vp log" or "DT_edited".
std::optional<FieldHeading> field_among(const std::vector<std::string>& words) {
  std::optional<FieldHeading> found;
  bool is_shear = false;
  for (const std::string& word : words) {
    if (is_listed(word, other_quantities)) return std::nullopt;
    is_shear = is_shear || word == "s" || word == "shear";
    const std::optional<FieldHeading> field = field_called(word);
    if (!field) continue;
    const bool both_are_plain = found && std::max(found->rank, field->rank) < rank_of_vague_names;
    if (both_are_plain && found->property != field->property) return std::nullopt;
    if (!found || field->rank < found->rank) found = field;
  }
  if (!found) return std::nullopt;
  found->rank += rank_of_other_words;
  if (is_shear && (found->is_slowness || found->is_any_velocity))
    found = {Property::vs, found->rank, found->is_slowness};
  return found;
}

}  // namespace

Heading::Heading(std::string_view written) : text(written) {
  std::string name;
  std::string in_brackets;
  for (std::size_t open = written.find_first_of("(["); open != std::string::npos; open = written.find_first_of("([")) {
    const std::size_t close = written.find_first_of(")]", open);
    if (close == std::string::npos) break;
    name += std::string(written.substr(0, open)) + " ";
    in_brackets += take_bracketed_unit(written.substr(open + 1, close - open - 1), *this);
    written.remove_prefix(close + 1);
  }
  name += written;
  words = words_in(std::string(unit.empty() ? take_last_unit(trim(name), *this) : name) + in_brackets, between_words);
}

Heading::Heading(std::string_view name, std::string_view stated_unit)
    : text(stated_unit.empty() ? std::string(name) : fmt::format("{} ({})", name, stated_unit)),
      words(words_in(name, between_words)),
      unit(stated_unit == "-" ? "" : stated_unit),
      unit_is_certain(true) {}

bool Heading::has(const Words& names) const {
  return std::ranges::find_first_of(words, names) != words.end();
}

bool Heading::names_one_of(const Words& names) const {
  const auto name = std::ranges::find_first_of(words, names);
  return name != words.end() &&
         std::all_of(name + 1, words.end(), [](const std::string& word) { return is_listed(word, words_of_place); });
}

std::optional<double> Heading::factor_to(std::string_view own) const {
  if (unit.empty()) return 1.0;
  const std::optional<Unit> known = find_unit(unit);
  return known && known->own == own ? std::optional(known->factor) : std::nullopt;
}

std::optional<FieldHeading> field_in(const Heading& heading) {
  std::vector<std::string> words = words_in(join({heading.words.begin(), heading.words.end()}, " "), "-.");
  if (!heading.unit_is_certain && same_name(heading.unit, "s")) words.emplace_back("s");
  std::optional<FieldHeading> field = field_called(join({words.begin(), words.end()}, ""));
  if (!field) field = field_among(words);
  if (!field || !is_velocity(field->property)) return field;
  const std::optional<Unit> unit = find_unit(stated_unit(heading, field->property));
  field->is_slowness = unit ? unit->own == "s/m" : field->is_slowness || heading.has({"slowness"});
  return field;
}

std::string stated_unit(const Heading& heading, Property property) {
  if (is_velocity(property) && !heading.unit_is_certain && same_name(heading.unit, "ms")) return "m/s";
  const std::optional<Unit> unit = find_unit(heading.unit);
  const bool is_length_or_time = unit && (unit->own == "m" || unit->own == "s");
  return is_length_or_time && !heading.unit_is_certain ? "" : heading.unit;
}

}  // namespace anisofwi
