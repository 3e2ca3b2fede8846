#pragma once

#include <string>
#include <utility>
#include <vector>

#include "io/contents/contents.hpp"

namespace anisofwi {

/// Labels and values that say what a file holds. Every sample is read, a shot at a time.
std::vector<std::pair<std::string, std::string>> describe_contents(const Contents& contents);

}  // namespace anisofwi
