#include "io/formats/axis_names.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/formats/traces.hpp"

namespace anisofwi {
namespace {

std::vector<std::string> axis_words(std::string_view name) {
  std::string text = lower_case(name.substr(name.rfind('/') + 1));
  std::ranges::replace_if(
      text, [](char letter) { return (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9'); }, ' ');
  std::vector<std::string> words;
  for (const std::string_view word : split(text, ' ')) {
    if (!word.empty()) words.emplace_back(word);
  }
  return words;
}

bool is_listed(std::string_view word, std::string_view list) {
  return std::ranges::count(split(list, ' '), word) > 0;
}

}  // namespace

char axis_meaning(std::string_view name) {
  constexpr std::array<std::pair<char, std::string_view>, 6> meanings = {
      {{'x', "x xx nx ix xs xc easting eastings east utmx distance distances dist lateral horizontal"},
       {'y', "y yy ny iy ys yc northing northings north utmy"},
       {'z', "z zz nz iz zs zc depth depths dep tvd tvdss vertical"},
       {'u', "elevation elevations elev height altitude alt upward"},
       {'t', "t time twt"},
       {'l', "lon long longitude lat latitude"}}};
  constexpr std::string_view fillers =
      "projection coordinate coordinates coord coords axis grid vec vector dim position pos utm cdp in of below above "
      "sea level surface msl along profile line node nodes";
  char found = '?';
  for (const std::string& word : axis_words(name)) {
    const auto* meaning =
        std::ranges::find_if(meanings, [&](const auto& entry) { return is_listed(word, entry.second); });
    if (meaning != meanings.end()) {
      // "vertical distance" and "y distance" are not x.
      if (found == '?' || found == 'x' || meaning->first == 'u') found = meaning->first;
    } else if (!metres_in(word) && !is_listed(word, fillers)) {
      return '?';
    }
  }
  return found;
}

std::optional<double> metres_in(std::string_view unit) {
  constexpr std::array<std::pair<std::string_view, double>, 7> units = {
      {{"m meter meters metre metres", 1.0},
       {"km kilometer kilometers kilometre kilometres", 1000.0},
       {"cm centimeter centimeters centimetre centimetres", 0.01},
       {"mm millimeter millimeters millimetre millimetres", 0.001},
       {"ft foot feet international_foot international_feet", metres_per_foot},
       {"ftus us_survey_foot us_survey_feet", 1200.0 / 3937.0},
       {"kft", 1000.0 * metres_per_foot}}};
  const std::string plain = lower_case(trim(unit));
  for (const auto& [spellings, metres] : units) {
    if (is_listed(plain, spellings)) return metres;
  }
  return std::nullopt;
}

std::optional<double> metres_in_name(std::string_view name) {
  const std::vector<std::string> words = axis_words(name);
  return words.size() > 1 ? metres_in(words.back()) : std::nullopt;
}

void complete_order(std::string& order, std::string_view usual) {
  if (order.size() == 2 && order.find_first_of("xz") != std::string::npos) std::ranges::replace(order, 'y', '?');
  const bool names_any = order.find_first_not_of('?') != std::string::npos;
  for (const char letter : usual) {
    const std::size_t open = order.find('?');
    if (open != std::string::npos && order.find(letter) == std::string::npos) order[open] = letter;
  }
  if (!names_any || !std::ranges::is_permutation(order, usual)) order.clear();
}

}  // namespace anisofwi
