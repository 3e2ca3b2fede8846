#pragma once

#include <filesystem>

#include "run/summary.hpp"

namespace anisofwi {

/// The report of an inversion while it runs. It is written at once, and then as often as takes no time to speak of. If
/// an exception ends the run, the page says that it has stopped.
class LiveReport {
 public:
  /// `run` is the run at its start.
  LiveReport(std::filesystem::path file, const Run& run, Progress& progress);
  ~LiveReport();
  LiveReport(const LiveReport&) = delete;
  LiveReport& operator=(const LiveReport&) = delete;

  void show(const Milestone& now);

 private:
  void write(const Model& model, std::vector<StageHistory> stages);

  std::filesystem::path file_;
  const Run& start_;
  Progress& progress_;
  Stopwatch clock_;
  double next_due_ = 0.0;
  int exceptions_;
  std::string if_stopped_;  ///< The page, since a model would take far more memory.
};

}  // namespace anisofwi
