// The tables of a job. Each has the declarations of its keys, and a function that reads it by those.
#pragma once

#include <vector>

#include "config/job.hpp"
#include "config/value.hpp"

namespace anisofwi {

KeyList top_level_keys();
KeyList grid_keys();

KeyList model_keys();
KeyList field_keys();
ModelSpec parse_model(const Value& table);

KeyList survey_keys();
KeyList line_keys();
KeyList frequency_range_keys();
KeyList wavelet_keys();
SurveySpec parse_survey(const Value& table, const Physics& physics);
WaveletSpec parse_wavelet(const Value& table);
/// In Hz, ascending: from a number, a list, or a table of from, to and step. Empty if the table has no `frequencies`.
std::vector<double> parse_frequencies(const Value& table, const Physics& physics);
/// Likewise for a stage, whose list may also hold groups.
void parse_groups(const Value& table, const Physics& physics, const Method& method, Stage& stage);

/// The band and the weights, which [processing] and a stage share.
KeyList weight_keys();
KeyList window_keys();
KeyList processing_keys();
KeyList migration_keys();
KeyList well_keys();
Band parse_band(const Value& table);
/// A table without an offset weight or a window leaves those of `weights`.
Processing parse_weights(const Value& table, Processing weights);
ProcessingSpec parse_processing(const Value& table);
MigrationSpec parse_migration(const Value& table, const Physics& physics);
WellSpec parse_well(const Value& table);

/// Without those of its misfit and its method.
KeyList stage_keys();
/// The job has its physics and its processing, and may get warnings.
Stage parse_stage(const Value& table, JobSpec& job);

KeyList prior_keys();
KeyList prior_part_keys();
/// The stage has its fields.
std::optional<Prior> parse_prior(const Value& table, const Stage& stage, const Method& method);

KeyList uncertainty_keys();

/// Checks a table's keys of the `chosen` module, and gives it their values. For a key that only another module has, it
/// calls `foreign(value, that module)`.
template <class Module, class Foreign>
void configure(Module& chosen, const Value& table, const Registry<Module>& registry, const Foreign& foreign) {
  std::vector<std::string_view> seen = names_of(chosen.keys);
  for (const Module& other : registry.all()) {
    for (const Key& key : other.keys) {
      const std::optional<Value> value = table.find(key.name);
      if (!value || std::ranges::count(seen, key.name) > 0) continue;
      seen.push_back(key.name);
      foreign(*value, other);
      if (key.type.accepts) value->check(key.type);
    }
  }
  chosen.settings = table.settings(chosen.keys);
}

}  // namespace anisofwi
