#pragma once

#include <string>
#include <utility>
#include <vector>

#include "run/execution.hpp"

namespace anisofwi {

/// A run, as the summary and the report see it.
struct Run {
  std::string command;
  const JobSpec& job;
  const Plan& plan;
  const Outcome& outcome;
  std::vector<std::string> warnings;
  double seconds;
  bool has_finished = true;

  /// The relative errors of the start and the final model; empty without a truth, or without a final model.
  [[nodiscard]] std::map<Property, double> start_errors() const;
  [[nodiscard]] std::map<Property, double> final_errors() const;
  [[nodiscard]] std::map<Property, double> baseline_errors() const;
};

std::map<std::string, double> by_name(const std::map<Property, double>& values);

/// The text of summary.json.
std::string summary_json(const Run& run);

/// Labelled facts for people: how a plan is discretised, and what it takes.
using Facts = std::vector<std::pair<std::string, std::string>>;
Facts describe_plan(const Plan& plan, const Layout& layout);
std::string as_lines(const Facts& facts);

}  // namespace anisofwi
