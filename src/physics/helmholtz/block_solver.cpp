#include "physics/helmholtz/helmholtz.hpp"

#include <algorithm>

namespace anisofwi::helmholtz {
namespace {

/// Blocks that the solvers of one device use in turn.
struct WorkBlocks {
  WorkBlocks(Device& on, int rows) : device(on), first(on, rows), second(on, rows), y(on, rows), lambda(on, rows) {}

  Device& device;
  BlockBuffer first;
  BlockBuffer second;
  BlockBuffer y;  ///< With `lambda`, the wave of a group that has no memory of its own.
  BlockBuffer lambda;
};

class BlockSolver final : public ShotSolver {
 public:
  BlockSolver(std::shared_ptr<WorkBlocks> work, const Mesh& mesh, const Spread& spread, const Solving& solving,
              std::span<const int> shots, const Grouping& grouping)
      : work_(std::move(work)),
        spread_(spread),
        system_(work_->device, mesh, spread, solving),
        shots_(shots.begin(), shots.end()),
        group_size_(grouping.group_size) {
    Device& on = work_->device;
    for (int first = 0; first < count_of(shots_); first += group_size_) {
      const std::span<const int> members =
          std::span(shots_).subspan(first, std::min(group_size_, count_of(shots_) - first));
      const bool held = first + count_of(members) <= grouping.held_shots;
      groups_.push_back({members, {on, mesh, spread_, members}, held, {on, mesh.size()}, {on, mesh.size()}});
    }
  }

  [[nodiscard]] Device& device() const override { return work_->device; }
  [[nodiscard]] const std::vector<int>& shots() const override { return shots_; }

  void factor(const Coefficients& coefficients, double frequency) override {
    system_.factor(coefficients, frequency);
    forget_waves();
  }

  void set_strengths(std::span<const Complex> strengths) override {
    for (Group& group : groups_) group.sources.set(strengths);
    forget_waves();
  }

  void extend(const Traces* v, double auxiliary_weight) override {
    if (v != nullptr || extension_ != nullptr) forget_waves();
    extension_ = v;
    q_share_ = auxiliary_weight;
  }

  void record(Traces& into, bool needed_again) override {
    for (Group& group : groups_) {
      if (group.current || extension_ != nullptr || (needed_again && group.held)) {
        to_receivers(group, system_.sample(wave_of(group).y), into);
        continue;
      }
      const Block block = work_->first.shape(count_of(group.shots));
      system_.excite({{}, group.sources.view(), {}}, block);
      to_receivers(group, system_.solve_at_probes(block, group.sources.support()), into);
    }
  }

  // Two solves for each column, each pruned at one end, take a third of the arithmetic of forming G and multiplying,
  // and G is never stored.
  void apply_data_space(std::span<const Complex> columns, double auxiliary_weight, std::span<Complex> into) override {
    const std::size_t group = product(group_size_, spread_.probes.rows());
    for (std::size_t first = 0; first < columns.size(); first += group) {
      const std::span<const Complex> some = columns.subspan(first, std::min(group, columns.size() - first));
      const Extension extension{system_.back_propagate(some, work_->first), auxiliary_weight};
      const Block block = work_->second.shape(extension.lambda.count);
      system_.excite({{}, {}, extension}, block);
      std::ranges::copy(system_.solve_at_probes(block), &into[first]);
    }
  }

  void born(std::span<const Coefficients> changes, std::span<Traces> into) override {
    for (Group& group : groups_) {
      const Wave wave = wave_of(group);
      for (std::size_t i = 0; i < changes.size(); ++i) {
        if (changes.size() > 1 || &group == &groups_.front()) system_.set_change(changes[i]);
        const Block block = work_->first.shape(wave.y.count);
        system_.scatter(wave, block);
        to_receivers(group, system_.solve_at_probes(block), into[i]);
      }
    }
  }

  void correlate(const Traces* v, std::span<const Perturbation> perturbations, std::span<Image> into) override {
    for (Group& group : groups_) {
      const Wave wave = wave_of(group);
      const Extension e = v != nullptr ? Extension{back_propagate(group, *v, work_->first), 1.0} : wave.extension;
      for (std::size_t i = 0; i < perturbations.size(); ++i) {
        if (perturbations.size() > 1 || &group == &groups_.front()) system_.set_change(perturbations[i].unit_change);
        system_.correlate(wave, e, perturbations[i].auxiliary_weight);
        if (perturbations.size() > 1 || &group == &groups_.back()) system_.collect(into[i]);
      }
    }
  }

  void correlate_by_shot(const Traces& v, std::span<const Perturbation> perturbations,
                         const std::function<void(int, std::vector<Field>)>& deliver) override {
    for (Group& group : groups_) {
      const Wave wave = wave_of(group);
      const Extension e{back_propagate(group, v, work_->first), 1.0};
      std::vector<std::vector<Field>> by_shot(group.shots.size());
      for (const auto& [unit_change, auxiliary_weight] : perturbations) {
        system_.set_change(unit_change);
        std::vector<Field> images = system_.correlate_each(wave, e, auxiliary_weight, work_->second);
        for (std::size_t lane = 0; lane < images.size(); ++lane) by_shot[lane].push_back(std::move(images[lane]));
      }
      for (std::size_t lane = 0; lane < by_shot.size(); ++lane) deliver(group.shots[lane], std::move(by_shot[lane]));
    }
  }

  void correlate_reflections(const Coefficients& reflectivity, const Traces& v, Image& into) override {
    for (Group& group : groups_) {
      const Wave wave = wave_of(group);
      const Extension e{back_propagate(group, v, work_->first), 0.0};
      const Block block = work_->second.shape(wave.y.count);
      system_.set_change(reflectivity);
      system_.scatter(wave, block);
      system_.solve(Operation::plain, block);
      correlate_for_slowness({block, {}, {}}, e, reflectivity.size());
      system_.set_change(reflectivity);
      system_.scatter_adjoint(e, block);
      system_.solve(Operation::adjoint, block);
      correlate_for_slowness(wave, {block, 0.0}, reflectivity.size());
    }
    system_.collect(into);
  }

  void correlate_reconstructed(const Coefficients& reflectivity, const Traces& v, Image& into) override {
    for (Group& group : groups_) {
      const Wave wave = wave_of(group);
      const Wave scattered{work_->second.shape(wave.y.count), {}, {back_propagate(group, v, work_->first), 0.0}};
      system_.set_change(reflectivity);
      system_.scatter(wave, scattered.y);
      system_.excite(scattered, scattered.y, true);
      system_.solve(Operation::plain, scattered.y);
      correlate_for_slowness(scattered, scattered.extension, reflectivity.size());
    }
    system_.collect(into);
  }

 private:
  struct Group {
    std::span<const int> shots;
    ShotSources sources;
    bool held;
    BlockBuffer y;
    BlockBuffer lambda;
    bool current = false;
  };

  void forget_waves() {
    for (Group& group : groups_) group.current = false;
  }

  void correlate_for_slowness(const Wave& wave, const Extension& e, std::size_t coefficients) {
    Coefficients unit(coefficients);
    for (std::size_t m = 0; m < unit.size(); m += terms_per_node) unit[m] = 1.0;
    system_.set_change(unit);
    system_.correlate(wave, e, 0.0);
  }

  Block back_propagate(const Group& group, const Traces& v, BlockBuffer& into) {
    const std::size_t probes = spread_.probes.rows();
    std::vector<Complex> at_probes(group.shots.size() * probes);
    for (std::size_t lane = 0; lane < group.shots.size(); ++lane) {
      const int shot = group.shots[lane];
      spread_.of(shot).add_transposed(&v[spread_.first_trace[shot]], &at_probes[lane * probes]);
    }
    return system_.back_propagate(at_probes, into);
  }

  void to_receivers(const Group& group, std::span<const Complex> at_probes, Traces& into) const {
    for (std::size_t lane = 0; lane < group.shots.size(); ++lane) {
      const int shot = group.shots[lane];
      spread_.of(shot).multiply(&at_probes[lane * spread_.probes.rows()], &into[spread_.first_trace[shot]]);
    }
  }

  Wave wave_of(Group& group) {
    BlockBuffer& y = group.held ? group.y : work_->y;
    BlockBuffer& lambda = group.held ? group.lambda : work_->lambda;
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

  std::shared_ptr<WorkBlocks> work_;
  const Spread& spread_;
  System system_;
  std::vector<int> shots_;
  int group_size_;
  std::vector<Group> groups_;
  const Traces* extension_ = nullptr;
  double q_share_ = 0.0;
};

}  // namespace

std::vector<std::unique_ptr<ShotSolver>> make_block_solvers(Device& device, const Mesh& mesh, const Spread& spread,
                                                            int count, const Solving& solving,
                                                            std::span<const int> shots, const Grouping& grouping) {
  const auto work = std::make_shared<WorkBlocks>(device, mesh.size());
  std::vector<std::unique_ptr<ShotSolver>> solvers(count);
  for (auto& solver : solvers) solver = std::make_unique<BlockSolver>(work, mesh, spread, solving, shots, grouping);
  return solvers;
}

}  // namespace anisofwi::helmholtz
