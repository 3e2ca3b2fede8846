#include "earth/completion.hpp"

#include <algorithm>
#include <array>

#include "core/error.hpp"

namespace anisofwi {
namespace {

using enum Property;

// In the unknowns (ln vp², ln(1 + 2ε), ln(1 + 2δ)) every P-wave field is a linear equation, so that sufficiency is a
// matter of rank and completion a 3 x 3 solve.
using Vector = std::array<double, 3>;

constexpr std::array p_wave_fields = {vp, delta, epsilon, vnmo, vh, eta};
constexpr double tolerated_contradiction = 1e-4;

Vector equation_of(Property property) {
  switch (property) {
    case vp:
      return {1, 0, 0};
    case vh:
      return {1, 1, 0};
    case vnmo:
      return {1, 0, 1};
    case epsilon:
      return {0, 1, 0};
    case delta:
      return {0, 0, 1};
    default:
      return {0, 1, -1};
  }
}

double logarithm_of(Property property, double value) {
  return is_velocity(property) ? 2.0 * std::log(value) : std::log1p(2.0 * value);
}

Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

double dot(const Vector& a, const Vector& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// Up to three independent fields, in the order in which they were offered.
class Basis {
 public:
  /// Takes the field if it says something new. A null field is zero everywhere.
  void offer(Property property, const Field* field) {
    if (determines(property)) return;
    properties_.push_back(property);
    fields_.push_back(field);
  }

  void offer_all(const Fields& fields) {
    for (const Property property : p_wave_fields) {
      if (fields.contains(property)) offer(property, &fields.at(property));
    }
  }

  [[nodiscard]] bool is_complete() const { return properties_.size() == 3; }
  [[nodiscard]] const std::vector<Property>& properties() const { return properties_; }

  [[nodiscard]] bool determines(Property property) const {
    if (properties_.empty()) return false;
    if (is_complete()) return true;
    if (properties_.size() == 1) return property == properties_[0];
    return dot(cross(row(0), row(1)), equation_of(property)) == 0.0;
  }

  void solve_into(Model& model) const {
    // Cramer's rule: the columns of the inverse are cross products of the rows.
    const std::array columns = {cross(row(1), row(2)), cross(row(2), row(0)), cross(row(0), row(1))};
    const double determinant = dot(row(0), columns[0]);
    const bool direct = std::ranges::is_permutation(properties_, std::array{vp, epsilon, delta});
    for (std::size_t i = 0; i < model.grid.size(); ++i) {
      Thomsen<double> node;
      if (!direct) {
        Vector unknown{};
        for (std::size_t k = 0; k < 3; ++k) {
          const double known = logarithm_of(properties_[k], value(k, i)) / determinant;
          for (std::size_t j = 0; j < 3; ++j) unknown[j] += columns[k][j] * known;
        }
        node.vp = std::exp(0.5 * unknown[0]);
        node.epsilon = 0.5 * std::expm1(unknown[1]);
        node.delta = 0.5 * std::expm1(unknown[2]);
      }
      for (std::size_t k = 0; k < 3; ++k) {  // What was given is kept to the last bit.
        if (properties_[k] == vp) node.vp = value(k, i);
        if (properties_[k] == epsilon) node.epsilon = value(k, i);
        if (properties_[k] == delta) node.delta = value(k, i);
      }
      set_node(model.stored, i, node);
    }
  }

 private:
  [[nodiscard]] Vector row(std::size_t k) const { return equation_of(properties_[k]); }
  [[nodiscard]] double value(std::size_t k, std::size_t node) const {
    return fields_[k] != nullptr ? (*fields_[k])[node] : 0.0;
  }

  std::vector<Property> properties_;
  std::vector<const Field*> fields_;
};

void refuse_contradictions(const Model& model, const Fields& given, const std::vector<Property>& basis) {
  for (const auto& [property, field] : given) {
    if (!is_p_wave(property) || std::ranges::find(basis, property) != basis.end()) continue;
    for (std::size_t i = 0; i < field.size(); ++i) {
      const double implied = model.value(property, i);
      if (std::abs(field[i] - implied) <= tolerated_contradiction * (is_velocity(property) ? implied : 1.0)) continue;
      refuse("the fields contradict each other: at {}, {} is {:.6g} but {} make it {:.6g}; leave one of them out",
             model.grid.describe(model.grid.position(i)), property_names[property], field[i],
             property_names.list(basis), implied);
    }
  }
}

/// Fills in vp, epsilon and delta from `given`, then `fallback`, then zero anisotropy.
Model solve_p_wave_fields(const Grid& grid, const Fields& given, const Fields& fallback) {
  Basis basis;
  basis.offer_all(given);
  basis.offer_all(fallback);
  basis.offer(delta, nullptr);
  basis.offer(epsilon, nullptr);
  if (!basis.is_complete()) refuse("there is no P velocity; give vp, vnmo or vh");
  const Field zeros(grid.size());
  Model model{grid, {{vp, zeros}, {epsilon, zeros}, {delta, zeros}}};
  basis.solve_into(model);
  refuse_contradictions(model, given, basis.properties());
  return model;
}

}  // namespace

bool determines(const Fields& fields, Property property) {
  if (!is_p_wave(property)) return fields.contains(property);
  Basis basis;
  basis.offer_all(fields);
  return basis.determines(property);
}

Fields with_implied_fields(const Grid& grid, Fields fields) {
  Fields sufficient = fields;
  if (!fields.contains(vp) && !fields.contains(vnmo) && !fields.contains(vh)) sufficient[vp] = Field(grid.size(), 1.0);
  const Model model = solve_p_wave_fields(grid, sufficient, {});
  for (const Property property : p_wave_fields) {
    if (!fields.contains(property) && determines(fields, property)) fields[property] = model.field(property);
  }
  return fields;
}

Model complete_model(const Grid& grid, const Fields& given, const Fields& fallback) {
  Model model = solve_p_wave_fields(grid, given, fallback);

  for (const Fields* source : {&given, &fallback}) {
    for (const auto& [property, field] : *source) {
      if (!is_p_wave(property)) model.stored.try_emplace(property, field);
    }
  }
  return model;
}

}  // namespace anisofwi
