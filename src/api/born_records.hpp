#pragma once

#include "anisofwi/arrays.hpp"
#include "modelling/modelling.hpp"

namespace anisofwi {

/// Public records of a survey at an objective's frequencies, and their exchange with a Jacobian.
class BornRecords {
 public:
  /// They are all zero.
  BornRecords(const Dataset& dataset, const Objective& objective);
  /// Refuses records of another shape.
  BornRecords(const Dataset& dataset, const Objective& objective, const SurveyData& given);

  /// Threads may call the next two at once.
  void take_from(const ShotPair& pair);
  void give_to(const ShotPair& pair);
  /// What all processes have taken.
  SurveyData gathered(Communicator& communicator);

 private:
  /// Calls `visit(value of the pair, value of the records)`.
  template <class Visit>
  void for_each_value(const ShotPair& pair, const Visit& visit);

  const Survey& survey_;
  const Objective& objective_;
  SurveyData records_;
  std::vector<double> takers_;  ///< Of each shot at each frequency, how many processes have taken it.
};

}  // namespace anisofwi
