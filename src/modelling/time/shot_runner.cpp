#include "modelling/time/shot_runner.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "core/error.hpp"
#include "modelling/illumination.hpp"
#include "parallel/workforce.hpp"
#include "physics/propagator.hpp"

namespace anisofwi {
namespace {

int record_pitch(const Survey& survey, const Band* band) {
  return BandMisfit::pitch(survey, band != nullptr ? *band : Band{});
}

std::size_t record_floats(const Survey& survey, const Band* band) {
  return product(survey.components.size(), padded_receivers(survey), record_pitch(survey, band));
}

}  // namespace

/// What one worker holds on its device.
struct ShotRunner::Workspace {
  Workspace(const TimePhysics& physics, const Survey& survey, Device& on, const Allocation& share, const Band* band,
            const Imaging& imaging)
      : device(on),
        allocation(share),
        propagator(physics.make_propagator(on, share.batch, imaging, share.storage)),
        memory(on, share.batch * record_floats(survey, band)),
        records{memory.data(), count_of(survey.components), padded_receivers(survey), record_pitch(survey, band)} {
    if (band != nullptr) misfit.emplace(on, survey, *band);
  }

  Device& device;
  Allocation allocation;
  std::unique_ptr<Propagator> propagator;
  Buffer<float> memory;
  DeviceRecords records;
  std::optional<BandMisfit> misfit;
  Tick tick;  ///< Reports the progress of one segment of the present batch.
};

ShotRunner::ShotRunner(PhysicsFactory make_physics, const Survey& survey, Workforce& workforce, Progress& progress,
                       double host_bytes)
    : make_physics_(std::move(make_physics)),
      survey_(survey),
      workforce_(workforce),
      progress_(progress),
      host_bytes_(host_bytes) {}

Demand ShotRunner::demand(const TimePhysics& physics, const Band* band, const Imaging& imaging, int shots) const {
  const std::vector<int> nodes = physics.nodes();
  Demand result{.footprint = physics.footprint(imaging),
                .nodes = std::accumulate(nodes.begin(), nodes.end(), std::size_t{1}, std::multiplies<>()),
                .segments = physics.time().segments,
                .keeps_snapshots = imaging.gradient,
                .shots = shots};
  const auto record_bytes = static_cast<double>(sizeof(float) * record_floats(survey_, band));
  result.footprint.per_shot += record_bytes;
  if (band != nullptr) {
    result.footprint.shared += BandMisfit::bytes(survey_, *band, !workforce_.devices.front()->uses_host_memory());
  }
  // The host holds the sum of images, and each worker a record and an image on their way.
  const Footprint& footprint = result.footprint;
  result.host_shared = host_bytes_ + footprint.host_shared + footprint.image;
  result.host_per_worker = record_bytes + footprint.host_per_worker + footprint.image;
  return result;
}

void ShotRunner::forecast(const TimePhysics& physics, const Band* band, const Imaging& imaging, Layout& layout) const {
  const int shots = divide_up(count_of(survey_.shots), workforce_.communicator.size());
  const Demand needs = demand(physics, band, imaging, shots);
  layout.allocations = allocate_workers(needs, workforce_);
  layout.host_bytes = host_bytes(needs, workforce_, layout.allocations);
  if (imaging.gradient) layout.forward_runs = forward_runs(needs.segments, layout.allocations.front().storage);
}

void ShotRunner::run_batches(const TimePhysics& physics, std::span<const int> shots, const Band* band,
                             const Imaging& imaging, const BatchWork& work, const Fields* change) {
  const Demand needs = demand(physics, band, imaging, count_of(shots));
  const std::vector<Allocation> allocations = allocate_workers(needs, workforce_);
  ShotQueue queue(survey_, shots);
  workforce_.run(count_of(allocations), [&](int worker, Device& device, const std::atomic<bool>& stop) {
    Allocation allocation = allocations[worker];
    std::optional<Workspace> workspace;
    ShotQueue::Batch taken{};
    while (!stop) {
      if (taken.shots.empty()) taken = queue.take(allocation.batch);
      if (taken.shots.empty()) break;
      const std::span<const int> batch = taken.shots.first(std::min(count_of(taken.shots), allocation.batch));
      try {
        if (!workspace) {
          workspace.emplace(physics, survey_, device, allocation, band, imaging);
          if (change != nullptr) workspace->propagator->set_change(*change);
        }
        workspace->propagator->begin(batch);
      } catch (const OutOfMemory& error) {  // Another program may have taken memory since it was measured.
        workspace.reset();
        const std::optional<Allocation> smaller = allocate(needs, allocation.batch, 0.75 * allocation.bytes);
        if (!smaller) fail("{} ran out of memory, even for one shot with checkpoints: {}", device.name(), error.what());
        allocation = *smaller;
        continue;
      }
      const double share = imaging.gradient ? ((imaging.scatters ? 2.0 : 1.0) + adjoint_work) /
                                                  (1.0 + forward_runs(needs.segments, allocation.storage))
                                            : 1.0;
      workspace->tick = [this, amount = count_of(batch) * share / needs.segments] { progress_.advance(amount); };
      work(*workspace, taken.position, batch);
      taken = {taken.position + count_of(batch), taken.shots.subspan(batch.size())};
    }
  });
}

void ShotRunner::simulate(const Model& model, std::span<const int> shots,
                          const std::function<void(int, Record)>& deliver) {
  const std::unique_ptr<TimePhysics> physics = make_physics_(model);
  run_batches(*physics, shots, nullptr, {}, [&](Workspace& workspace, int /*position*/, std::span<const int> batch) {
    const ProfilerRange range(workspace.device, "simulate");
    run_forward(*workspace.propagator, physics->time().segments, workspace.tick);
    workspace.propagator->read_records(workspace.records);
    for (int slot = 0; slot < count_of(batch); ++slot) {
      Record record = download_record(workspace.device, workspace.records, slot, survey_.shots[batch[slot]]);
      if (!all_finite(record)) {
        fail("the record of shot {} is not finite; check the scale of the wavelet", batch[slot]);
      }
      if (tap.wants(batch[slot])) tap.take(batch[slot], record);
      deliver(batch[slot], std::move(record));
    }
  });
}

Evaluation ShotRunner::evaluate(const Model& model, const RecordSource& observed, const Band& band,
                                const Imaging& imaging, const HostMisfit& on_host, const LinearRun& linear) {
  const std::unique_ptr<TimePhysics> physics = make_physics_(model);
  const std::vector<int> shots = workforce_.own_share(count_of(survey_.shots));
  std::vector<BandMisfit::Result> misfits(shots.size());
  OrderedSum images;
  const bool goes_back = imaging.gradient && linear.goes_back;
  const BatchWork work = [&](Workspace& workspace, int position, std::span<const int> batch) {
    const ProfilerRange range(workspace.device, imaging.gradient ? "gradient" : "misfit");
    Propagator& propagator = *workspace.propagator;
    const auto compare = [&] {
      const ProfilerRange inner(workspace.device, "compare records");
      propagator.read_records(workspace.records);
      for (int slot = 0; slot < count_of(batch); ++slot) {
        const Shot& shot = survey_.shots[batch[slot]];
        if (tap.wants(batch[slot]))
          tap.take(batch[slot], download_record(workspace.device, workspace.records, slot, shot));
        const Record data = observed.read(batch[slot]);
        BandMisfit& misfit = workspace.misfit.value();
        misfits[position + slot] =
            on_host ? misfit.evaluate(workspace.records, slot, shot, data, goes_back, batch[slot], on_host)
                    : misfit.evaluate(workspace.records, slot, shot, data, goes_back);
      }
      if (goes_back) propagator.begin_adjoint(workspace.records);
    };
    if (!goes_back) {
      (imaging.scatters ? run_scattered : run_forward)(propagator, physics->time().segments, workspace.tick);
      compare();
      return;
    }
    run_forward_and_back(propagator, physics->time().segments, workspace.allocation.storage, compare, workspace.tick,
                         imaging.scatters);
    for (int slot = 0; slot < count_of(batch); ++slot) {
      std::vector<double> image = propagator.image(slot, misfits[position + slot].derivative_scale);
      linear.on_shot ? linear.on_shot(batch[slot], physics->sensitivity(image, imaging).gradient)
                     : images.add(position + slot, std::move(image));
    }
  };
  run_batches(*physics, shots, &band, imaging, work, linear.change);

  Evaluation evaluation;
  for (const BandMisfit::Result& misfit : misfits) evaluation.misfit += misfit.value;
  if (!images.total().empty()) evaluation.sensitivity = physics->sensitivity(images.total(), imaging);
  sum_over_processes(evaluation, model, imaging);
  if (imaging.illumination) {
    spread_to_receivers(evaluation.sensitivity.illumination, model, survey_, physics->time().highest_frequency);
  }
  return evaluation;
}

void ShotRunner::sum_over_processes(Evaluation& evaluation, const Model& model, const Imaging& imaging) {
  auto& [gradient, illumination] = evaluation.sensitivity;
  if (imaging.gradient && gradient.empty()) gradient = zero_gradient(model);  // A process may have had no shots.
  illumination.resize(imaging.illumination ? model.grid.size() : 0);
  std::vector<std::span<double>> sums = {{&evaluation.misfit, 1}, illumination};
  for (Field& field : std::views::values(gradient)) sums.emplace_back(field);
  for (const std::span<double> values : sums) {
    workforce_.communicator.sum(values);
    if (!all_finite(values)) {
      fail("the misfit or its gradient is not finite; check the scale of the data and of the wavelet");
    }
  }
}

}  // namespace anisofwi
