#pragma once

// One target for each parser of the program's own. A target may refuse its input with an InputError, and nothing else.

#include <string>
#include <string_view>
#include <vector>

namespace anisofwi::fuzz {

struct Target {
  std::string_view name;
  void (*parse)(std::string_view bytes);
  /// Inputs that it accepts, from the program's writers where there is one.
  std::vector<std::string> (*seeds)();
};

const std::vector<Target>& targets();

}  // namespace anisofwi::fuzz
