// The lengths that the usual prior and the workflows take from a job, so that none is a constant in metres.
#pragma once

#include "plan/plan.hpp"

namespace anisofwi {

/// To three digits, which a job file holds exactly.
double rounded(double value);

/// From the shortest to the longest.
Interval offsets_of(const Survey& survey);

/// The usual parts of a field's prior, for an inversion that reaches `top_frequency`.
std::vector<PriorPart> usual_prior(const Plan& plan, Property field, double top_frequency);

/// Gives those parts to every updated field that a stage's prior leaves out.
void complete_priors(Plan& plan);

/// Makes zero the default lower bound of η, or the start model's lowest value if that is less. η is rarely negative in
/// rock, and this bound stops much of what leaks into it from velocity.
void keep_eta_positive(Plan& plan);

}  // namespace anisofwi
