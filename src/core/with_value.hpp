#pragma once

#include <type_traits>
#include <utility>

namespace anisofwi {

/// Gives a variable a value while `action` runs, and its old one again however that ends.
template <class T, class Action>
void with_value(T& variable, std::type_identity_t<T> value, const Action& action) {
  std::swap(variable, value);
  try {
    action();
  } catch (...) {
    variable = std::move(value);
    throw;
  }
  variable = std::move(value);
}

}  // namespace anisofwi
