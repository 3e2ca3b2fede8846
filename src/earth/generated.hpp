#pragma once

#include <cstdint>

#include "earth/model.hpp"

namespace anisofwi {

/// Models that the program draws itself, so that the demos need no data.
enum class GeneratedModel : std::uint8_t { valhall, leakage, channel, anomalies, lens, folds, fault };

inline constexpr Names<GeneratedModel, 7> generated_model_names{
    "built-in model", {"valhall", "leakage", "channel", "anomalies", "lens", "folds", "fault"}};

/// Draws the model so that it fills the grid.
Model generate_model(GeneratedModel which, const Grid& grid);

}  // namespace anisofwi
