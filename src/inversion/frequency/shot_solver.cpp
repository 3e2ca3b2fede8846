#include "inversion/frequency/shot_solver.hpp"

#include <algorithm>

namespace anisofwi::frequency {

using helmholtz::Extension;
using helmholtz::Wave;

ShotSolver::ShotSolver(WorkBlocks& blocks, const Setting& setting, const helmholtz::Solving& solving,
                       std::span<const int> shots, const Grouping& grouping)
    : blocks_(blocks),
      spread_(setting.spread),
      system_(blocks.device, setting.mesh, setting.spread, solving),
      shots_(shots.begin(), shots.end()),
      group_size_(grouping.group_size) {
  const int rows = setting.mesh.size();
  for (int first = 0; first < count_of(shots_); first += group_size_) {
    const std::span<const int> members =
        std::span(shots_).subspan(first, std::min(group_size_, count_of(shots_) - first));
    groups_.push_back({members,
                       {device(), setting.mesh, spread_, members},
                       first + count_of(members) <= grouping.held_shots,
                       {device(), rows},
                       {device(), rows}});
  }
}

void ShotSolver::forget_waves() {
  for (Group& group : groups_) group.current = false;
}

void ShotSolver::factor(std::span<const Terms> terms, double frequency) {
  system_.factor(terms, frequency);
  forget_waves();
}

void ShotSolver::set_strengths(std::span<const Complex> strengths) {
  for (Group& group : groups_) group.sources.set(strengths);
  forget_waves();
}

void ShotSolver::extend(const Traces* v, double q_share) {
  if (v != nullptr || extension_ != nullptr) forget_waves();
  extension_ = v;
  q_share_ = q_share;
}

Block ShotSolver::back_propagate(const Group& group, const Traces& v, BlockBuffer& into) {
  const std::size_t probes = spread_.probes.rows();
  std::vector<Complex> at_probes(group.shots.size() * probes);
  for (std::size_t lane = 0; lane < group.shots.size(); ++lane) {
    const int shot = group.shots[lane];
    spread_.layouts[spread_.layout_of_shot[shot]].add_transposed(&v[spread_.first_trace[shot]],
                                                                 &at_probes[lane * probes]);
  }
  return system_.back_propagate(at_probes, into);
}

void ShotSolver::to_receivers(const Group& group, std::span<const Complex> at_probes, Traces& into) const {
  for (std::size_t lane = 0; lane < group.shots.size(); ++lane) {
    const int shot = group.shots[lane];
    spread_.layouts[spread_.layout_of_shot[shot]].multiply(&at_probes[lane * spread_.probes.rows()],
                                                           &into[spread_.first_trace[shot]]);
  }
}

Wave ShotSolver::wave_of(Group& group) {
  BlockBuffer& y = group.held ? group.y : blocks_.y;
  BlockBuffer& lambda = group.held ? group.lambda : blocks_.lambda;
  const bool extended = extension_ != nullptr;
  if (!group.current && extended) back_propagate(group, *extension_, lambda);
  const Wave wave{
      y.shape(count_of(group.shots)), group.sources.view(), {extended ? lambda.block() : Block{}, q_share_}};
  if (!group.current) {
    system_.excite(wave, wave.y);
    system_.solve(Operation::plain, wave.y, extended ? std::span<const int>{} : group.sources.support());
  }
  group.current = group.held;
  return wave;
}

void ShotSolver::record(Traces& into, bool needed_again) {
  for (Group& group : groups_) {
    if (group.current || extension_ != nullptr || (needed_again && group.held)) {
      to_receivers(group, system_.sample(wave_of(group).y), into);
      continue;
    }
    const Block block = blocks_.first.shape(count_of(group.shots));
    system_.excite({{}, group.sources.view(), {}}, block);
    to_receivers(group, system_.solve_at_probes(block, group.sources.support()), into);
  }
}

// Two solves for each column, each pruned at one end, take a third of the arithmetic of forming G and multiplying, and
// G is never stored.
void ShotSolver::apply_data_space(std::span<const Complex> columns, double q_share, std::span<Complex> images) {
  const std::size_t group = product(group_size_, spread_.probes.rows());
  for (std::size_t first = 0; first < columns.size(); first += group) {
    const Extension extension{
        system_.back_propagate(columns.subspan(first, std::min(group, columns.size() - first)), blocks_.first),
        q_share};
    const Block block = blocks_.second.shape(extension.lambda.count);
    system_.excite({{}, {}, extension}, block);
    std::ranges::copy(system_.solve_at_probes(block), &images[first]);
  }
}

void ShotSolver::correlate(const Traces* v, std::span<const Perturbation> perturbations, std::span<Image> into) {
  for (Group& group : groups_) {
    const Wave wave = wave_of(group);
    const Extension e = v != nullptr ? Extension{back_propagate(group, *v, blocks_.first), 1.0} : wave.extension;
    for (std::size_t i = 0; i < perturbations.size(); ++i) {
      if (perturbations.size() > 1 || &group == &groups_.front()) system_.set_change(perturbations[i].unit_changes);
      system_.correlate(wave, e, perturbations[i].q_weight);
      if (perturbations.size() > 1 || &group == &groups_.back()) system_.collect(into[i]);
    }
  }
}

void ShotSolver::born(std::span<const std::vector<Terms>> changes, std::span<Traces> into) {
  for (Group& group : groups_) {
    const Wave wave = wave_of(group);
    for (std::size_t i = 0; i < changes.size(); ++i) {
      if (changes.size() > 1 || &group == &groups_.front()) system_.set_change(changes[i]);
      const Block block = blocks_.first.shape(wave.y.count);
      system_.scatter(wave, block);
      to_receivers(group, system_.solve_at_probes(block), into[i]);
    }
  }
}

void ShotSolver::correlate_reflections(std::span<const Terms> reflectivity, const Traces& v, Image& into) {
  const std::vector<Terms> slowness(reflectivity.size(), {.m = 1.0});
  for (Group& group : groups_) {
    const Wave wave = wave_of(group);
    const Extension e{back_propagate(group, v, blocks_.first), 0.0};
    const Block block = blocks_.second.shape(wave.y.count);
    const auto correlate_for_slowness = [&](const Wave& by, const Extension& what) {
      system_.set_change(slowness);
      system_.correlate(by, what, 0.0);
    };
    system_.set_change(reflectivity);
    system_.scatter(wave, block);
    system_.solve(Operation::plain, block);
    correlate_for_slowness({block, {}, {}}, e);
    system_.set_change(reflectivity);
    system_.scatter_adjoint(e, block);
    system_.solve(Operation::adjoint, block);
    correlate_for_slowness(wave, {block, 0.0});
  }
  system_.collect(into);
}

void ShotSolver::correlate_reconstructed(std::span<const Terms> reflectivity, const Traces& v, Image& into) {
  const std::vector<Terms> slowness(reflectivity.size(), {.m = 1.0});
  for (Group& group : groups_) {
    const Wave wave = wave_of(group);
    const Wave scattered{blocks_.second.shape(wave.y.count), {}, {back_propagate(group, v, blocks_.first), 0.0}};
    system_.set_change(reflectivity);
    system_.scatter(wave, scattered.y);
    system_.excite(scattered, scattered.y, true);
    system_.solve(Operation::plain, scattered.y);
    system_.set_change(slowness);
    system_.correlate(scattered, scattered.extension, 0.0);
  }
  system_.collect(into);
}

}  // namespace anisofwi::frequency
