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

}  // namespace

Progress::Progress(Verbosity verbosity, std::FILE* stream, Listener listener)
    : verbosity_(verbosity),
      stream_(stream),
      listener_(std::move(listener)),
      terminal_(listener_.on_text ? listener_.columns > 0 : isatty(fileno(stream)) != 0) {}

Progress::~Progress() {
  finish();
}

void Progress::note(const std::string& message) {
  const std::scoped_lock lock(mutex_);
  if (verbosity_ == Verbosity::everything) print_line(message);
}

void Progress::warn(const std::string& message) {
  {
    const std::scoped_lock lock(mutex_);
    if (std::ranges::find(warnings_, message) != warnings_.end()) return;
    warnings_.push_back(message);
    if (verbosity_ != Verbosity::silent && !listener_.on_warning) print_line("warning: " + message);
  }
  relay();
}

void Progress::attend() {
  const std::scoped_lock lock(mutex_);
  caller_ = std::this_thread::get_id();
}

void Progress::relay() {
  if (!listener_.on_warning && !listener_.on_text) return;
  const std::scoped_lock lock(mutex_);
  if (caller_ != std::this_thread::get_id()) return;
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  while (listener_.on_warning && verbosity_ != Verbosity::silent && relayed_ < warnings_.size()) {
    erase_bar();
    try {
      listener_.on_warning(warnings_[relayed_]);
    } catch (...) {
      warnings_.resize(relayed_);  // A warning that is an error must be one again when its cause returns.
      throw;
    }
    ++relayed_;
  }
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
  relay();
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

void Progress::write(const std::string& text) {
  if (!listener_.on_text) {
    // A closed pipe or a full log file must not end an inversion.
    static_cast<void>(std::fputs(text.c_str(), stream_));
    static_cast<void>(std::fflush(stream_));
    return;
  }
  try {
    listener_.on_text(text);
  } catch (...) {
    failure_ = std::current_exception();  // Destructors write too, so it waits for `relay`.
  }
}

void Progress::print_line(const std::string& line) {
  erase_bar();
  write(line + "\n");
}

void Progress::erase_bar() {
  if (std::exchange(bar_shown_, false)) write("\r\033[K");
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
  const std::size_t columns = listener_.on_text ? listener_.columns : terminal_columns(stream_);
  write("\r" + bar.substr(0, columns - 1) + "\033[K");
  bar_shown_ = true;
}

}  // namespace anisofwi
