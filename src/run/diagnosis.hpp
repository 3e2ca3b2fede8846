#pragma once

#include <string>
#include <vector>

#include "misfit/trace_sample.hpp"
#include "plan/plan.hpp"

namespace anisofwi {

/// What no change of the model can mend, as the first prediction shows it.
struct Diagnosis {
  std::vector<std::string> warnings;  ///< Each names the key that mends it.
  bool explains_skips = false;        ///< Traces would look cycle-skipped for this alone.
};

/// The sample is that of the plan's first stage, in `model`. A fault counts if it harms any stage.
Diagnosis diagnose(const TraceSample& sample, const Plan& plan, const Model& model);

}  // namespace anisofwi
