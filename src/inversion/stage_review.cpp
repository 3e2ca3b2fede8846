#include "inversion/stage_review.hpp"

#include <set>

namespace anisofwi {
namespace {

bool has_changed_nothing(const StageHistory& history) {
  return std::ranges::all_of(history.before, [&](const auto& entry) {
    const auto is_same = [](double a, double b) { return std::abs(a - b) <= 1e-12 * std::max(std::abs(a), 1.0); };
    return std::ranges::equal(entry.second, history.after.at(entry.first), is_same);
  });
}

/// Water at a lower bound, and anisotropy at a bound of zero, are what those bounds are for.
void review_bounds(const StageRun& run, Property field, const std::vector<bool>& left_out) {
  const auto [low, high] = run.problem.bounds.of(field);
  const Field values = run.result.model.field(field);
  const auto is_at = [&, width = high - low](double value, double bound) {
    return bound != 0.0 && std::abs(value - bound) < 1e-3 * std::min(width, std::abs(bound));
  };
  double counted = 0.0;
  std::array<double, 2> on{};
  for (std::size_t node = 0; node < values.size(); ++node) {
    if (left_out[node]) continue;
    counted += 1.0;
    on[0] += is_at(values[node], low) ? 1.0 : 0.0;
    on[1] += is_at(values[node], high) ? 1.0 : 0.0;
  }
  constexpr double much = 0.1;
  if (on[0] + on[1] <= much * counted) return;
  run.problem.progress.warn(fmt::format(
      "{}: {:.0f}% of {} ends on its bounds, most of it at {:g}, so those and not the data decide it there; widen "
      "bounds.{} if the rock may lie beyond them, and otherwise check the data and the start model",
      run.title, 100.0 * (on[0] + on[1]) / counted, property_names[field], on[0] > on[1] ? low : high,
      property_names[field]));
}

}  // namespace

void review_stage(const StageRun& run) {
  const StageHistory& history = run.history;
  Progress& progress = run.problem.progress;
  if (std::ranges::max(run.stage.iterations) == 0) return;
  if (!run.remedy_for_rise.empty() && history.misfits.back() > 1.5 * history.misfits.front()) {
    progress.warn(fmt::format("{}: the misfit rose, so its result is likely worse than its start; {}", run.title,
                              run.remedy_for_rise));
  }
  // Data that are fitted to rounding leave nothing to do.
  constexpr double rounding = 1e-4;
  const bool fits = history.misfits.front() == 0.0 || (history.noise && history.noise->residual <= rounding);
  if (has_changed_nothing(history) && !fits)
    progress.warn(fmt::format("{}: the model stays as it is: {}", run.title, run.why_stalled));

  std::set<Property> fields(run.stage.update.begin(), run.stage.update.end());
  for (const Property field : std::views::keys(run.problem.bounds.given)) {
    if (run.result.model.has(field) && run.result.model.field(field) != run.problem.start.field(field))
      fields.insert(field);
  }
  const UpdateRules rules = run.rules();
  std::vector<bool> left_out = water_column(run.problem.start);
  for (std::size_t node = 0; node < left_out.size(); ++node) left_out[node] = left_out[node] || rules.is_frozen(node);
  for (const Property field : fields) review_bounds(run, field, left_out);
}

}  // namespace anisofwi
