#pragma once

#include <mutex>
#include <span>

#include "survey/survey.hpp"

namespace anisofwi {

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

}  // namespace anisofwi
