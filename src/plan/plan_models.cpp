// The models of a plan: whole, or a sample that is enough to describe it.

#include "plan/steps.hpp"

#include <algorithm>

namespace anisofwi {
namespace {

/// Of about a million nodes, with the same extent. It keeps every depth, since thin layers set the extreme speeds.
Grid sample_of(const Grid& grid) {
  const double stride = std::pow(static_cast<double>(grid.size()) / 1e6, grid.is_3d() ? 0.5 : 1.0);
  const auto thinned = [&](const Axis& axis) {
    constexpr int fewest = 16;
    if (axis.count <= fewest) return axis;
    const int count = std::max(static_cast<int>(axis.count / stride), fewest);
    return Axis{count, axis.step * (axis.count - 1) / (count - 1), axis.origin};
  };
  return {thinned(grid.x), thinned(grid.y), grid.z};
}

bool has_files(const ModelSpec& spec) {
  return spec.file || std::ranges::any_of(spec.fields, [](const auto& entry) {
           return std::holds_alternative<FieldSpec::File>(entry.second.source);
         });
}

}  // namespace

void build_models(const JobSpec& job, const Grid& grid, Purpose purpose, Plan& plan, Progress& progress) {
  constexpr std::size_t nodes_in_a_second = 3'000'000;
  // A sample can miss a small body in a file, so that is worth some seconds more.
  const bool is_from_files = has_files(job.model) || (job.truth && has_files(*job.truth));
  const bool is_too_slow = grid.size() > (is_from_files ? 6 : 1) * nodes_in_a_second;
  std::optional<Grid> sample;
  if (is_too_slow && purpose == Purpose::describing && job.physics.lays_out_samples) {
    plan.whole_grid = grid;
    sample = sample_of(grid);
    progress.note(fmt::format("the model is judged by a sample of {} of its {} nodes", sample->describe_shape(),
                              grid.describe_shape()));
  } else if (grid.size() > nodes_in_a_second) {
    progress.note(fmt::format("preparing a model of {} nodes", grid.describe_shape()));
  }
  plan.model = build_model(job.model, job.physics, grid, progress, sample);
  if (plan.task != Task::model && job.truth) plan.truth = build_model(*job.truth, job.physics, grid, progress, sample);
}

}  // namespace anisofwi
