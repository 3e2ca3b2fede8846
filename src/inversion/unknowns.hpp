#pragma once

#include <span>
#include <vector>

#include "earth/normalization.hpp"
#include "earth/parameterization.hpp"
#include "inversion/bounds.hpp"

namespace anisofwi {

/// The values that one run of the optimiser changes: some members of a parameterization, at the nodes that are not
/// frozen. Each is the change of a normalised member from a base model, so the base is the vector of zeros.
class Unknowns {
 public:
  /// Nodes above `freeze_above` are left out, and so are vs and anisotropy in water.
  Unknowns(const Model& base, Parameterization parameterization, std::vector<Property> members, double freeze_above,
           const Bounds& bounds);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] const std::vector<Interval>& limits() const { return limits_; }

  /// The base with the changes applied. Limits on single values cannot express every constraint: where the changes at a
  /// node together make it unphysical, or break a bound on a derived field, they are shortened until they do not.
  [[nodiscard]] Model model(std::span<const double> changes) const;
  /// The derivative with respect to each unknown, from the gradient at a model.
  [[nodiscard]] std::vector<double> derivatives(const Model& model, const ThomsenGradient& gradient) const;
  /// The value of a field at each unknown's node.
  [[nodiscard]] std::vector<double> at_nodes(const Field& field) const;
  /// Smooths the values of each member by its Gaussian σ in metres. The operator is symmetric.
  void smooth(std::vector<double>& values, const std::map<Property, double>& sigmas) const;

 private:
  struct Entry {
    std::size_t node;
    std::size_t member;  ///< Its index in the parameterization.
    Normalization normalization;
  };

  [[nodiscard]] bool is_free(const Thomsen<double>& node, Property member) const;
  [[nodiscard]] Interval limits_of(const Entry& entry) const;
  [[nodiscard]] bool admits(const Thomsen<double>& node, const Thomsen<double>& base) const;

  const Model& base_;
  Parameterization parameterization_;
  std::vector<Property> members_;
  const Bounds& bounds_;
  std::vector<Entry> entries_;  ///< In order of node.
  std::vector<Interval> limits_;
};

}  // namespace anisofwi
