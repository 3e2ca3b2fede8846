#pragma once

#include "config/job.hpp"
#include "config/toml_reader.hpp"

namespace anisofwi {

StageSpec parse_stage(const Value& table, Physics physics);

/// From min_frequency and max_frequency.
Band parse_band(const Value& table);

/// In Hz, ascending: from a number, a list, or a table of from, to and step.
std::vector<double> parse_frequencies(const Value& value);

}  // namespace anisofwi
