#pragma once

// Turns the coordinates that a file lists along an axis into a spacing and an origin.

#include "io/formats/array.hpp"

namespace anisofwi {

/// Sorts the nodes of an axis by `positions`, which are in metres. Uneven ones are resampled at their least gap, which
/// keeps every null. Refuses positions that repeat or are not finite.
void place_on_axis(Array& array, std::size_t axis, const std::vector<double>& positions);

/// True if vertical coordinates that do not say so count upward: they are all at or below zero.
bool are_elevations(const std::vector<double>& vertical);

/// True if coordinates `step` apart, for nodes that are known to be `metres` apart, number the nodes or are in km or
/// ft.
bool suggests_other_unit(double step, double metres);

/// Linear interpolation at `share` of the way from a to b, except across a jump that no rock has, such as to a null or
/// to a fluid's vs. There it gives the nearer value, so that the checks of a model still see it.
double between(double a, double b, double share);

}  // namespace anisofwi
