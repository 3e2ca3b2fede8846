#include "core/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "core/interruption.hpp"
#include "core/text.hpp"

namespace anisofwi {
namespace {

constexpr double seconds_between_bars = 0.1;
constexpr double seconds_between_lines = 10.0;
constexpr std::size_t bar_width = 24;

std::size_t terminal_columns(std::FILE* stream) {
  winsize size{};
  return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// A closed pipe or a full log file must not end an inversion.
void write_ignoring_errors(std::FILE* stream, const std::string& text) {
  static_cast<void>(std::fputs(text.c_str(), stream));
  static_cast<void>(std::fflush(stream));
}

}  // namespace

Progress::Progress(Verbosity verbosity, std::FILE* stream)
    : verbosity_(verbosity), stream_(stream), terminal_(isatty(fileno(stream)) != 0) {}

Progress::~Progress() {
  finish();
}

void Progress::note(const std::string& message) {
  const std::scoped_lock lock(mutex_);
  if (verbosity_ == Verbosity::everything) print_line(message);
}

void Progress::warn(const std::string& message) {
  const std::scoped_lock lock(mutex_);
  if (std::ranges::find(warnings_, message) != warnings_.end()) return;
  warnings_.push_back(message);
  if (verbosity_ != Verbosity::silent) print_line("warning: " + message);
}

std::vector<std::string> Progress::warnings() const {
  const std::scoped_lock lock(mutex_);
  return warnings_;
}

void Progress::expect(double remaining_work) {
  const std::scoped_lock lock(mutex_);
  if (done_ == 0.0) since_first_work_ = {};
  total_ = done_ + remaining_work;
}

void Progress::describe(std::string activity) {
  const std::scoped_lock lock(mutex_);
  activity_ = std::move(activity);
}

void Progress::advance(double work) {
  stop_if_interrupted();
  const std::scoped_lock lock(mutex_);
  done_ += work;
  if (verbosity_ != Verbosity::everything || total_ <= 0.0) return;
  if (since_drawn_.seconds() >= (terminal_ ? seconds_between_bars : seconds_between_lines)) draw();
}

void Progress::finish() {
  const std::scoped_lock lock(mutex_);
  erase_bar();
  done_ = total_ = 0.0;
}

void Progress::print_line(const std::string& line) {
  erase_bar();
  write_ignoring_errors(stream_, line + "\n");
}

void Progress::erase_bar() {
  if (std::exchange(bar_shown_, false)) write_ignoring_errors(stream_, "\r\033[K");
}

void Progress::draw() {
  const double share = std::clamp(done_ / total_, 1e-9, 1.0);
  const std::string status = fmt::format("{:3.0f}%, {} left: {}", 100.0 * share,
                                         format_duration(since_first_work_.seconds() * (1.0 / share - 1.0)), activity_);
  since_drawn_ = {};
  if (!terminal_) {
    print_line(status);
    return;
  }
  const auto filled = static_cast<std::size_t>(share * bar_width);
  const std::string bar = "[" + std::string(filled, '#') + std::string(bar_width - filled, '.') + "] " + status;
  write_ignoring_errors(stream_, "\r" + bar.substr(0, terminal_columns(stream_) - 1) + "\033[K");
  bar_shown_ = true;
}

}  // namespace anisofwi
