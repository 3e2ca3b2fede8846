#pragma once

#include <span>
#include <vector>

#include "earth/parameterization.hpp"

namespace anisofwi {

/// What a well log says of one field at one node. Both numbers are of the field's logarithm.
struct LogDatum {
  Property field;
  std::size_t node;
  double value;
  double error;

  /// In units of the error, as are the next two.
  [[nodiscard]] double residual(const Model& model) const {
    return (logarithm_of(field, model.value(field, node)) - value) / error;
  }

  [[nodiscard]] double change(const Model& model, const Fields& of_fields) const {
    double sum = 0.0;
    for (const auto& [stored, values] : of_fields) sum += slope(model, stored) * values[node];
    return sum;
  }

  /// The transpose of that.
  void add_to(Gradient& gradient, const Model& model, double weight) const {
    for (auto& [stored, values] : gradient) values[node] += weight * slope(model, stored);
  }

 private:
  [[nodiscard]] double slope(const Model& model, Property stored) const {
    return field_slope(model, node, field, stored) / per_logarithm(field, model.value(field, node)) / error;
  }
};

}  // namespace anisofwi
