#pragma once

#include <string>
#include <utility>
#include <vector>

#include "plan/plan.hpp"

namespace anisofwi {

/// Labelled facts for people: how a plan is discretised, and what it takes.
using Facts = std::vector<std::pair<std::string, std::string>>;
Facts describe_plan(const Plan& plan, const Layout& layout);

std::string as_lines(const Facts& facts);

}  // namespace anisofwi
