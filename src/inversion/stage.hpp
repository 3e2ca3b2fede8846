#pragma once

#include <cmath>
#include <map>
#include <string_view>
#include <vector>

#include "inversion/spaces/prior.hpp"
#include "modelling/objective.hpp"

namespace anisofwi {

struct Stage;
struct StageRun;

/// A way to update the model in a stage.
struct Method {
  std::string_view name{};
  void (*run)(StageRun&) = nullptr;
  /// About what `run` takes, in the evaluator's unit.
  double (*work)(const Stage&, const Evaluator&) = nullptr;
  /// Refuses a stage that it cannot run, and says in its objective what modelling must hold. It may be null.
  void (*prepare)(Stage&) = nullptr;
  /// Refuses a stage that is too large for it, where each of the model's nodes stands for `thinning`. It may be null.
  void (*check_size)(const Stage&, const Model&, double thinning) = nullptr;
  KeyList keys{};  ///< Those that it adds to a stage.
  Settings settings{};
  bool needs_frequencies = false;
  bool needs_least_squares = false;
  bool needs_born = false;
  bool takes_prior = false;
  bool needs_prior = false;
  bool takes_groups = false;        ///< Of frequencies.
  bool has_fwi_counterpart = true;  ///< Otherwise a comparison with FWI leaves its stages out.
  /// The share of cycle-skipped traces from which it is likely to go astray. Extended sources bear more than FWI.
  double tolerated_skips = 0.0;
};

Registry<Method>& method_registry();

/// One band of a multiscale inversion. config/ has the default of each key.
struct Stage : Objective {
  /// Fields that are updated together, and for how many iterations.
  struct Leg {
    std::vector<Property> fields;
    int iterations = 0;
  };

  Method method;
  /// One count for all fields together, or one for each in turn.
  std::vector<int> iterations;
  int sweeps = 0;
  /// Those of `frequencies` that are inverted at once, in turn. Without any, it takes one at a time.
  std::vector<std::vector<double>> groups;
  std::optional<Prior> prior;         ///< A plan gives it parts for every updated field.
  std::map<Property, double> smooth;  ///< Gaussian σ of a field's update, in m.
  std::map<Property, double> tv;      ///< The strength of a field's total variation.
  double freeze_above = -HUGE_VAL;
  bool freeze_water = false;
  bool precondition = false;
  bool compare_without_tv = false;  ///< Each of these two runs the whole inversion once more.
  bool compare_with_fwi = false;

  void use(Method chosen);
  /// The runs of the optimiser that one sweep consists of.
  [[nodiscard]] std::vector<Leg> legs() const;
  /// One sweep in the frequency domain: the stage, cut down to each group or frequency in turn.
  [[nodiscard]] std::vector<Stage> visits() const;
};

/// The same stages run in another way, which one of them may ask for.
struct Rerun {
  std::string label;  ///< "without total variation"
  std::string key;    ///< "without_tv"
  std::vector<Stage> stages;
  Model model{};  ///< Its result.
};
std::vector<Rerun> reruns_of(const std::vector<Stage>& stages);

}  // namespace anisofwi
