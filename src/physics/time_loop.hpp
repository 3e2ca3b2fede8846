#pragma once

#include <functional>
#include <optional>

#include "physics/propagator.hpp"

namespace anisofwi {

/// Called after each segment, forward or back.
using Tick = std::function<void()>;

/// Runs a batch forward through all segments, recording.
void run_forward(Propagator& propagator, int segments, const Tick& tick = [] {});

/// Runs a batch forward, calls `turn` to read its records and begin the adjoint, and runs that back to the start.
///
/// If there are fewer snapshots than segments, the run is cut into windows of that many segments. Each is replayed from
/// a checkpoint when the adjoint reaches it, on Griewank's binomial schedule. The result is the same to the last bit.
void run_forward_and_back(
    Propagator& propagator, int segments, const Storage& storage, const std::function<void()>& turn,
    const Tick& tick = [] {});

/// The forward work of `run_forward_and_back`, in forward runs, at most: 1 if nothing is replayed.
double forward_runs(int segments, const Storage& storage);

/// The storage with the least replay within `bytes` for one shot, or nothing if replay would dominate the run.
std::optional<Storage> plan_storage(int segments, const Footprint& footprint, double bytes);

}  // namespace anisofwi
