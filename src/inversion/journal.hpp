#pragma once

// An inversion is loops within loops: stages, legs or frequencies, iterations. Each runs through `Journal::loop`, and
// names the variables that it carries from step to step. A checkpoint is the step and the variables of every loop that
// is open. To resume, the same code runs again: each loop takes its variables back, and goes on at its step.

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "earth/model.hpp"

namespace anisofwi {

using SavedArrays = std::map<std::string, std::vector<double>>;
using ArraySink = std::function<void(const std::string& name, std::span<const double> values)>;

/// Saves variables or restores them, so that one function serves for both.
class Archive {
 public:
  Archive(std::string prefix, const Model& start, const ArraySink& sink);
  /// It takes what it reads out of `saved`, and refuses what is missing there.
  Archive(std::string prefix, const Model& start, SavedArrays& saved);

  [[nodiscard]] bool restores() const { return saved_ != nullptr; }
  /// For the members of a variable.
  [[nodiscard]] Archive within(const std::string& name) const;

  void keep(const std::string& name, std::vector<double>& values) const;
  /// An array of known size. Zeros at its end take no room.
  void keep_fixed(const std::string& name, std::span<double> values) const;
  /// It may be empty. Fields that are those of the start model take no room.
  void keep(const std::string& name, Model& model) const;
  /// A checkpoint need not have these three, so they suit what a later release adds.
  void keep(const std::string& name, Fields& fields) const;
  void keep(const std::string& name, std::optional<double>& number) const;
  void keep(const std::string& name, std::vector<std::string>& lines) const;

  template <class Number>
    requires std::is_arithmetic_v<Number>
  void keep(const std::string& name, Number& number) const {
    keep_converted(name, std::span(&number, 1));
  }

  template <class Numbers>
  void keep_converted(const std::string& name, Numbers&& numbers) const {
    std::vector<double> values(numbers.begin(), numbers.end());
    keep_fixed(name, values);
    using Number = std::remove_cvref_t<decltype(numbers[0])>;
    std::ranges::transform(values, numbers.begin(), [](double value) { return static_cast<Number>(value); });
  }

 private:
  std::string prefix_;
  const Model* start_;
  const ArraySink* sink_ = nullptr;
  SavedArrays* saved_ = nullptr;
};

class Journal {
 public:
  using State = std::function<void(const Archive&)>;
  /// Writes one checkpoint, of the arrays that its argument delivers.
  using Writer = std::function<void(const std::function<void(const ArraySink&)>&)>;

  /// It keeps nothing.
  Journal() = default;
  /// `saved` is a checkpoint to go on from, or empty. A process that does not write has no `writer`.
  Journal(const Model& start, SavedArrays saved, Writer writer);

  /// Runs `step(i)` from 0 to `count`, or until it returns false, with a checkpoint after each. That of a loop's last
  /// step is left to the loop around it. A step may hold one loop; what it does before that, it does again on resuming,
  /// with `state` as the checkpoint has it.
  void loop(const std::string& name, int count, const State& state, const std::function<bool(int)>& step);

 private:
  struct Frame {
    std::string name;
    const State* state;
    int done;
  };

  void write();

  const Model* start_ = nullptr;
  SavedArrays saved_;
  Writer writer_;
  std::vector<Frame> frames_;
};

}  // namespace anisofwi
