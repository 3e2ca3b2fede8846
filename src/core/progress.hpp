#pragma once

#include <cstdint>
#include <cstdio>
#include <mutex>
#include <string>
#include <vector>

#include "core/stopwatch.hpp"

namespace anisofwi {

enum class Verbosity : std::uint8_t { silent, warnings, everything };

/// What a run tells its user: notes, warnings and progress. On a terminal progress is a bar that redraws itself;
/// elsewhere it is a plain line now and then. Any thread may call it.
class Progress {
 public:
  explicit Progress(Verbosity verbosity, std::FILE* stream = stderr);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void note(const std::string& message);
  /// Prints a warning once, and keeps it for the summary and the report.
  void warn(const std::string& message);
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// Work is counted in any unit that is proportional to time. The total may be revised as the run goes.
  void expect(double remaining_work);
  void describe(std::string activity);
  /// All long work calls it often, so this is where an interrupted command fails.
  void advance(double work);
  /// Takes the bar off the screen.
  void finish();

 private:
  void print_line(const std::string& line);
  void erase_bar();
  void draw();

  Verbosity verbosity_;
  std::FILE* stream_;
  bool terminal_;
  mutable std::mutex mutex_;
  std::vector<std::string> warnings_;
  std::string activity_;
  Stopwatch since_first_work_;
  Stopwatch since_drawn_;
  double done_ = 0.0;
  double total_ = 0.0;
  bool bar_shown_ = false;
};

}  // namespace anisofwi
