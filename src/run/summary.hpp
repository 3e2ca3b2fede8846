#pragma once

#include <string>
#include <utility>
#include <vector>

#include "plan/plan.hpp"
#include "run/execution.hpp"

namespace anisofwi {

/// A run, as the summary and the report see it.
struct Run {
  std::string command;
  const JobSpec& job;
  const Plan& plan;
  const Layout& layout;
  const Outcome& outcome;
  std::vector<std::string> warnings;
  double seconds;
  bool has_finished = true;

  /// The relative errors of a model; empty without a truth.
  [[nodiscard]] std::map<Property, double> errors_of(const Model& model) const {
    return plan.truth ? relative_errors(model, *plan.truth) : std::map<Property, double>{};
  }
  [[nodiscard]] std::map<Property, double> start_errors() const { return errors_of(plan.model); }
  [[nodiscard]] std::map<Property, double> final_errors() const {
    return outcome.inversion ? errors_of(outcome.inversion->model) : std::map<Property, double>{};
  }
};

std::map<std::string, double> by_name(const std::map<Property, double>& values);

/// The text of summary.json.
std::string summary_json(const Run& run);

/// Labelled facts for people: how a plan is discretised, and what it takes.
using Facts = std::vector<std::pair<std::string, std::string>>;
Facts describe_plan(const Plan& plan, const Layout& layout);

std::string as_lines(const Facts& facts);

}  // namespace anisofwi
