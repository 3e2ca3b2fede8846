#include "inversion/frequency/runner.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/text.hpp"
#include "inversion/fit/spectral_misfits.hpp"
#include "inversion/frequency/data_weight.hpp"
#include "inversion/illumination.hpp"

namespace anisofwi::frequency {
namespace {

/// Wider blocks no longer save passes over the factors that matter, and fall out of cache.
constexpr int widest_group = 48;

void require_finite(std::span<const double> values) {
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) {
    fail("the wavefields are not finite; check the scale of the data and of the wavelet");
  }
}

}  // namespace

Runner::Runner(const Model& model, const Survey& survey, const helmholtz::Options& options, WaveletEstimate estimate,
               Workforce& workforce, Progress& progress, double host_bytes, const Processing& processing)
    : survey_(survey),
      setting_(model, survey, options.free_surface, processing),
      estimate_(estimate),
      workforce_(workforce),
      progress_(progress),
      host_bytes_(host_bytes),
      workers_(device().uses_host_memory() ? 1 : count_of(workforce.devices)),
      form_{.equations = options.equations} {
  admit(model);
  double workers = workers_;
  workforce.communicator.sum({&workers, 1});
  all_workers_ = static_cast<int>(workers);
}

void Runner::use(const Stage& stage, const Model& model) {
  const SolverKind kind = choose_solver(device(), stage.solver);
  if (const std::vector<SolverKind> kinds = device().solvers(); std::ranges::find(kinds, kind) == kinds.end()) {
    static_cast<void>(device().analyse(kind, SparsePattern(2, 2)));  // It refuses, with the reason.
  }
  form_.parameterization = stage.parameterization;
  misfit_ = stage.misfit;
  const bool changes_q = std::ranges::any_of(stage.update, [&](Property member) { return form_.changes_q(member); });
  const helmholtz::Solving solving{stage.solver, changes_q || helmholtz::has_q(form_.terms(model))};
  const bool weighted = stage.method != Method::fwi;
  if (solving != solving_ || weighted != weighted_) solvers_.clear();
  solving_ = solving;
  weighted_ = weighted;
}

std::vector<Terms> Runner::admit(const Model& model) {
  std::vector<Terms> terms = form_.terms(model);
  if (!solving_.with_q && helmholtz::has_q(terms)) {
    solving_.with_q = true;
    solvers_.clear();
  }
  return terms;
}

double Runner::factor_work() const {
  const int nx = setting_.mesh.x.count;
  const int nz = setting_.mesh.z.count;
  constexpr double overhead = 60.0;  // Of small fronts, assembly and the check of the residual.
  return overhead + dissection_flops(nx, nz, solving_.reach()) / (8.0 * factor_entries());
}

Runner::Fit Runner::fit(const Device& device, int shots, int solvers) const {
  const helmholtz::Mesh& mesh = setting_.mesh;
  const bool on_host = device.uses_host_memory();
  const double allowed = on_host ? workforce_.host_memory - host_bytes_
                                 : std::min(0.9 * device.free_memory(), workforce_.memory_limit.value_or(HUGE_VAL));
  const SolverKind kind = choose_solver(device, solving_.solver);
  const double system = helmholtz::System::bytes(mesh, {kind, solving_.with_q});
  const double weights = weighted_ ? (solvers + 1) * DataWeight::bytes(setting_.spread, shots) +
                                         sizeof(Complex) * square(1.0 * setting_.spread.probes.rows())
                                   : 0.0;
  const int scratch_blocks = kind == SolverKind::dissection ? 2 : 5;  // Libraries take columns, and may be refined.

  const int groups = divide_up(std::max(shots, 1), widest_group);
  const int widest = round_up(std::max(divide_up(shots, groups), weighted_ ? 32 : 1), Block::granule);
  const double scratch = scratch_blocks * BlockBuffer::bytes(mesh.size(), widest);
  const double per_solver = system + (solvers > 1 ? 1.0 : 2.0) * BlockBuffer::bytes(mesh.size(), shots);
  const auto fitting = static_cast<int>(std::min<double>((allowed - weights - scratch) / per_solver, solvers));
  if (fitting >= 1) return {{widest, shots}, fitting, weights + scratch + fitting * per_solver};

  double least = 0.0;
  for (int width = widest; width > 0; width -= Block::granule) {
    const double block = BlockBuffer::bytes(mesh.size(), width);
    least = weights + system + (scratch_blocks + 2) * block;
    const double held_groups = std::floor((allowed - least) / (2.0 * block));
    if (held_groups >= 0.0)
      return {{width, static_cast<int>(held_groups) * width}, 1, least + 2.0 * held_groups * block};
  }
  refuse("the job needs at least {} of memory on {}, but it can have only {}; use a coarser or smaller grid{}",
         format_bytes(least + (on_host ? host_bytes_ : 0.0)), device.name(),
         format_bytes(allowed + (on_host ? host_bytes_ : 0.0)), workforce_.memory_limit ? ", or raise --memory" : "");
}

double Runner::forecast(int at_once) const {
  const bool alone = divides_frequencies(at_once);
  return fit(device(), count_of(shots_of(0, alone)), alone ? divide_up(at_once, all_workers_) : at_once).bytes;
}

std::vector<int> Runner::shots_of(int worker, bool alone) const {
  std::vector<int> shots(survey_.shots.size());
  std::iota(shots.begin(), shots.end(), 0);
  if (alone) return shots;
  // Neighbouring shots, whose sources prune the same branches of a solve.
  const auto share = [](std::span<const int> all, std::size_t part, std::size_t parts) {
    return all.first(all.size() * (part + 1) / parts).subspan(all.size() * part / parts);
  };
  const std::span<const int> own =
      share(share(shots, workforce_.communicator.rank(), workforce_.communicator.size()), worker, workers_);
  return {own.begin(), own.end()};
}

void Runner::arrange(bool alone, int solvers) {
  if (!solvers_.empty() && arrangement_ == std::pair(alone, solvers)) return;
  solvers_.clear();
  blocks_.clear();
  arrangement_ = {alone, solvers};
  std::vector<Fit> fits;
  for (int worker = 0; worker < workers_; ++worker) {
    blocks_.push_back(std::make_unique<WorkBlocks>(*workforce_.devices[worker], setting_.mesh.size()));
    fits.push_back(fit(*workforce_.devices[worker], count_of(shots_of(worker, alone)), solvers));
  }
  // Processes that share shots must factor at the same moments.
  std::vector<double> fitting(workforce_.communicator.size());
  fitting[workforce_.communicator.rank()] = std::ranges::min(fits, {}, &Fit::solvers).solvers;
  workforce_.communicator.sum(fitting);

  solvers_.resize(alone ? workers_ : 1);
  for (int slot = 0; slot < std::ranges::min(fitting); ++slot) {
    std::vector<std::unique_ptr<ShotSolver>> parts;
    for (int worker = 0; worker < workers_; ++worker) {
      parts.push_back(std::make_unique<ShotSolver>(*blocks_[worker], setting_, solving_, shots_of(worker, alone),
                                                   fits[worker].grouping));
      if (alone)
        solvers_[worker].push_back(std::make_unique<SurveySolver>(setting_, std::exchange(parts, {}), nullptr));
    }
    if (!alone) solvers_.front().push_back(std::make_unique<SurveySolver>(setting_, std::move(parts), &workforce_));
  }
}

SurveySolver& Runner::solver() {
  arrange(false, 1);
  return *solvers_.front().front();
}

std::vector<double> Runner::sum_over_frequencies(int count, std::size_t size, bool keep, const Work& work) {
  const bool alone = divides_frequencies(count);
  arrange(alone, !keep ? 1 : (alone ? divide_up(count, all_workers_) : count));
  std::vector<std::vector<double>> sums(solvers_.size(), std::vector<double>(size));
  std::vector<int> own(count);
  std::iota(own.begin(), own.end(), 0);
  if (alone) own = workforce_.own_share(count);
  const auto serve = [&](int lane, const std::atomic<bool>& stop) {
    const int lanes = count_of(solvers_);
    for (int turn = lane; turn < count_of(own) && !stop; turn += lanes) {
      work(*solvers_[lane][std::min(turn / lanes, count_of(solvers_[lane]) - 1)], own[turn], sums[lane]);
    }
  };
  if (!alone) {
    serve(0, false);
  } else {
    workforce_.run(workers_,
                   [&](int worker, Device& /*device*/, const std::atomic<bool>& stop) { serve(worker, stop); });
    for (std::size_t lane = 1; lane < sums.size(); ++lane)
      std::ranges::transform(sums.front(), sums[lane], sums.front().begin(), std::plus<>());
    workforce_.communicator.sum(sums.front());
  }
  require_finite(sums.front());
  return std::move(sums.front());
}

std::vector<Traces> Runner::collect(const Model& model, std::span<const Observation> observations, std::size_t size,
                                    const std::function<Traces(SurveySolver&, const Observation&)>& work) {
  const std::vector<Terms> terms = admit(model);
  const std::vector<double> all = sum_over_frequencies(
      count_of(observations), 2 * size * observations.size(), false,
      [&](SurveySolver& solver, int index, std::span<double> sums) {
        const Observation& observation = observations[index];
        solver.prepare(terms, observation.frequency, observation.wavelet);
        std::ranges::copy(work(solver, observation), reinterpret_cast<Complex*>(sums.data()) + index * size);
        progress_.advance(factor_work());
      });
  std::vector<Traces> result;
  for (const auto* first = reinterpret_cast<const Complex*>(all.data()); result.size() < observations.size();
       first += size)
    result.emplace_back(first, first + size);
  return result;
}

std::vector<Traces> Runner::simulate(const Model& model, std::span<const Observation> observations) {
  return collect(model, observations, setting_.spread.traces(),
                 [&](SurveySolver& solver, const Observation& observation) {
                   if (estimate_ == WaveletEstimate::none || observation.traces.empty()) return solver.record(false);
                   Traces predicted = observation.traces;
                   add_scaled(predicted, -1.0, solver.residual(observation.traces, estimate_, false));
                   return predicted;
                 });
}

std::vector<Traces> Runner::estimate_wavelets(const Model& model, std::span<const Observation> observations) {
  return collect(model, observations, survey_.shots.size(), [&](SurveySolver& solver, const Observation& observation) {
    static_cast<void>(solver.residual(observation.traces, estimate_, false));
    return solver.strengths();
  });
}

Evaluation Runner::evaluate(const Model& model, std::span<const Observation> observations, const Imaging& imaging) {
  const std::vector<Terms> terms = admit(model);
  // Every member that can be differentiated for: without q, those that leave η alone.
  std::vector<Property> members;
  std::vector<Perturbation> perturbations;
  for (const Property member : members_of(form_.parameterization, model.invertible())) {
    if (!imaging.gradient || (form_.changes_q(member) && !solving_.with_q)) continue;
    if (!members.empty() && !imaging.anisotropy) continue;
    members.push_back(member);
    perturbations.push_back({form_.unit_changes(model, member), 1.0});
  }
  const std::size_t nodes = imaging.gradient ? model.grid.size() : 0;
  const std::vector<double> totals = sum_over_frequencies(
      count_of(observations), 4 * nodes + 1, false, [&](SurveySolver& solver, int index, std::span<double> sums) {
        solver.prepare(terms, observations[index].frequency, observations[index].wavelet);
        Traces residual = solver.residual(observations[index].traces, estimate_, imaging.gradient);
        sums.back() += measure_spectral_misfit(misfit_, observations[index].frequency, estimate_,
                                               setting_.spread.first_trace, observations[index].traces, residual);
        progress_.advance(factor_work() + (imaging.gradient ? 2.0 * setting_.spread.shots() : 0.0));
        if (!imaging.gradient) return;
        const std::vector<Image> images = solver.correlate(&residual, perturbations);
        for (std::size_t i = 0; i < nodes; ++i) {
          for (std::size_t member = 0; member < perturbations.size(); ++member)
            sums[4 * i + member] -= images[member].correlation[i];
          sums[4 * i + 3] += images.front().pseudo_hessian[i];
        }
      });

  Evaluation evaluation{totals.back(), {imaging.gradient ? zero_gradient(model) : Gradient{}, {}}};
  for (std::size_t i = 0; i < nodes; ++i) {
    set_node(evaluation.sensitivity.gradient, i, form_.thomsen_gradient(model.node(i), members, &totals[4 * i]));
    if (imaging.illumination) evaluation.sensitivity.illumination.push_back(totals[4 * i + 3]);
  }
  if (imaging.illumination)
    spread_to_receivers(evaluation.sensitivity.illumination, model, survey_, observations.back().frequency);
  return evaluation;
}

}  // namespace anisofwi::frequency
