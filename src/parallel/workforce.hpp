#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "device/device.hpp"
#include "parallel/communicator.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// What one process computes with: a device for each worker, which is a GPU or a share of the CPU's threads.
struct Workforce {
  Communicator& communicator;
  std::vector<std::unique_ptr<Device>> devices;
  int threads = 1;
  /// Bytes of host memory that the process may use.
  double host_memory = 0.0;
  /// The user's limit, which also applies to each GPU.
  std::optional<double> memory_limit;

  /// The share of `count` items that belongs to this process: every size-th, from its rank.
  [[nodiscard]] std::vector<int> own_share(int count) const;

  /// Runs `work(worker, device, stop)` on the first `workers` devices at once. If one throws, `stop` is raised for the
  /// others, and the exception is rethrown when all have returned. The threads of a worker that runs out of work go
  /// to those that have not.
  void run(int workers, const std::function<void(int, Device&, const std::atomic<bool>&)>& work);
};

/// One worker for each thread. It has fewer than `threads` if `ulimit` leaves no room for so many.
Workforce make_cpu_workforce(Communicator& communicator, int threads, std::optional<double> memory_limit);

/// Hands shots to workers in order.
class ShotQueue {
 public:
  struct Batch {
    int position;  ///< Of its first shot in the queue.
    std::span<const int> shots;
  };

  ShotQueue(const Survey& survey, std::span<const int> shots) : survey_(survey), shots_(shots) {}

  /// Up to `most` consecutive shots with one time axis; none when the queue is empty.
  Batch take(int most) {
    const std::scoped_lock lock(mutex_);
    const int first = next_;
    const auto time_of = [&](int position) { return survey_.shots[shots_[position]].time; };
    while (next_ < count_of(shots_) && next_ - first < most && time_of(next_) == time_of(first)) ++next_;
    return {first, shots_.subspan(first, next_ - first)};
  }

 private:
  const Survey& survey_;
  std::span<const int> shots_;
  std::mutex mutex_;
  int next_ = 0;
};

/// Adds numbered terms in the order of their numbers, however threads deliver them, so that rounding does not depend on
/// scheduling. A term that comes early is held until its turn.
class OrderedSum {
 public:
  void add(int position, std::vector<double> term) {
    const std::scoped_lock lock(mutex_);
    early_[position] = std::move(term);
    for (auto due = early_.find(next_); due != early_.end(); due = early_.find(++next_)) {
      if (total_.empty()) {
        total_ = std::move(due->second);
      } else {
        for (std::size_t i = 0; i < total_.size(); ++i) total_[i] += due->second[i];
      }
      early_.erase(due);
    }
  }

  /// Empty if there were no terms.
  [[nodiscard]] const std::vector<double>& total() const { return total_; }

 private:
  std::mutex mutex_;
  std::map<int, std::vector<double>> early_;
  std::vector<double> total_;
  int next_ = 0;
};

}  // namespace anisofwi
