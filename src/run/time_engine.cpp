#include "run/time_engine.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "core/stopwatch.hpp"
#include "inversion/fwi.hpp"
#include "inversion/trace_filter.hpp"
#include "migration/time_migration.hpp"
#include "survey/noise.hpp"

namespace anisofwi {
namespace {

ShotRunner make_runner(const Plan& plan, Workforce& workforce, Progress& progress) {
  const std::size_t own_shots = divide_up(count_of(plan.survey.shots), workforce.communicator.size());
  double per_worker = 0.0;
  for (const Stage& stage : plan.stages)
    per_worker = std::max(per_worker, SurveyFit::host_bytes(plan.survey, plan.estimation, stage));
  const double workers = static_cast<double>(std::min(workforce.devices.size(), own_shots));
  return {plan.physics(), plan.survey, workforce, progress, plan.host_bytes(own_shots) + workers * per_worker};
}

/// In forward runs of a shot.
double work_of_gradient(const Plan& plan) {
  const bool repeats = plan.task != Task::migrate && !plan.stages.empty();
  return 1.0 + ShotRunner::adjoint_work +
         (repeats ? SurveyFit::extra_runs(plan.estimation, plan.stages.back(), true) : 0);
}

Samples in_band(Record record, const Shot& shot, const Stage& stage) {
  record = filtered(std::move(record), shot.time, stage.band);
  return {record.begin(), record.end()};
}

class TimeEngine final : public Engine {
 public:
  TimeEngine(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress)
      : plan_(plan),
        layout_(layout),
        communicator_(workforce.communicator),
        device_(*workforce.devices.front()),
        progress_(progress),
        runner_(make_runner(plan, workforce, progress)),
        own_shots_(workforce.own_share(count_of(plan.survey.shots))),
        simulated_(plan.survey.shots.size()),
        fit_(runner_, plan.survey, observed(), communicator_, plan.estimation) {}

  void simulate(const Model& model, const Deliver& deliver) override {
    measured(1.0, [&] {
      if (communicator_.size() == 1) return simulate_with_noise(model, own_shots_, deliver);
      simulate_through_root(model, deliver);
    });
  }

  void observe() override {
    if (plan_.data) return;
    progress_.describe("simulating the data in the true model");
    measured(1.0, [&] { simulate_and_keep(plan_.truth.value(), own_shots_); });
  }

  Evaluation evaluate(const Model& model, const Stage& stage, const Imaging& imaging) override {
    Evaluation evaluation;
    measured((imaging.gradient ? runs_of_gradient() : 1.0) +
                 SurveyFit::extra_runs(plan_.estimation, stage, imaging.gradient),
             [&] { evaluation = fit_.evaluate(model, stage, imaging); });
    if (imaging.illumination) illumination_ = evaluation.sensitivity.illumination;
    return evaluation;
  }

  Inversion invert(const std::vector<Stage>& stages, Journal& journal, const Watcher& watcher) override {
    const double shots = count_of(own_shots_);
    const auto objective_of = [this](const Stage& stage) -> Objective {
      return [this, &stage](const Model& model, const Band& /*band*/, const Imaging& imaging) {
        return evaluate(model, stage, imaging);
      };
    };
    const int runs_afterward = (stages.size() > 1 ? 1 : 0) + (plan_.estimation.kind == WaveletEstimate::none ? 0 : 2);
    return run_fwi(plan_.model, {stages, plan_.bounds.value(), objective_of, device_, journal, progress_,
                                 shots * work_of_gradient(plan_), runs_afterward * shots + 2, watcher});
  }

  SkipCount count_skips(const Model& model, const Stage& stage) override {
    const int shots = count_of(plan_.survey.shots);
    const int sampled = std::min(shots, 4);
    std::vector<int> own;
    for (int i = 0; i < sampled; ++i) {
      const int shot = (2 * i + 1) * shots / (2 * sampled);
      if (std::ranges::binary_search(own_shots_, shot)) own.push_back(shot);
    }
    std::mutex mutex;
    std::array<double, 2> sums{};
    const auto count = [&](int number, Record record) {
      const SkipCount found = skips_of(number, std::move(record), stage);
      const std::scoped_lock lock(mutex);
      sums = {sums[0] + found.skipped, sums[1] + found.traces};
    };
    measured(1.0 * sampled / shots, [&] { runner_.simulate(model, own, count); });
    communicator_.sum(sums);
    return {sums[0], sums[1]};
  }

  /// That which last scaled a gradient.
  Field illumination(const Model& /*model*/) override { return std::move(illumination_); }

  std::optional<EstimatedWavelet> estimate_wavelet(const Model& model) override {
    if (plan_.estimation.kind == WaveletEstimate::none) return std::nullopt;
    source_ = source_filters(model);
    return wavelet_in_time(plan_.wavelet, source_, plan_.stages.back().band, plan_.survey.shots.front().time.step);
  }

  AdjointImages migrate(const Model& model, const OffsetClasses& classes) override {
    AdjointImages images;
    measured(classes.count() * runs_of_gradient(), [&] {
      images = migrate_in_time(runner_, model, plan_.survey, observed(), plan_.stages.front(), source_, classes);
    });
    return images;
  }

  ExampleShot example(const Model& final_model) override {
    const SourceFilters at_start = source_filters(plan_.model);
    ExampleShot result;
    if (!communicator_.is_root()) return result;
    result.shot = own_shots_[own_shots_.size() / 2];
    const Shot& shot = plan_.survey.shots[result.shot];
    const Stage& stage = plan_.stages.back();
    const Samples data = in_band(observed().read(result.shot), shot, stage);
    const ShotFit fit(shot, stage, data);
    const auto shown = [&](Samples record) {
      record = fit.weighted(std::move(record));
      return Record(record.begin(), record.end());
    };
    result.observed = shown(data);
    const auto predict = [&](const Model& model, const SourceFilters& source, Record& into) {
      runner_.simulate(model, {&result.shot, 1}, [&](int number, Record record) {
        into =
            shown(source.taps.convolve(source.of(number), in_band(std::move(record), shot, stage), shot.time.samples));
      });
    };
    predict(plan_.model, at_start, result.start);
    predict(final_model, source_, result.final);
    return result;
  }

  [[nodiscard]] double runs() const override { return runs_; }
  [[nodiscard]] double seconds_in_shots() const override { return seconds_; }

 private:
  /// Counts the time and work of some runs of the whole survey.
  template <class Work>
  void measured(double count, const Work& work) {
    const Stopwatch stopwatch;
    work();
    seconds_ += stopwatch.seconds();
    runs_ += count;
  }

  void simulate_with_noise(const Model& model, std::span<const int> shots, const Deliver& deliver) {
    runner_.simulate(model, shots, [&](int shot, Record record) {
      add_noise(std::span(record), plan_.noise, shot);
      deliver(shot, std::move(record));
    });
  }

  void simulate_and_keep(const Model& model, std::span<const int> shots) {
    simulate_with_noise(model, shots, [&](int shot, Record record) { simulated_.store(shot, std::move(record)); });
  }

  /// Only the root writes, so the processes take a few batches each at a time and send it the records.
  void simulate_through_root(const Model& model, const Deliver& deliver) {
    constexpr int shots_per_round = 64;  // The same in every process, whatever its devices.
    const int shots = count_of(plan_.survey.shots);
    const int ranks = communicator_.size();
    const int most_owned = divide_up(shots, ranks);
    for (int first = 0; first < most_owned; first += shots_per_round) {
      const int start = std::min(first, count_of(own_shots_));
      const std::span<const int> round =
          std::span(own_shots_).subspan(start, std::min(shots_per_round, count_of(own_shots_) - start));
      simulate_and_keep(model, round);
      for (int turn = first; turn < std::min(first + shots_per_round, most_owned); ++turn) {
        const int own = turn * ranks + communicator_.rank();
        std::vector<Record> records = communicator_.gather(own < shots ? simulated_.read(own) : Record{});
        if (own < shots) simulated_.store(own, {});
        for (int rank = 0; rank < count_of(records) && turn * ranks + rank < shots; ++rank) {
          deliver(turn * ranks + rank, std::move(records[rank]));
        }
      }
    }
  }

  [[nodiscard]] const RecordSource& observed() const {
    return plan_.records ? *plan_.records : static_cast<const RecordSource&>(simulated_);
  }

  [[nodiscard]] double runs_of_gradient() const {
    return layout_.forecast.work_per_shot - ShotRunner::adjoint_work + 1.0;
  }

  SourceFilters source_filters(const Model& model) {
    SourceFilters source;
    if (plan_.estimation.kind != WaveletEstimate::none)
      measured(1.0, [&] { source = fit_.estimate(model, plan_.stages.back()); });
    return source;
  }

  /// An estimated wavelet is the shot's own here, which takes no run of the others.
  [[nodiscard]] SkipCount skips_of(int number, Record record, const Stage& stage) const {
    const Shot& shot = plan_.survey.shots[number];
    const Samples data = in_band(observed().read(number), shot, stage);
    Samples predicted = in_band(std::move(record), shot, stage);
    const ShotFit fit(shot, stage, data);
    if (plan_.estimation.kind != WaveletEstimate::none) {
      const Taps taps(plan_.estimation, stage.band, shot.time.step);
      predicted =
          taps.convolve(SourceFilter(taps, fit.normal_sums(taps, predicted)).values(), predicted, shot.time.samples);
    }
    return anisofwi::count_skips(fit.weighted(std::move(predicted)), fit.weighted(data), shot.time.samples);
  }

  const Plan& plan_;
  const Layout& layout_;
  Communicator& communicator_;
  Device& device_;  ///< For what is not a shot.
  Progress& progress_;
  ShotRunner runner_;
  std::vector<int> own_shots_;
  RecordsInMemory simulated_;
  SurveyFit fit_;
  SourceFilters source_;
  Field illumination_;
  double runs_ = 0.0;
  double seconds_ = 0.0;
};

}  // namespace

Layout lay_out_in_time(const Plan& plan, Layout layout, Workforce& workforce, Progress& progress) {
  const std::unique_ptr<TimePhysics> physics = plan.physics()(plan.model);
  const ShotRunner runner = make_runner(plan, workforce, progress);
  layout.nodes = physics->nodes();
  layout.time = physics->time();
  layout.transforms_per_step = physics->transforms_per_step();

  const TimeAxis longest = plan.survey.longest_axis();
  const auto widest =
      std::ranges::max_element(plan.stages, {}, [&](const Stage& stage) { return stage.band.padded_length(longest); });
  layout.forecast = runner.forecast(*physics, plan.stages.empty() ? nullptr : &widest->band, plan.heaviest_imaging());

  const int shots = count_of(plan.survey.shots);
  const int sampled = std::min(shots, 8);
  for (int i = 0; i < sampled; ++i) {
    layout.node_updates_per_shot += physics->node_updates((2 * i + 1) * shots / (2 * sampled)) / sampled;
  }
  const double gradients = plan.task == Task::invert
                               ? (rerun_of(plan) ? 2 : 1) * expected_gradients(plan.stages)
                               : (plan.task == Task::migrate ? plan.migration.offsets : count_of(plan.stages));
  const double plain_runs = plan.data && plan.task != Task::model ? 0.0 : 1.0;
  layout.forward_runs = divide_up(shots, layout.ranks) * (plain_runs + gradients * work_of_gradient(plan));
  return layout;
}

std::unique_ptr<Engine> make_time_engine(const Plan& plan, const Layout& layout, Workforce& workforce,
                                         Progress& progress) {
  return std::make_unique<TimeEngine>(plan, layout, workforce, progress);
}

}  // namespace anisofwi
