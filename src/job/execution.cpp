#include "job/execution.hpp"

#include <algorithm>
#include <utility>

#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "inversion/trace_filter.hpp"
#include "io/model_file.hpp"
#include "job/field/migration_run.hpp"
#include "job/frequency/frequency_execution.hpp"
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

std::string describe_devices(const Workforce& workforce) {
  if (workforce.devices.front()->uses_host_memory()) return workforce.devices.front()->name();
  std::string names;
  for (const auto& device : workforce.devices) names += (names.empty() ? "" : ", ") + device->name();
  return names;
}

class Execution {
 public:
  Execution(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress)
      : plan_(plan),
        communicator_(workforce.communicator),
        device_(*workforce.devices.front()),
        progress_(progress),
        runner_(make_runner(plan, workforce, progress)),
        own_shots_(workforce.own_share(count_of(plan.survey.shots))),
        simulated_(plan.survey.shots.size()),
        fit_(runner_, plan.survey, observed(), communicator_, plan.estimation) {
    outcome_.layout = layout;
    outcome_.example.shot = count_of(plan.survey.shots) / 2;
    progress_.expect(layout.forward_runs);
  }

  Outcome run(const std::filesystem::path& result_file, Journal& journal) {
    if (plan_.task == Task::model) {
      write_records(result_file);
      return std::move(outcome_);
    }
    if (!plan_.data && plan_.truth) simulate_observations(*plan_.truth);
    if (plan_.task == Task::invert) {
      invert(result_file, journal);
    } else if (plan_.task == Task::migrate) {
      migrate(result_file);
    } else {
      differentiate(result_file);
    }
    return std::move(outcome_);
  }

 private:
  /// Counts the time and work of some runs of the whole survey.
  template <class Work>
  void measured(double runs, const Work& work) {
    const Stopwatch stopwatch;
    work();
    outcome_.seconds_in_shots += stopwatch.seconds();
    outcome_.node_updates += runs * count_of(plan_.survey.shots) * outcome_.layout.node_updates_per_shot;
  }

  void write_records(const std::filesystem::path& file) {
    progress_.describe("simulating the survey");
    std::optional<DataFileWriter> writer;
    if (communicator_.is_root()) writer.emplace(file, plan_.survey, plan_.model.grid.is_3d());
    const auto deliver = [&](int shot, Record record) {
      add_noise(std::span(record), plan_.noise, shot);
      if (writer) writer->write(shot, record);
      if (shot == outcome_.example.shot) outcome_.example.start = std::move(record);
    };
    measured(1.0, [&] {
      if (communicator_.size() == 1) return runner_.simulate(plan_.model, own_shots_, deliver);
      simulate_through_root(deliver);
    });
    if (writer) writer->commit();
  }

  /// Only the root writes, so the processes take a few batches each at a time and send it the records.
  void simulate_through_root(const std::function<void(int, Record)>& deliver) {
    constexpr int shots_per_round = 64;  // The same in every process, whatever its devices.
    const int shots = count_of(plan_.survey.shots);
    const int ranks = communicator_.size();
    const int most_owned = divide_up(shots, ranks);
    for (int first = 0; first < most_owned; first += shots_per_round) {
      const int start = std::min(first, count_of(own_shots_));
      const std::span<const int> round =
          std::span(own_shots_).subspan(start, std::min(shots_per_round, count_of(own_shots_) - start));
      runner_.simulate(plan_.model, round, [&](int shot, Record record) { simulated_.store(shot, std::move(record)); });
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

  void simulate_observations(const Model& truth) {
    progress_.describe("simulating the data in the true model");
    measured(1.0, [&] {
      runner_.simulate(truth, own_shots_, [&](int shot, Record record) {
        add_noise(std::span(record), plan_.noise, shot);
        simulated_.store(shot, std::move(record));
      });
    });
  }

  [[nodiscard]] const RecordSource& observed() const {
    return plan_.records ? *plan_.records : static_cast<const RecordSource&>(simulated_);
  }

  [[nodiscard]] double runs_of_gradient() const {
    return outcome_.layout.forecast.work_per_shot - ShotRunner::adjoint_work + 1.0;
  }

  Evaluation evaluate(const Model& model, const Stage& stage, const Imaging& imaging) {
    Evaluation evaluation;
    measured((imaging.gradient ? runs_of_gradient() : 1.0) +
                 SurveyFit::extra_runs(plan_.estimation, stage, imaging.gradient),
             [&] { evaluation = fit_.evaluate(model, stage, imaging); });
    return evaluation;
  }

  /// Keeps the wavelet as the outcome's, if it is to be estimated.
  SourceFilters estimate_wavelet(const Model& model) {
    if (plan_.estimation.kind == WaveletEstimate::none) return {};
    const Stage& stage = plan_.stages.back();
    SourceFilters source;
    measured(1.0, [&] { source = fit_.estimate(model, stage); });
    outcome_.wavelet = wavelet_in_time(plan_.wavelet, source, stage.band, plan_.survey.shots.front().time.step);
    return source;
  }

  void migrate(const std::filesystem::path& file) {
    progress_.describe("migrating");
    const MigrationRun migration(plan_);
    const SourceFilters source = estimate_wavelet(migration.model());
    AdjointImages images;
    measured(migration.classes().count() * runs_of_gradient(), [&] {
      images = migrate_in_time(runner_, migration.model(), plan_.survey, observed(), plan_.stages.front(), source,
                               migration.classes());
    });
    outcome_.migration = migration.finish(std::move(images), file);
  }

  void differentiate(const std::filesystem::path& file) {
    const Stage& stage = plan_.stages.front();
    progress_.describe("gradient");
    const Evaluation evaluation = evaluate(plan_.model, stage, imaging_for(stage, stage.update));
    outcome_.misfit = evaluation.misfit;
    for (const Property member : stage.update) {
      outcome_.gradient[member] =
          member_gradient(plan_.model, evaluation.sensitivity.gradient, stage.parameterization, member);
    }
    estimate_wavelet(plan_.model);
    if (communicator_.is_root()) write_model_file(file, plan_.model.grid, outcome_.gradient);
  }

  Inversion run_stages(const std::vector<Stage>& stages, Journal& journal) {
    const double shots = count_of(own_shots_);
    const auto objective_of = [this](const Stage& stage) -> Objective {
      return [this, &stage](const Model& model, const Band& /*band*/, const Imaging& imaging) {
        return evaluate(model, stage, imaging);
      };
    };
    const int runs_afterward = (stages.size() > 1 ? 1 : 0) + (plan_.estimation.kind == WaveletEstimate::none ? 0 : 2);
    return run_fwi(plan_.model, {stages, plan_.bounds.value(), objective_of, device_, journal, progress_,
                                 shots * work_of_gradient(plan_), runs_afterward * shots + 2});
  }

  void invert(const std::filesystem::path& file, Journal& journal) {
    const bool has_baseline = std::ranges::any_of(plan_.stages, &Stage::compare_without_tv);
    std::vector<Inversion> results = run_in_turn(journal, has_baseline ? 2 : 1, [&](int turn) {
      if (turn == 0) return run_stages(plan_.stages, journal);
      progress_.note("once more, without total variation");
      std::vector<Stage> stages = plan_.stages;
      for (Stage& stage : stages) stage.tv.clear();
      return run_stages(stages, journal);
    });
    if (has_baseline) outcome_.baseline = {"without total variation", "without_tv", std::move(results.back().model)};
    const Inversion& inversion = outcome_.inversion.emplace(std::move(results.front()));
    if (communicator_.is_root()) write_model_file(file, plan_.model.grid, inversion.model.fields());

    progress_.describe("comparing the start and final models");
    outcome_.misfit = inversion.stages.back().misfits.back();
    outcome_.misfit_start = plan_.stages.size() > 1 ? evaluate(plan_.model, plan_.stages.back(), {}).misfit
                                                    : inversion.stages.front().misfits.front();
    collect_example(inversion.model);
  }

  void collect_example(const Model& final_model) {
    const SourceFilters at_start = estimate_wavelet(plan_.model);
    const SourceFilters at_end = estimate_wavelet(final_model);
    if (!communicator_.is_root()) return;
    ExampleShot& example = outcome_.example;
    example.shot = own_shots_[own_shots_.size() / 2];
    const Shot& shot = plan_.survey.shots[example.shot];
    const auto in_band = [&](Record record) {
      record = filtered(std::move(record), shot.time, plan_.stages.back().band);
      return Samples(record.begin(), record.end());
    };
    const Samples data = in_band(observed().read(example.shot));
    const ShotFit fit(shot, plan_.stages.back(), data);
    const auto shown = [&](Samples record) {
      record = fit.weighted(std::move(record));
      return Record(record.begin(), record.end());
    };
    example.observed = shown(data);
    const auto predict = [&](const Model& model, const SourceFilters& source, Record& into) {
      runner_.simulate(model, {&example.shot, 1}, [&](int number, Record record) {
        into = shown(source.taps.convolve(source.of(number), in_band(std::move(record)), shot.time.samples));
      });
    };
    predict(plan_.model, at_start, example.start);
    predict(final_model, at_end, example.final);
  }

  const Plan& plan_;
  Communicator& communicator_;
  Device& device_;  ///< For what is not a shot.
  Progress& progress_;
  ShotRunner runner_;
  std::vector<int> own_shots_;
  RecordsInMemory simulated_;
  SurveyFit fit_;
  Outcome outcome_;
};

}  // namespace

Layout lay_out(const Plan& plan, Workforce& workforce, Progress& progress) {
  Layout layout;
  layout.device = describe_devices(workforce);
  layout.threads = workforce.threads;
  layout.ranks = workforce.communicator.size();
  if (plan.in_frequency()) return lay_out_frequencies(plan, std::move(layout), workforce, progress);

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
  const double gradients =
      plan.task == Task::invert
          ? (std::ranges::any_of(plan.stages, &Stage::compare_without_tv) ? 2 : 1) * expected_gradients(plan.stages)
          : (plan.task == Task::migrate ? plan.migration.offsets : count_of(plan.stages));
  const double plain_runs = plan.data && plan.task != Task::model ? 0.0 : 1.0;
  layout.forward_runs = divide_up(shots, layout.ranks) * (plain_runs + gradients * work_of_gradient(plan));
  return layout;
}

std::string result_name(Task task) {
  constexpr std::array names = {"data.h5", "gradient.h5", "model.h5", "image.h5"};
  return names.at(static_cast<std::size_t>(task));
}

Outcome execute(const Plan& plan, const Layout& layout, Workforce& workforce, Progress& progress,
                const std::filesystem::path& result_file, Journal& journal) {
  if (plan.in_frequency()) return execute_frequencies(plan, layout, workforce, progress, result_file, journal);
  return Execution(plan, layout, workforce, progress).run(result_file, journal);
}

}  // namespace anisofwi
