// The map from the unknowns of a stage with a prior to the model:
//
//   1. Each part of the prior expands its coefficients to a field, and each field's parts are added to its logarithm.
//   2. With vertical time, anisotropy changes at a fixed vh, and the smooth change of vp moves all structure in depth.
//   3. Soft bounds bend each field away from its limits.
//   4. `Unknowns` keeps the frozen nodes and the water, and holds the bounds that couple fields.
//
// All unknowns at zero give the base model, but for the soft bounds.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "inversion/optimisers/conjugate_gradients.hpp"
#include "inversion/spaces/gaussian_field.hpp"
#include "inversion/unknowns.hpp"

namespace anisofwi {

class ModelSpace {
 public:
  struct Part {
    Property field;
    PriorPart prior;
    GaussianField basis;
    std::size_t first;  ///< Its coefficients among the unknowns. They are in units of the field's logarithm.
    std::size_t size;

    template <class Values>
    [[nodiscard]] auto of(Values& all) const {
      return std::span(all).subspan(first, size);
    }
  };

  /// The map and its derivative at one set of unknowns. It refers to its space, and threads may share it.
  class Linearisation {
   public:
    Model model;

    /// The change of the model's invertible fields, and the transpose of that.
    [[nodiscard]] Fields push_forward(const Vector& change) const;
    [[nodiscard]] Vector pull_back(const Gradient& gradient) const;
    /// The most that any part of a change alters the logarithm of its field.
    [[nodiscard]] double largest_change(const Vector& change) const;

   private:
    friend class ModelSpace;
    [[nodiscard]] Tape::Arrays changes_from(const Vector& change) const;

    const ModelSpace* space_ = nullptr;
    Tape tape_;
    std::vector<Tape::Id> coefficients_;  ///< Of each part.
    std::vector<Tape::Id> expanded_;
    std::map<Property, Tape::Id> logarithms_;  ///< The results, on the model's grid.
    Fields slopes_;                            ///< Of each invertible field, along the logarithm of each `Unknowns`.
  };

  /// The space of the stage that `rules` are for. Without `soft_bounds` it has only those of step 4.
  ModelSpace(Model base, const UpdateRules& rules, bool soft_bounds = true);
  ModelSpace(const ModelSpace&) = delete;
  ModelSpace& operator=(const ModelSpace&) = delete;

  [[nodiscard]] std::size_t size() const { return parts_.back().first + parts_.back().size; }
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }
  [[nodiscard]] const Model& base() const { return base_; }
  [[nodiscard]] Linearisation at(const Vector& unknowns) const;

  /// The prior's mean of each unknown.
  [[nodiscard]] Vector means() const;
  /// The prior's standard deviation of each unknown, with those that adapt taken from `unknowns`.
  [[nodiscard]] Vector deviations(const Vector& unknowns) const;
  /// Likewise, taken from the base model itself, as if an inversion had found all its structure.
  [[nodiscard]] Vector deviations_of_base() const;

 private:
  [[nodiscard]] Field on_reference_axis(Property field) const;
  [[nodiscard]] Tape::Id expand(Linearisation& at, const Part& part, const Vector& unknowns, Tape::Id guide) const;
  [[nodiscard]] Tape::Id move_in_vertical_time(Linearisation& at, std::map<Property, Tape::Id>& sums) const;
  [[nodiscard]] Tape::Id bounded(Tape& tape, Property field, Tape::Id logarithms) const;
  void finish(Linearisation& at) const;
  [[nodiscard]] Vector fitted(Property field, const Field& change, bool means_only) const;
  [[nodiscard]] Vector adapted(const Model& model, const Vector& unknowns, bool has_begun) const;

  Model base_;
  const UpdateRules& rules_;
  const Prior& prior_;
  bool soft_bounds_;
  Unknowns unknowns_;
  Property velocity_;         ///< The parameterization's P velocity.
  Grid reference_;            ///< With vertical time it is deeper than the model, so that structure can rise into that.
  std::vector<int> anchors_;  ///< In each column, the last node that nothing moves.
  Fields start_;              ///< The logarithms of the base on the reference grid.
  Levels levels_;
  std::vector<Part> parts_;
  std::map<Property, std::vector<Interval>> limits_;  ///< Of each logarithm at each node.
};

/// For forecasts of memory.
double about_unknowns(const Prior& prior, const Grid& grid);

}  // namespace anisofwi
