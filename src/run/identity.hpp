#pragma once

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

}  // namespace anisofwi
