#include "modelling/frequency/frequency_runner.hpp"

#include <algorithm>
#include <numeric>

#include "core/machine.hpp"
#include "core/text.hpp"
#include "device/solvers/checked_solver.hpp"

namespace anisofwi {

FrequencyRunner::FrequencyRunner(const Setup& setup, const Model& model, Survey survey, const Processing& weights,
                                 Workforce& workforce, double host_bytes)
    : survey_(std::move(survey)),
      nodes_(model.grid.size()),
      physics_(std::get<InFrequency>(setup.physics.operators)(setup, model, survey_, weights)),
      workforce_(workforce),
      host_bytes_(host_bytes),
      workers_(device().uses_host_memory() ? 1 : count_of(workforce.devices)) {
  double workers = workers_;
  workforce.communicator.sum({&workers, 1});
  all_workers_ = static_cast<int>(workers);
}

Coefficients FrequencyRunner::use(const Objective& objective, const Model& model) {
  const SolverKind kind = choose_solver(device(), objective.solver);
  if (const std::vector<SolverKind> kinds = device().solvers(); std::ranges::find(kinds, kind) == kinds.end()) {
    static_cast<void>(device().analyse(kind, SparsePattern(2, 2)));  // It refuses, with the reason.
  }
  if (!form_ || objective.parameterization != parameterization_) form_ = physics_->form(objective.parameterization);
  parameterization_ = objective.parameterization;
  Coefficients coefficients = form_->coefficients(model);
  const auto changes = [&](Property member) { return changes_eta(parameterization_, member); };
  const Solving solving{objective.solver,
                        std::ranges::any_of(objective.update, changes) || form_->is_anelliptic(coefficients)};
  if (solving != solving_ || objective.extends_sources != extends_sources_) solvers_.clear();
  solving_ = solving;
  extends_sources_ = objective.extends_sources;
  return coefficients;
}

FrequencyRunner::Fit FrequencyRunner::fit(const Device& device, int shots, int solvers) const {
  constexpr int widest_group = 48;  // Wider blocks save no passes over the factors that matter, and fall out of cache.
  const bool on_host = device.uses_host_memory();
  const double allowed = on_host ? workforce_.host_memory - host_bytes_
                                 : std::min(0.9 * device.free_memory(), workforce_.memory_limit.value_or(HUGE_VAL));
  const SolverKind kind = choose_solver(device, solving_.solver);
  const SolverCost cost = physics_->cost({kind, solving_.anelliptic});
  // A weight in data space takes H between the probes, and a factor for each layout on the host and on the device.
  const double most_receivers = std::ranges::max(spread().layouts, {}, &SparseRows::rows).rows();
  const double factors = (solvers + 1) * square(most_receivers) * std::min(count_of(spread().layouts), shots);
  const double weights = extends_sources_ ? sizeof(Complex) * (factors + square(1.0 * spread().probes.rows())) : 0.0;
  const int scratch_blocks = kind == SolverKind::dissection ? 2 : 5;  // Libraries take columns, and may be refined.

  const int groups = divide_up(std::max(shots, 1), widest_group);
  const int widest = round_up(std::max(divide_up(shots, groups), extends_sources_ ? 32 : 1), Block::granule);
  const double scratch = scratch_blocks * BlockBuffer::bytes(cost.rows, widest);
  const double per_solver = cost.bytes + (solvers > 1 ? 1.0 : 2.0) * BlockBuffer::bytes(cost.rows, shots);
  const auto fitting = static_cast<int>(std::min<double>((allowed - weights - scratch) / per_solver, solvers));
  if (fitting >= 1) return {{widest, shots}, fitting, weights + scratch + fitting * per_solver};

  double least = 0.0;
  for (int width = widest; width > 0; width -= Block::granule) {
    const double block = BlockBuffer::bytes(cost.rows, width);
    least = weights + cost.bytes + (scratch_blocks + 2) * block;
    const double held_groups = std::floor((allowed - least) / (2.0 * block));
    if (held_groups >= 0.0)
      return {{width, static_cast<int>(held_groups) * width}, 1, least + 2.0 * held_groups * block};
  }
  refuse("the job needs at least {} of memory on {}, but it can have only {}; use a coarser or smaller grid{}{}",
         format_bytes(least + (on_host ? host_bytes_ : 0.0)), device.name(),
         format_bytes(allowed + (on_host ? host_bytes_ : 0.0)), workforce_.memory_limit ? ", or raise --memory" : "",
         on_host ? memory_limit_remedy() : "");
}

double FrequencyRunner::forecast(int at_once) const {
  const bool alone = divides_frequencies(at_once);
  return fit(device(), count_of(shots_of(0, alone)), alone ? divide_up(at_once, all_workers_) : at_once).bytes;
}

std::vector<int> FrequencyRunner::shots_of(int worker, bool alone) const {
  std::vector<int> shots(survey_.shots.size());
  std::iota(shots.begin(), shots.end(), 0);
  if (alone) return shots;
  // Each gets neighbouring shots, whose sources prune the same branches of a solve.
  const Communicator& processes = workforce_.communicator;
  const std::span<int> own = part_of(part_of(std::span(shots), processes.rank(), processes.size()), worker, workers_);
  return {own.begin(), own.end()};
}

void FrequencyRunner::arrange(bool alone, int solvers) {
  if (!solvers_.empty() && arrangement_ == std::pair(alone, solvers)) return;
  solvers_.clear();
  arrangement_ = {alone, solvers};
  std::vector<Fit> fits(workers_);
  for (int worker = 0; worker < workers_; ++worker)
    fits[worker] = fit(*workforce_.devices[worker], count_of(shots_of(worker, alone)), solvers);
  // Processes that share shots must factor at the same moments.
  std::vector<double> fitting(workforce_.communicator.size());
  fitting[workforce_.communicator.rank()] = std::ranges::min(fits, {}, &Fit::solvers).solvers;
  workforce_.communicator.sum(fitting);
  const auto slots = static_cast<int>(std::ranges::min(fitting));

  std::vector<std::vector<std::unique_ptr<ShotSolver>>> parts(slots);
  solvers_.resize(alone ? workers_ : 1);
  for (int worker = 0; worker < workers_; ++worker) {
    auto own = physics_->make_solvers(*workforce_.devices[worker], slots, solving_, shots_of(worker, alone),
                                      fits[worker].grouping);
    for (int slot = 0; slot < slots; ++slot) {
      parts[slot].push_back(std::move(own[slot]));
      if (alone || worker + 1 == workers_)
        solvers_[alone ? worker : 0].emplace_back(spread(), nodes_, std::exchange(parts[slot], {}),
                                                  alone ? nullptr : &workforce_);
    }
  }
}

SurveySolver& FrequencyRunner::solver() {
  arrange(false, 1);
  return solvers_.front().front();
}

std::vector<double> FrequencyRunner::sum_over_frequencies(int count, std::size_t size, bool keep, const Work& work) {
  const bool alone = divides_frequencies(count);
  arrange(alone, !keep ? 1 : (alone ? divide_up(count, all_workers_) : count));
  std::vector<std::vector<double>> sums(solvers_.size(), std::vector<double>(size));
  std::vector<int> own(count);
  std::iota(own.begin(), own.end(), 0);
  if (alone) own = workforce_.own_share(count);
  const auto serve = [&](int lane, const std::atomic<bool>& stop) {
    const int lanes = count_of(solvers_);
    for (int turn = lane; turn < count_of(own) && !stop; turn += lanes)
      work(solvers_[lane][std::min(turn / lanes, count_of(solvers_[lane]) - 1)], own[turn], sums[lane]);
  };
  if (!alone) {
    serve(0, false);
  } else {
    workforce_.run(workers_, [&](int worker, Device& /*device*/, const auto& stop) { serve(worker, stop); });
    for (std::size_t lane = 1; lane < sums.size(); ++lane) add_scaled(sums.front(), 1.0, sums[lane]);
    workforce_.communicator.sum(sums.front());
  }
  if (!all_finite(sums.front())) fail("the wavefields are not finite; check the scale of the data and of the wavelet");
  return std::move(sums.front());
}

}  // namespace anisofwi
