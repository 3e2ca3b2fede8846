#pragma once

#include "inversion/frequency/runner.hpp"
#include "inversion/fwi.hpp"

namespace anisofwi::frequency {

/// The data of a stage, at each of its frequencies.
using ObservationsOf = std::function<std::vector<Observation>(const Stage&)>;

/// Runs frequency-domain stages in order. A stage's history begins and ends with the misfit of all its frequencies;
/// between them is the misfit before each update, of the frequencies that it uses.
Inversion run_stages(Model start, const std::vector<Stage>& stages, const Bounds& bounds, Runner& runner,
                     const ObservationsOf& observations_of, Journal& journal, const Watcher& watcher = {});

/// In solves of one right-hand side, as the runner counts progress.
double expected_work(const Stage& stage, const Runner& runner);

}  // namespace anisofwi::frequency
