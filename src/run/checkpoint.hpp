#pragma once

#include <filesystem>

#include "anisofwi/anisofwi.hpp"
#include "inversion/journal.hpp"
#include "plan/plan.hpp"

namespace anisofwi {

/// What decides the result of an inversion: the job's keys, and what its files hold. The latter are known by a few
/// random projections, so that a file may be saved again, and another machine may round otherwise.
class Identity {
 public:
  /// It reads all the data once.
  Identity(const JobSpec& job, const Plan& plan);

  /// Lines of "key = value".
  [[nodiscard]] std::string keys() const;
  [[nodiscard]] SavedArrays fingerprints() const;
  /// How this differs from an earlier run's, in words. Empty if it does not.
  [[nodiscard]] std::string change_from(std::string_view keys, const SavedArrays& fingerprints) const;

 private:
  struct Input {
    std::string name;
    std::string description;
    std::vector<double> prints;  ///< Of each of its parts: what counts as a change, and two projections.
  };

  void add_model(const std::string& section, const Model& model);
  /// The files that keys under `prefix` name, in brackets.
  [[nodiscard]] std::string files_under(const std::string& prefix) const;

  std::map<std::string, std::string> keys_;
  std::vector<Input> inputs_;
};

inline constexpr const char* checkpoint_name = "checkpoint.h5";

/// The checkpoint of one inversion. The root process alone reads and writes the file, and replaces it only by a whole
/// one.
class Checkpoint {
 public:
  /// All processes call it; only the root's `result` counts. The checkpoint lies beside that file. With `resume` it
  /// refuses a changed job, and starts anew if there is no checkpoint. Without, it refuses to replace the progress of a
  /// run that has not finished, unless the options say `overwrite`.
  Checkpoint(const std::filesystem::path& result, const Options& options, const JobSpec& job, const Plan& plan,
             Communicator& communicator, Progress& progress);
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  ~Checkpoint() = default;

  /// The run to resume had finished, and its result is there.
  [[nodiscard]] bool was_finished() const { return was_finished_; }
  [[nodiscard]] Journal& journal() { return journal_; }
  /// Drops the state, and keeps what tells a later `resume` that this job is done.
  void finish() const;

 private:
  SavedArrays open(const std::filesystem::path& result, const Options& options, Progress& progress);
  void write(bool finished, const std::function<void(const ArraySink&)>& state) const;

  std::filesystem::path file_;
  std::optional<Identity> identity_;  ///< The root has it.
  bool was_finished_ = false;
  Journal journal_;
};

}  // namespace anisofwi
