#pragma once

#include "config/job.hpp"
#include "config/toml_reader.hpp"

namespace anisofwi {

/// The keys of a stage that `parse_fit` reads.
inline constexpr std::array<std::string_view, 6> fit_keys = {"misfit",     "threshold",     "min_offset",
                                                             "max_offset", "offset_weight", "window"};

/// [processing], [migration] and [[well]].
void parse_field_sections(const Value& root, JobSpec& job);

/// A stage's misfit, and its processing on top of the job's.
void parse_fit(const Value& table, const JobSpec& job, Stage& stage);

/// Every value of a job that has been parsed, by its dotted key, whatever its layout and spelling in the file.
std::map<std::string, std::string> flatten_keys(const toml::table& document);

}  // namespace anisofwi
