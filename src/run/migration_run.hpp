#pragma once

#include <filesystem>

#include "migration/time_migration.hpp"
#include "plan/plan.hpp"

namespace anisofwi {

/// What the two domains share of a migration.
class MigrationRun {
 public:
  explicit MigrationRun(const Plan& plan);

  /// The plan's, smoothed so that it reflects nothing.
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const OffsetClasses& classes() const { return classes_; }
  /// Makes the gathers, and writes them unless `file` is empty.
  [[nodiscard]] Migration finish(AdjointImages found, const std::filesystem::path& file) const;

 private:
  const MigrationOptions& options_;
  double wavelength_;
  Model model_;
  OffsetClasses classes_;
};

}  // namespace anisofwi
