#include "inversion/unknowns.hpp"

#include <algorithm>
#include <utility>

#include "core/field_filters.hpp"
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

/// A base that lies outside by rounding may stay there.
bool within(const Interval& bounds, double value, double base) {
  const double rounding = 1e-12 * (1.0 + std::abs(base));
  return value >= std::min(bounds.low, base) - rounding && value <= std::max(bounds.high, base) + rounding;
}

bool depends_on(Property field, Parameterization parameterization, Property member) {
  constexpr Thomsen<double> any_rock{3000.0, 1500.0, 0.2, 0.1, 2000.0};
  return std::abs(value_of(field, perturbed(parameterization, any_rock, member)).slope) > 1e-9;
}

}  // namespace

Unknowns::Unknowns(const Model& base, Parameterization parameterization, std::vector<Property> members,
                   double freeze_above, const Bounds& bounds)
    : base_(base), parameterization_(parameterization), members_(std::move(members)), bounds_(bounds) {
  for (std::size_t node = 0; node < base.nodes.size(); ++node) {
    if (base.grid.position(node).z < freeze_above - 1e-6 * base.grid.z.step) continue;
    for (const Property member : members_) {
      if (!is_free(base.nodes[node], member)) continue;
      entries_.push_back({node, member_index(parameterization, member), {member, value_of(member, base.nodes[node])}});
      limits_.push_back(limits_of(entries_.back()));
    }
  }
}

bool Unknowns::is_free(const Thomsen<double>& node, Property member) const {
  if (node.vs != 0.0 || member == Property::rho) return true;
  // Among the velocities, changing any one alone would make the water anisotropic.
  return member == members_of(parameterization_).front() && parameterization_ != Parameterization::velocities;
}

Interval Unknowns::limits_of(const Entry& entry) const {
  const Normalization& normalization = entry.normalization;
  const Thomsen<double>& base = base_.nodes[entry.node];
  const double start = normalization.start;
  const Interval& own = bounds_.of(normalization.member);
  Interval range{std::min(own.low, start), std::max(own.high, start)};

  // A bound on a derived field is a limit on this member, if no other unknown moves that field.
  for (const auto& [field, field_bounds] : bounds_.given) {
    const auto moves = [&](Property member) { return depends_on(field, parameterization_, member); };
    if (field == normalization.member || !moves(normalization.member) || std::ranges::count_if(members_, moves) > 1) {
      continue;
    }
    MemberValues<double> values = member_values(parameterization_, base);
    for (double* end : {&range.low, &range.high}) {
      *end = start + (*end - start) * longest_share([&](double share) {
                       values[entry.member] = start + share * (*end - start);
                       return within(field_bounds, value_of(field, to_thomsen(parameterization_, values)),
                                     value_of(field, base));
                     });
    }
  }
  const double origin = normalization.normalized(start);
  constexpr double least = 0.01;  // Normalised members are positive, even where a bound is zero.
  return {std::min(std::max(normalization.normalized(range.low), least) - origin, 0.0),
          normalization.normalized(range.high) - origin};
}

bool Unknowns::admits(const Thomsen<double>& node, const Thomsen<double>& base) const {
  // A margin, so that the model is still physical when it has been rounded to float32.
  Thomsen<double> worse = node;
  if (node.vs != 0.0) {
    worse.vs *= 1.001;
    worse.epsilon -= 1e-4;
  }
  return elastic_defect(node).empty() && elastic_defect(worse).empty() &&
         std::ranges::all_of(bounds_.given, [&](const auto& entry) {
           return within(entry.second, value_of(entry.first, node), value_of(entry.first, base));
         });
}

Model Unknowns::model(std::span<const double> changes) const {
  Model result = base_;
  for (std::size_t first = 0, end = 0; first < entries_.size(); first = end) {
    const std::size_t node = entries_[first].node;
    bool changed = false;
    for (; end < entries_.size() && entries_[end].node == node; ++end) changed = changed || changes[end] != 0.0;
    if (!changed) continue;

    const Thomsen<double>& base = base_.nodes[node];
    MemberValues<double> values = member_values(parameterization_, base);
    const auto moved = [&](double share) {
      for (std::size_t i = first; i < end; ++i) {
        const Normalization& scale = entries_[i].normalization;
        const double change = share * std::clamp(changes[i], limits_[i].low, limits_[i].high);
        values[entries_[i].member] = scale.physical(scale.normalized(scale.start) + change);
      }
      return to_thomsen(parameterization_, values);
    };
    const double share = longest_share([&](double trial) { return admits(moved(trial), base); });
    if (share > 0.0) result.nodes[node] = moved(share);
  }
  return result;
}

std::vector<double> Unknowns::derivatives(const Model& model, const ThomsenGradient& gradient) const {
  std::array<Field, member_count> by_member;
  for (const Property member : members_) {
    by_member.at(member_index(parameterization_, member)) = member_gradient(model, gradient, parameterization_, member);
  }
  std::vector<double> result;
  result.reserve(entries_.size());
  for (const Entry& entry : entries_) {
    const double value = value_of(entry.normalization.member, model.nodes[entry.node]);
    result.push_back(by_member[entry.member][entry.node] * entry.normalization.slope(value));
  }
  return result;
}

std::vector<double> Unknowns::at_nodes(const Field& field) const {
  std::vector<double> result;
  result.reserve(entries_.size());
  for (const Entry& entry : entries_) result.push_back(field[entry.node]);
  return result;
}

void Unknowns::smooth(std::vector<double>& values, const std::map<Property, double>& sigmas) const {
  for (const auto& [member, sigma] : sigmas) {
    Field field(base_.nodes.size());
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      if (entries_[i].normalization.member == member) field[entries_[i].node] = values[i];
    }
    field = smooth_symmetrically(base_.grid, std::move(field), sigma);
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      if (entries_[i].normalization.member == member) values[i] = field[entries_[i].node];
    }
  }
}

}  // namespace anisofwi
