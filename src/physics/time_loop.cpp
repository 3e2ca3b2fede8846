#include "physics/propagator.hpp"

#include <algorithm>
#include <cmath>

namespace anisofwi {
namespace {

constexpr double most_forward_runs = 12.0;

/// How many windows can be reversed with some spare checkpoints, passing over each at most `passes` times before the
/// pass that takes its snapshots: the binomial coefficient (checkpoints + 1 + passes, passes).
double reversible_windows(int checkpoints, int passes) {
  double count = passes < 0 ? 0.0 : 1.0;
  for (int k = 1; k <= passes; ++k) count = count * (checkpoints + 1 + k) / k;
  return std::round(count);
}

int passes_needed(int windows, int checkpoints) {
  int passes = 0;
  for (double count = 1.0; count < windows - 0.5; count = count * (checkpoints + 1 + passes) / passes) ++passes;
  return passes;
}

class Reversal {
 public:
  Reversal(Propagator& propagator, int segments, const Storage& storage, const std::function<void()>& turn,
           const Tick& tick, bool scatters)
      : propagator_(propagator),
        segments_(segments),
        storage_(storage),
        windows_(divide_up(segments, storage.snapshots)),
        turn_(turn),
        tick_(tick),
        scatters_(scatters) {}

  void run() { reverse(0, windows_, Propagator::none); }

 private:
  /// The short window is the first, because the last is the one that needs no replay.
  [[nodiscard]] int first_segment(int window) const {
    return std::max(segments_ - (windows_ - window) * storage_.snapshots, 0);
  }

  /// The forward state is at the start of window `first`, which `checkpoint` also holds.
  // NOLINTNEXTLINE(misc-no-recursion): as deep as there are checkpoints.
  void reverse(int first, int end, int checkpoint) {
    const int spare = storage_.checkpoints - checkpoint - 1;
    while (end - first > 1) {
      const int middle = first + windows_before_checkpoint(end - first, spare);
      for (int segment = first_segment(first); segment < first_segment(middle); ++segment) {
        forward(segment, Propagator::none);
      }
      if (end - middle > 1) propagator_.save(checkpoint + 1);
      reverse(middle, end, checkpoint + 1);
      propagator_.restore(checkpoint);
      end = middle;
    }
    reverse_window(first);
  }

  static int windows_before_checkpoint(int windows, int spare) {
    if (spare <= 0) return windows - 1;
    const int passes = passes_needed(windows, spare);
    const double best =
        std::max(reversible_windows(spare, passes - 2), windows - reversible_windows(spare - 1, passes));
    return std::clamp(static_cast<int>(best), 1, windows - 1);
  }

  void forward(int segment, int snapshot) {
    // Until the last window, no snapshot holds anything that is needed.
    scatters_ && !turned_ ? propagator_.scatter(segment, std::max(snapshot, 0))
                          : propagator_.forward(segment, snapshot, !turned_);
    tick_();
  }

  void reverse_window(int window) {
    const int first = first_segment(window);
    const int end = first_segment(window + 1);
    for (int segment = first; segment < end; ++segment) forward(segment, segment - first);
    if (!turned_) turn_();
    turned_ = true;
    for (int segment = end - 1; segment >= first; --segment) {
      propagator_.adjoint(segment, segment - first);
      tick_();
    }
  }

  Propagator& propagator_;
  int segments_;
  Storage storage_;
  int windows_;
  const std::function<void()>& turn_;
  const Tick& tick_;
  bool scatters_;
  bool turned_ = false;
};

}  // namespace

void run_forward(Propagator& propagator, int segments, const Tick& tick) {
  for (int segment = 0; segment < segments; ++segment) {
    propagator.forward(segment, Propagator::none, true);
    tick();
  }
}

void run_scattered(Propagator& propagator, int segments, const Tick& tick) {
  for (int segment = 0; segment < segments; ++segment) {
    propagator.scatter(segment, 0);
    tick();
  }
}

void run_forward_and_back(Propagator& propagator, int segments, const Storage& storage,
                          const std::function<void()>& turn, const Tick& tick, bool scatters) {
  Reversal(propagator, segments, storage, turn, tick, scatters).run();
}

double forward_runs(int segments, const Storage& storage) {
  const int windows = divide_up(segments, storage.snapshots);
  const int passes = passes_needed(windows, storage.checkpoints);
  const double replayed = 1.0 * passes * windows - reversible_windows(storage.checkpoints + 1, passes - 1);
  const int short_by = windows * storage.snapshots - segments;
  return 1.0 + (replayed * storage.snapshots - short_by) / segments;
}

std::optional<Storage> plan_storage(int segments, const Footprint& footprint, double bytes) {
  std::optional<Storage> best;
  double least_runs = most_forward_runs;
  const auto most_snapshots = static_cast<int>(std::clamp(bytes / footprint.snapshot, 0.0, 1.0 * segments));
  for (int snapshots = most_snapshots; snapshots >= 1 && least_runs > 1.0; --snapshots) {
    const double fitting = (bytes - snapshots * footprint.snapshot) / footprint.checkpoint;
    const double useful = std::clamp(divide_up(segments, snapshots) - 2, 0, 1000);
    const Storage storage{snapshots, static_cast<int>(std::min(fitting, useful))};
    const double runs = forward_runs(segments, storage);
    if (runs < least_runs) {
      least_runs = runs;
      best = storage;
    }
  }
  return best;
}

}  // namespace anisofwi
