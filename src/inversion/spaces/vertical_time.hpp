// Vertical time (after Plessix 2013). Fields are kept on a reference axis ζ, which is depth in the model that an
// inversion began with. If the vertical velocity has since grown by the factor exp(S), then what lay at ζ lies at
//
//   z(ζ) = ∫ exp(S) dζ,
//
// where it has the same vertical travel time. Positions are counted in nodes, and each column is mapped by itself.
#pragma once

#include "inversion/spaces/tape.hpp"

namespace anisofwi {

/// ζ of the first `depths` nodes of each column, from S on columns of `length` nodes. ζ = z at the node `anchor` of a
/// column, and above it.
Tape::Id reference_positions(Tape& tape, Tape::Id stretch, int length, int depths, const std::vector<int>& anchors);

/// A field on columns of `length` nodes, at those positions: by a windowed sinc, with the end values repeated outward.
Tape::Id resampled(Tape& tape, Tape::Id field, int length, Tape::Id positions);

}  // namespace anisofwi
