#pragma once

#include <map>
#include <mutex>
#include <utility>
#include <vector>

namespace anisofwi {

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
