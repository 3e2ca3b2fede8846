#include "inversion/unknowns.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "earth/plausibility.hpp"

namespace anisofwi {
namespace {

/// The largest share of a step, up to 1, that `is_allowed`; it is taken to allow 0.
template <class Predicate>
double longest_share(const Predicate& is_allowed) {
  if (is_allowed(1.0)) return 1.0;
  double allowed = 0.0;
  double refused = 1.0;
  for (int halving = 0; halving < 24; ++halving) {
    const double middle = 0.5 * (allowed + refused);
    (is_allowed(middle) ? allowed : refused) = middle;
  }
  return allowed;
}

constexpr double logarithm_rounding = 1e-9;

/// Of the normalised value. Bounds at or below the field's natural zero become a large negative number.
double logarithm(Property field, double value) {
  const double normalized = Normalization{field, 1.0}.normalized(is_anisotropy(field) ? value : std::max(value, 0.0));
  return std::log(std::max(normalized, 1e-300));
}

double dot(const MemberValues<double>& a, const MemberValues<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// Among the velocities, changing any one alone would make the water anisotropic.
bool is_free_in_water(Parameterization parameterization, Property member) {
  return member == Property::rho ||
         (member == members_of(parameterization).front() && parameterization != Parameterization::velocities);
}

}  // namespace

Interval Unknowns::Constraint::room(double base) const {
  // A base that lies outside, by rounding or as water does, may stay there.
  const double origin = logarithm(field, base);
  return {std::min(logarithm(field, bounds.low) - origin, 0.0), std::max(logarithm(field, bounds.high) - origin, 0.0)};
}

Unknowns::Unknowns(const Model& base, std::vector<Property> members, const UpdateRules& rules)
    : base_(base),
      base_node_(base.stored),
      has_vs_(base.has(Property::vs)),
      parameterization_(rules.stage.parameterization),
      members_(std::move(members)),
      rules_(rules) {
  std::vector<Property> coupled;
  std::ranges::copy_if(members_, std::back_inserter(coupled), is_thomsen);
  for (const auto& [field, interval] : rules.bounds.given) {
    if (!is_thomsen(field)) continue;
    Constraint& constraint = constraints_.emplace_back(Constraint{field, interval, {}});
    for (const Property member : coupled) {
      constraint.normal.at(member_index(parameterization_, member)) =
          logarithmic_slope(field, parameterization_, member);
    }
  }
  for (std::size_t node = 0; node < base.grid.size(); ++node) {
    if (rules.is_frozen(node)) continue;
    for (const Property member : coupled) {
      if (has_vs_ && base_node_(node).vs == 0.0 && !is_free_in_water(parameterization_, member)) continue;
      entries_.push_back({node, member_index(parameterization_, member), {member, value_of(member, base_node_(node))}});
    }
    const std::span<const Entry> at_node = std::span(entries_).subspan(limits_.size());
    for (const Entry& entry : at_node) limits_.push_back(limits_of(at_node, entry));
  }
  coupled_ = entries_.size();
  for (const Property member : members_) {
    for (std::size_t node = 0; !is_thomsen(member) && node < base.grid.size(); ++node) {
      if (rules.is_frozen(node)) continue;
      limits_.push_back(limits_of({}, entries_.emplace_back(Entry{node, 0, {member, base.value(member, node)}})));
    }
  }
}

std::size_t Unknowns::count(const Model& base, const std::vector<Property>& members, const Stage& stage) {
  const std::vector<bool> frozen = frozen_nodes(stage, base);
  const NodeReader node(base.stored);
  const bool has_vs = base.has(Property::vs);
  const std::size_t in_water = std::ranges::count_if(members, [&](Property member) {
    return !is_thomsen(member) || is_free_in_water(stage.parameterization, member);
  });
  std::size_t count = 0;
  for (std::size_t i = 0; i < frozen.size(); ++i) {
    if (!frozen[i]) count += has_vs && node(i).vs == 0.0 ? in_water : members.size();
  }
  return count;
}

Interval Unknowns::limits_of(std::span<const Entry> at_node, const Entry& entry) const {
  const Property member = entry.normalization.member;
  Interval room = Constraint{member, rules_.bounds.of(member), {}}.room(entry.normalization.start);

  // A bound on a derived field is a limit on this member, if no other unknown moves that field.
  for (const Constraint& constraint : constraints_) {
    const auto moves = [&](const Entry& other) { return constraint.normal[other.member] != 0.0; };
    if (!moves(entry) || std::ranges::count_if(at_node, moves) != 1) continue;
    const auto [low, high] = constraint.room(value_of(constraint.field, base_node_(entry.node)));
    const bool rises = constraint.normal[entry.member] > 0.0;
    room = {std::max(room.low, rises ? low : -high), std::min(room.high, rises ? high : -low)};
  }
  constexpr double widest = 7.0;  // A factor of a thousand, where a bound is zero or there for form's sake.
  const double origin = entry.normalization.normalized(entry.normalization.start);
  return {origin * std::expm1(std::max(room.low, -widest)), origin * std::expm1(std::min(room.high, widest))};
}

std::span<const Unknowns::Entry> Unknowns::entries_from(std::size_t first) const {
  std::size_t end = first;
  while (end < coupled_ && entries_[end].node == entries_[first].node) ++end;
  return std::span(entries_).subspan(first, end - first);
}

bool Unknowns::admits(const Thomsen<double>& node, const Thomsen<double>& base) const {
  // A margin, so that the model is still physical when it has been rounded to float32.
  Thomsen<double> worse = node;
  if (node.vs != 0.0) {
    worse.vs *= 1.001;
    worse.epsilon -= 1e-4;
  }
  return (!has_vs_ || (elastic_defect(node).empty() && elastic_defect(worse).empty())) &&
         std::ranges::all_of(constraints_, [&](const Constraint& constraint) {
           const Property field = constraint.field;
           const double change = logarithm(field, value_of(field, node)) - logarithm(field, value_of(field, base));
           const auto [low, high] = constraint.room(value_of(field, base));
           return change >= low - 2.0 * logarithm_rounding && change <= high + 2.0 * logarithm_rounding;
         });
}

/// Onto one broken bound after another, until none is left.
void Unknowns::project(std::span<const Entry> at_node, MemberValues<double>& logarithms, Move& result) const {
  constexpr std::size_t most_projections = 100;
  for (bool broken = true; broken && result.projections.size() < most_projections;) {
    broken = false;
    for (const Constraint& constraint : constraints_) {
      MemberValues<double> normal{};
      for (const Entry& entry : at_node) normal[entry.member] = constraint.normal[entry.member];
      const auto [low, high] = constraint.room(value_of(constraint.field, base_node_(at_node.front().node)));
      const double excess = dot(normal, logarithms) - std::clamp(dot(normal, logarithms), low, high);
      if (std::abs(excess) <= logarithm_rounding) continue;
      add_scaled(logarithms, -excess / dot(normal, normal), normal);
      add_scaled(result.projections.emplace_back(), 1.0 / std::sqrt(dot(normal, normal)), normal);
      broken = true;
    }
  }
}

Unknowns::Move Unknowns::move(std::size_t first, std::span<const double> changes) const {
  const std::span<const Entry> at_node = entries_from(first);
  const Thomsen<double> base = base_node_(at_node.front().node);
  Move result{.node = base, .projections = {}};
  for (std::size_t i = first; i < first + at_node.size(); ++i) {
    const Normalization& scale = entries_[i].normalization;
    const double change = std::clamp(changes[i], limits_[i].low, limits_[i].high);
    result.requested[entries_[i].member] = std::log1p(change / scale.normalized(scale.start));
  }
  if (result.requested == MemberValues<double>{}) return result;

  MemberValues<double> logarithms = result.requested;
  project(at_node, logarithms, result);
  MemberValues<double> values = member_values(parameterization_, base);
  const auto moved = [&](double share) {
    for (const auto& [node, member, scale] : at_node) {
      values[member] = scale.physical(scale.normalized(scale.start) * std::exp(share * logarithms[member]));
    }
    return to_thomsen(parameterization_, values);
  };
  result.share = longest_share([&](double share) { return admits(moved(share), base); });
  if (result.share > 0.0) result.node = moved(result.share);
  return result;
}

double Unknowns::moved_alone(std::size_t unknown, std::span<const double> changes) const {
  const Normalization& scale = entries_[unknown].normalization;
  const auto [low, high] = limits_[unknown];
  return scale.physical(scale.normalized(scale.start) + std::clamp(changes[unknown], low, high));
}

Model Unknowns::model(std::span<const double> changes) const {
  Model result = base_;
  for (std::size_t first = 0; first < coupled_; first += entries_from(first).size()) {
    set_node(result.stored, entries_[first].node, move(first, changes).node);
  }
  for (std::size_t i = coupled_; i < size(); ++i)
    result.stored.at(member(i))[entries_[i].node] = moved_alone(i, changes);
  return result;
}

void Unknowns::add_derivatives(std::span<const Entry> at_node, const Move& made, const Thomsen<double>& gradient,
                               std::vector<double>& result) const {
  MemberValues<double> by_logarithm{};
  for (const auto& [node, member, scale] : at_node) {
    const double value = value_of(scale.member, made.node);
    by_logarithm[member] = made.share * scale.slope(value) * scale.normalized(value) *
                           member_derivative(made.node, gradient, parameterization_, scale.member);
  }
  for (std::size_t k = made.projections.size(); k-- > 0;) {
    add_scaled(by_logarithm, -dot(made.projections[k], by_logarithm), made.projections[k]);
  }
  for (const auto& [node, member, scale] : at_node) {
    result.push_back(by_logarithm[member] / (scale.normalized(scale.start) * std::exp(made.requested[member])));
  }
}

std::vector<double> Unknowns::derivatives(std::span<const double> changes, const Gradient& gradient) const {
  std::vector<double> result;
  result.reserve(entries_.size());
  const NodeReader gradient_at(gradient);
  while (result.size() < coupled_) {
    const std::span<const Entry> at_node = entries_from(result.size());
    add_derivatives(at_node, move(result.size(), changes), gradient_at(at_node.front().node), result);
  }
  for (std::size_t i = coupled_; i < size(); ++i)
    result.push_back(gradient.at(member(i))[entries_[i].node] *
                     entries_[i].normalization.slope(moved_alone(i, changes)));
  return result;
}

Fields Unknowns::slopes(std::span<const double> changes) const {
  Fields result;
  for (const Property field : base_.invertible()) result[field].reserve(size());
  for (std::size_t first = 0; first < coupled_; first += entries_from(first).size()) {
    const Move made = move(first, changes);
    for (auto& [field, slopes] : result) {
      if (is_thomsen(field)) add_derivatives(entries_from(first), made, unit_node(field), slopes);
    }
  }
  for (Field& slopes : std::views::values(result)) slopes.resize(size());
  for (std::size_t i = coupled_; i < size(); ++i)
    result[member(i)][i] = entries_[i].normalization.slope(moved_alone(i, changes));
  return result;
}

std::vector<double> Unknowns::at_nodes(const Field& field) const {
  std::vector<double> result;
  result.reserve(entries_.size());
  for (const Entry& entry : entries_) result.push_back(field[entry.node]);
  return result;
}

void Unknowns::smooth(std::vector<double>& values) const {
  for (const Property member : std::views::keys(rules_.stage.smooth))
    filter(values, member, [&](Field field) { return rules_.smoothed(member, std::move(field)); });
}

void Unknowns::filter(std::vector<double>& values, Property member, const std::function<Field(Field)>& function) const {
  if (std::ranges::find(members_, member) == members_.end()) return;
  Field field(base_.grid.size());
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (entries_[i].normalization.member == member) field[entries_[i].node] = values[i];
  }
  field = function(std::move(field));
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (entries_[i].normalization.member == member) values[i] = field[entries_[i].node];
  }
}

std::vector<double> Unknowns::changes_to(const Model& other) const {
  std::vector<double> result;
  result.reserve(entries_.size());
  for (const auto& [node, member, scale] : entries_) {
    result.push_back(scale.normalized(other.value(scale.member, node)) - scale.normalized(scale.start));
  }
  return result;
}

}  // namespace anisofwi
