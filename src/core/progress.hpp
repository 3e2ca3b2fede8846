#pragma once

#include <cstdint>
#include <cstdio>
#include <exception>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "core/stopwatch.hpp"

namespace anisofwi {

enum class Verbosity : std::uint8_t { silent, warnings, everything };

/// A caller's functions that take the place of the stream, as `Options` describes them. Either may be empty.
struct Listener {
  std::function<void(const std::string&)> on_warning{};
  std::function<void(const std::string&)> on_text{};
  int columns = 0;
};

/// What a run tells its user: notes, warnings and progress. On a terminal progress is a bar that redraws itself;
/// elsewhere it is a plain line now and then. Any thread may call it.
class Progress {
 public:
  explicit Progress(Verbosity verbosity, std::FILE* stream = stderr, Listener listener = {});
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void note(const std::string& message);
  /// Prints a warning once, and keeps it for the summary and the report. A listener may turn it into an exception.
  void warn(const std::string& message);
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// Work is counted in any unit that is proportional to time. The total may be revised as the run goes.
  void expect(double remaining_work);
  void describe(std::string activity);
  /// All long work calls it often, so this is where an interrupted command fails.
  void advance(double work);
  /// Takes the bar off the screen.
  void finish();

  /// Makes this the thread in which the listener is warned. At first it is the one that made this object.
  void attend();
  /// In that thread, hands over the warnings that wait, and throws what the listener has thrown in any.
  void relay();

 private:
  void write(const std::string& text);
  void print_line(const std::string& line);
  void erase_bar();
  void draw();

  Verbosity verbosity_;
  std::FILE* stream_;
  Listener listener_;
  bool terminal_;
  mutable std::mutex mutex_;
  std::vector<std::string> warnings_;
  std::size_t relayed_ = 0;  ///< How many of the warnings the listener has had.
  std::thread::id caller_ = std::this_thread::get_id();
  std::exception_ptr failure_;
  std::string activity_;
  Stopwatch since_first_work_;
  Stopwatch since_drawn_;
  double done_ = 0.0;
  double total_ = 0.0;
  bool bar_shown_ = false;
};

}  // namespace anisofwi
