#pragma once

#include <functional>
#include <span>
#include <vector>

#include "earth/parameterization.hpp"
#include "inversion/update_rules.hpp"

namespace anisofwi {

/// The values that one run of the optimiser changes: some members of a parameterization, at the nodes that are not
/// frozen. Each is the change of a normalised member from a base model, so the base is the vector of zeros.
class Unknowns {
 public:
  /// Frozen nodes are left out, and so are vs and anisotropy in water.
  Unknowns(const Model& base, std::vector<Property> members, const UpdateRules& rules);

  /// Their number, without making them.
  static std::size_t count(const Model& base, const std::vector<Property>& members, const Stage& stage);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] const std::vector<Interval>& limits() const { return limits_; }

  /// The base with the changes applied. Limits on single values cannot express every constraint, so the changes at a
  /// node are also projected onto the bounds of derived fields, and shortened if they would make it unphysical.
  [[nodiscard]] Model model(std::span<const double> changes) const;
  /// The derivative with respect to each unknown, from the gradient at `model(changes)`.
  [[nodiscard]] std::vector<double> derivatives(std::span<const double> changes, const Gradient& gradient) const;
  /// For each invertible field of that model, its derivative with respect to each unknown, at the unknown's node.
  [[nodiscard]] Fields slopes(std::span<const double> changes) const;
  /// The value of a field at each unknown's node.
  [[nodiscard]] std::vector<double> at_nodes(const Field& field) const;
  /// Smooths the values of each member that the stage names. The operator is symmetric.
  void smooth(std::vector<double>& values) const;
  /// Replaces the values of one member by a function of them as a field, which is zero at frozen nodes.
  void filter(std::vector<double>& values, Property member, const std::function<Field(Field)>& function) const;
  /// The changes that lead from the base to another model.
  [[nodiscard]] std::vector<double> changes_to(const Model& other) const;
  [[nodiscard]] Property member(std::size_t unknown) const { return entries_[unknown].normalization.member; }
  [[nodiscard]] std::size_t node(std::size_t unknown) const { return entries_[unknown].node; }
  [[nodiscard]] const Normalization& normalization(std::size_t unknown) const {
    return entries_[unknown].normalization;
  }

 private:
  struct Entry {
    std::size_t node;
    std::size_t member;  ///< Its index in the parameterization.
    Normalization normalization;
  };

  /// A user's bound. In the logarithms of normalised values, every field is linear in the members.
  struct Constraint {
    Property field;
    Interval bounds;
    MemberValues<double> normal;

    /// How far the field's logarithm may move from its value in the base.
    [[nodiscard]] Interval room(double base) const;
  };

  /// What became of the changes at one node.
  struct Move {
    Thomsen<double> node;
    MemberValues<double> requested{};               ///< The logarithms of normalised members, less those of the base.
    std::vector<MemberValues<double>> projections;  ///< The unit normals along which that was projected, in order.
    double share = 1.0;                             ///< The part of the result that was taken.
  };

  [[nodiscard]] Interval limits_of(std::span<const Entry> at_node, const Entry& entry) const;
  [[nodiscard]] std::span<const Entry> entries_from(std::size_t first) const;
  [[nodiscard]] Move move(std::size_t first, std::span<const double> changes) const;
  [[nodiscard]] double moved_alone(std::size_t unknown, std::span<const double> changes) const;
  void project(std::span<const Entry> at_node, MemberValues<double>& logarithms, Move& result) const;
  void add_derivatives(std::span<const Entry> at_node, const Move& made, const Thomsen<double>& gradient,
                       std::vector<double>& result) const;
  [[nodiscard]] bool admits(const Thomsen<double>& node, const Thomsen<double>& base) const;

  const Model& base_;
  NodeReader base_node_;
  bool has_vs_;
  Parameterization parameterization_;
  std::vector<Property> members_;
  const UpdateRules& rules_;
  std::vector<Constraint> constraints_;
  /// First, in order of node, those of Thomsen's members, which bounds and stability couple. The others follow.
  std::vector<Entry> entries_;
  std::size_t coupled_ = 0;
  std::vector<Interval> limits_;
};

}  // namespace anisofwi
