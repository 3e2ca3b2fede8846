#include "io/formats/axis_names.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/formats/units.hpp"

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

}  // namespace

char axis_meaning(std::string_view name) {
  constexpr std::array<std::pair<char, std::string_view>, 6> meanings = {
      {{'x',
        "x xx nx ix xs xc xcoord xpos xloc cdpx offset easting eastings east utmx distance distances dist lateral "
        "horizontal"},
       {'y', "y yy ny iy ys yc ycoord ypos yloc cdpy northing northings north utmy"},
       {'z', "z zz nz iz zs zc zcoord zpos zloc depth depths dep tvd tvdss vertical"},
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
  const std::optional<Unit> known = find_unit(unit);
  return known && known->own == "m" ? std::optional(known->factor) : std::nullopt;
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
