#pragma once

#include <cstddef>
#include <numbers>

namespace anisofwi {

inline constexpr double pi = std::numbers::pi;

template <class T>
constexpr T square(T value) {
  return value * value;
}

template <class Integer>
constexpr Integer divide_up(Integer value, Integer divisor) {
  return (value + divisor - 1) / divisor;
}

template <class Integer>
constexpr Integer round_up(Integer value, Integer multiple) {
  return divide_up(value, multiple) * multiple;
}

/// The product of counts, formed in a type that holds the size of any array.
template <class... Counts>
constexpr std::size_t product(Counts... counts) {
  return (static_cast<std::size_t>(counts) * ...);
}

/// A container's size as the int that indices and kernels use.
template <class Container>
constexpr int count_of(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace anisofwi
