#pragma once

#include <filesystem>

#include "run/identity.hpp"

namespace anisofwi {

inline constexpr const char* checkpoint_name = "checkpoint.h5";

/// The checkpoint of one inversion. The root process alone reads and writes the file, and replaces it only by a whole
/// one.
class Checkpoint {
 public:
  enum class Start : std::uint8_t {
    anew,            ///< Refuses to replace the progress of a run that has not finished.
    anew_over_that,  ///< The user has asked to.
    resume           ///< Refuses a changed job. Without a checkpoint, it starts anew.
  };

  /// All processes call it; only the root's `result` counts. The checkpoint lies beside that file.
  Checkpoint(const std::filesystem::path& result, Start start, const JobSpec& job, const Plan& plan,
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
  SavedArrays open(const std::filesystem::path& result, Start start, Progress& progress);
  void write(bool finished, const std::function<void(const ArraySink&)>& state) const;

  std::filesystem::path file_;
  std::optional<Identity> identity_;  ///< The root has it.
  bool was_finished_ = false;
  Journal journal_;
};

}  // namespace anisofwi
