#pragma once

// Finds a recorder's ordinary defects, while the traces of a survey pass by once.

#include <string>
#include <string_view>
#include <vector>

#include "io/records/spread_defects.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

class DefectFinder {
 public:
  /// Every trace of the spread must have `TraceShape::least_samples`, or be a spectrum.
  void add(const ReceiverSpread& spread, Component component);
  /// Compares the shots with each other. There is a flaw for each trace, in the order in which they were added.
  std::vector<Flaw> finish() &&;

 private:
  struct Shot {
    Component component;
    std::size_t first;
    std::size_t count;
    Loudness middle;  ///< The median of its traces.
    Loudness loudest;
    bool holds_arrivals;
    bool is_in_line;  ///< With its receivers, where symmetry can silence a whole component.
  };
  struct Print {
    std::size_t hash;
    std::size_t trace;
    float distance;
  };

  void find_odd_shots(Component component);
  void find_copies();

  std::vector<Flaw> flaws_;
  std::vector<Shot> shots_;
  std::vector<Print> prints_;
  double tolerance_ = 0.0;
};

/// A trace with a flaw, as the user knows it.
struct Suspect {
  Flaw flaw;
  int shot = 0;
  int receiver = 0;
  Component component = Component::p;
  Point position;
  std::string_view place;
};

/// A warning for each kind of defect, which names the worst few of them.
std::vector<std::string> describe_suspects(std::vector<Suspect> suspects, std::size_t traces, bool are_dropped);

}  // namespace anisofwi
