#include "modelling/modelling.hpp"

#include <algorithm>
#include <array>
#include <mutex>

#include "core/stopwatch.hpp"
#include "core/with_value.hpp"
#include "misfit/band_misfit.hpp"
#include "modelling/time/survey_fit.hpp"
#include "survey/records.hpp"

namespace anisofwi {
namespace {

/// What the host holds besides the shots' own needs: simulated data, and each worker's records in double precision.
double held_in_time(const Dataset& dataset, const Needs& needs, const Workforce& workforce) {
  const Survey& survey = dataset.survey;
  const int own_shots = divide_up(count_of(survey.shots), workforce.communicator.size());
  double per_worker = 0.0;
  for (const Objective& objective : needs.objectives)
    per_worker = std::max(per_worker, SurveyFit::host_bytes(survey, dataset.estimation, objective));
  const int simulated = needs.objectives.empty() || dataset.records ? 0 : own_shots;
  const std::size_t records =
      product(sizeof(float), simulated, survey.components.size(), survey.most_receivers(), survey.most_samples());
  return needs.host_bytes + static_cast<double>(records) +
         std::min(count_of(workforce.devices), own_shots) * per_worker;
}

Samples in_band(Record record, const Shot& shot, const Band& band) {
  record = filtered(std::move(record), shot.time, band);
  return {record.begin(), record.end()};
}

class TimeModelling final : public Modelling {
 public:
  TimeModelling(const Dataset& data, Needs needs, Workforce& workers, Progress& progress)
      : Modelling(data, workers),
        survey_(dataset.survey),
        needs_(std::move(needs)),
        communicator_(workforce.communicator),
        make_physics_(std::get<InTime>(dataset.physics.operators)(dataset)),
        runner_(make_physics_, survey_, workforce, progress, held_in_time(dataset, needs_, workforce)),
        own_shots_(workforce.own_share(count_of(survey_.shots))),
        simulated_(survey_.shots.size()),
        fit_(runner_, survey_, observed(), communicator_, dataset.estimation) {}

  void lay_out(Layout& layout) override {
    const std::unique_ptr<TimePhysics> physics = make_physics_(dataset.model);
    layout.nodes = physics->nodes();
    layout.scheme = physics->describe();
    layout.time = physics->time();
    layout.transforms_per_step = physics->transforms_per_step();
    const auto widest = std::ranges::max_element(needs_.objectives, {}, [&](const Objective& objective) {
      return objective.band.padded_length(survey_.longest_axis());
    });
    runner_.forecast(*physics, needs_.objectives.empty() ? nullptr : &widest->band, needs_.imaging, layout);
    const std::vector<int> sampled = survey_.sample_of_shots(8);
    for (const int shot : sampled) layout.updates_per_work += physics->node_updates(shot) / count_of(sampled);
    updates_per_run_ = layout.updates_per_work * count_of(survey_.shots);
    runs_of_gradient_ = layout.forward_runs + 1.0;
  }

  [[nodiscard]] double work(const Objective& objective, int adjoint_runs) const override {
    const double runs = adjoint_runs == 0 ? 1.0
                                          : adjoint_runs * (1.0 + ShotRunner::adjoint_work) +
                                                SurveyFit::extra_runs(dataset.estimation, objective, true);
    return divide_up(count_of(survey_.shots), communicator_.size()) * runs;
  }

  [[nodiscard]] double linear_work(const Objective& /*objective*/, bool scatters) const override {
    return divide_up(count_of(survey_.shots), communicator_.size()) *
           ((scatters ? 2.0 : 1.0) + ShotRunner::adjoint_work);
  }

  std::unique_ptr<Jacobian> linearise(const Model& model, const Objective& objective) override {
    return std::make_unique<TimeJacobian>(*this, model, objective);
  }

  [[nodiscard]] Dataset dataset_on(Model start) const override {
    return {{dataset.physics, std::move(start), survey_, dataset.wavelet, dataset.free_surface},
            std::make_unique<BorrowedRecords>(observed()),
            {},
            dataset.estimation};
  }

  void simulate(const Model& model, const Deliver& deliver) override {
    measured(1.0, [&] {
      if (communicator_.size() == 1) return simulate_with_noise(model, own_shots_, deliver);
      simulate_through_root(model, deliver);
    });
  }

  void observe(const Model& truth) override {
    measured(1.0, [&] { simulate_and_keep(truth, own_shots_); });
  }

  Evaluation evaluate(const Model& model, const Objective& objective, const Imaging& imaging) override {
    Evaluation evaluation;
    const int extra_runs = SurveyFit::extra_runs(dataset.estimation, objective, imaging.gradient);
    measured((imaging.gradient ? runs_of_gradient_ : 1.0) + extra_runs,
             [&] { evaluation = fit_.evaluate(model, objective, imaging); });
    if (imaging.illumination) illumination_ = evaluation.sensitivity.illumination;
    return evaluation;
  }

  SkipCount count_skips(const Model& model, const Objective& objective) override {
    const std::vector<int> sampled = survey_.sample_of_shots(most_sampled_shots);
    std::vector<int> own;
    std::ranges::set_intersection(sampled, own_shots_, std::back_inserter(own));
    std::mutex mutex;
    std::array<double, 2> sums{};
    const auto count = [&](int number, Record record) {
      const SkipCount found = skips_of(number, std::move(record), objective);
      const std::scoped_lock lock(mutex);
      sums = {sums[0] + found.skipped, sums[1] + found.traces};
    };
    measured(1.0 * count_of(sampled) / count_of(survey_.shots), [&] { runner_.simulate(model, own, count); });
    communicator_.sum(sums);
    return {sums[0], sums[1]};
  }

  TraceSample sample_during(const Objective& objective, const std::function<void()>& run) override {
    TraceSample sample = choose_traces(survey_, objective.processing);
    const auto take = [&](int number, const Record& predicted) {
      const Record data = observed().read(number);
      const Shot& shot = survey_.shots[number];
      for (SampledTrace& trace : sample.traces) {
        if (trace.shot != number) continue;
        const std::size_t first =
            product(trace.component * count_of(shot.receivers) + trace.receiver, shot.time.samples);
        trace.predicted.assign(&predicted[first], &predicted[first] + shot.time.samples);
        trace.observed.assign(&data[first], &data[first] + shot.time.samples);
      }
    };
    with_value(runner_.tap, {survey_.sample_of_shots(most_sampled_shots), take}, run);
    share_among_processes(sample);
    return sample;
  }

  /// That which last scaled a gradient.
  Field illumination(const Model& /*model*/, const Objective& /*objective*/) override {
    return std::move(illumination_);
  }

  EstimatedWavelet estimate_wavelet(const Model& model, const Objective& objective) override {
    source_ = source_filters(model, objective);
    return wavelet_in_time(dataset.wavelet, source_, objective.band, survey_.shots.front().time.step);
  }

  /// Each image takes a run of its own.
  AdjointImages migrate(const Model& model, const Objective& objective, int count,
                        const AdjointSource& source) override {
    AdjointImages result;
    result.images.reserve(product(count, model.grid.size()));
    for (int index = 0; index < count; ++index) {
      const HostMisfit inject = [&](int number, Samples& predicted, const Samples& data) {
        const Shot& shot = survey_.shots[number];
        const int length = shot.time.samples;
        const ShotFit fit = fit_.fit_of(number, objective, data);
        predicted = fit.weighted(source_.taps.convolve(source_.of(number), predicted, length));
        predicted = fit.weighted(source(index, shot, length, predicted, fit.weighted(data)));
        predicted = source_.taps.correlate(source_.of(number), predicted, length);
        return 0.0;
      };
      Imaging imaging = needs_.imaging;
      imaging.illumination = index == 0;
      Sensitivity found;
      measured(runs_of_gradient_,
               [&] { found = runner_.evaluate(model, observed(), objective.band, imaging, inject).sensitivity; });
      if (index == 0) result.illumination = std::move(found.illumination);
      std::ranges::copy(times(std::move(found.gradient.at(Property::vp)), model.stored.at(Property::vp)),
                        std::back_inserter(result.images));
    }
    return result;
  }

  ExampleShot example(const Model& final_model, const Objective& objective) override {
    const SourceFilters at_start = source_filters(dataset.model, objective);
    ExampleShot result;
    if (!communicator_.is_root()) return result;
    result.shot = own_shots_[own_shots_.size() / 2];
    const Shot& shot = survey_.shots[result.shot];
    const Samples data = in_band(observed().read(result.shot), shot, objective.band);
    const ShotFit fit = fit_.fit_of(result.shot, objective, data);
    const auto shown = [&](Samples record) {
      record = fit.weighted(std::move(record));
      return Record(record.begin(), record.end());
    };
    result.observed = shown(data);
    const auto predict = [&](const Model& model, const SourceFilters& source, Record& into) {
      runner_.simulate(model, {&result.shot, 1}, [&](int number, Record record) {
        const Samples simulated = in_band(std::move(record), shot, objective.band);
        into = shown(source.taps.convolve(source.of(number), simulated, shot.time.samples));
      });
    };
    predict(dataset.model, at_start, result.start);
    predict(final_model, source_, result.final);
    return result;
  }

 private:
  /// Only a shot's own process has its traces, so one sum gives all of them to every process.
  void share_among_processes(TraceSample& sample) {
    std::vector<Samples*> traces;
    Samples all;
    for (SampledTrace& trace : sample.traces) {
      for (Samples* values : {&trace.predicted, &trace.observed}) {
        values->resize(survey_.shots[trace.shot].time.samples);
        all.insert(all.end(), values->begin(), values->end());
        traces.push_back(values);
      }
    }
    communicator_.sum(all);
    auto next = all.begin();
    for (Samples* values : traces) next = std::ranges::copy_n(next, std::ssize(*values), values->begin()).in;
  }

  class TimeJacobian final : public Jacobian {
   public:
    TimeJacobian(TimeModelling& owner, Model model, Objective objective)
        : owner_(owner),
          model_(std::move(model)),
          objective_(std::move(objective)),
          source_(owner.source_filters(model_, objective_)) {
      objective_.kernel = VelocityImage::exact;
    }

   private:
    Gradient run(const Run& run) override {
      objective_.misfit = custom_misfit([&](const ShotPair& pair) {
        run.on_traces(pair);
        return 0.0;
      });
      const HostMisfit on_host = [&](int shot, Samples& traces, const Samples& data) {
        const int length = owner_.survey_.shots[shot].time.samples;
        traces = source_.taps.convolve(source_.of(shot), traces, length);
        owner_.fit_.fit_of(shot, objective_, data).measure(traces);
        traces = source_.taps.correlate(source_.of(shot), traces, length);
        return 0.0;
      };
      Imaging imaging = imaging_for(objective_, objective_.update);
      imaging.scatters = run.change != nullptr;
      Evaluation found;
      owner_.measured((run.goes_back ? owner_.runs_of_gradient_ : 1.0) + (imaging.scatters ? 1.0 : 0.0), [&] {
        found = owner_.runner_.evaluate(model_, owner_.observed(), objective_.band, imaging, on_host,
                                        {run.change, run.goes_back, run.on_part});
      });
      return std::move(found.sensitivity.gradient);
    }

    TimeModelling& owner_;
    Model model_;
    Objective objective_;
    SourceFilters source_;
  };

  /// Counts the time and work of some runs of the whole survey.
  template <class Work>
  void measured(double runs, const Work& work) {
    const Stopwatch stopwatch;
    work();
    seconds_in_time_loops += stopwatch.seconds();
    node_updates += runs * updates_per_run_;
  }

  void simulate_with_noise(const Model& model, std::span<const int> shots, const Deliver& deliver) {
    runner_.simulate(model, shots, [&](int shot, Record record) {
      add_noise(std::span(record), dataset.noise, shot, survey_.components);
      deliver(shot, std::move(record));
    });
  }

  void simulate_and_keep(const Model& model, std::span<const int> shots) {
    simulate_with_noise(model, shots, [&](int shot, Record record) { simulated_.store(shot, std::move(record)); });
  }

  /// Only the root writes, so the processes take a few batches each at a time and send it the records.
  void simulate_through_root(const Model& model, const Deliver& deliver) {
    constexpr int shots_per_round = 64;  // The same in every process, whatever its devices.
    const int shots = count_of(dataset.survey.shots);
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
    return dataset.records ? *dataset.records : static_cast<const RecordSource&>(simulated_);
  }

  SourceFilters source_filters(const Model& model, const Objective& objective) {
    SourceFilters source;
    if (dataset.estimation.kind != WaveletEstimate::none)
      measured(1.0, [&] { source = fit_.estimate(model, objective); });
    return source;
  }

  /// An estimated wavelet is the shot's own here, which takes no run of the others.
  [[nodiscard]] SkipCount skips_of(int number, Record record, const Objective& objective) const {
    const Shot& shot = survey_.shots[number];
    const Samples data = in_band(observed().read(number), shot, objective.band);
    Samples predicted = in_band(std::move(record), shot, objective.band);
    const ShotFit fit = fit_.fit_of(number, objective, data);
    if (dataset.estimation.kind != WaveletEstimate::none) {
      const Taps taps(dataset.estimation, objective.band, shot.time.step);
      predicted = taps.convolve(best_filter(taps, {&fit, 1}, {&predicted, 1}).values(), predicted, shot.time.samples);
    }
    return anisofwi::count_skips(fit.weighted(std::move(predicted)), fit.weighted(data), shot.time.samples);
  }

  const Survey& survey_;
  Needs needs_;
  Communicator& communicator_;
  PhysicsFactory make_physics_;
  ShotRunner runner_;
  std::vector<int> own_shots_;
  RecordsInMemory simulated_;
  SurveyFit fit_;
  SourceFilters source_;
  Field illumination_;
  double updates_per_run_ = 0.0;
  double runs_of_gradient_ = 2.0;
};

}  // namespace

std::unique_ptr<Modelling> make_time_modelling(const Dataset& dataset, Needs needs, Workforce& workforce,
                                               Progress& progress) {
  return std::make_unique<TimeModelling>(dataset, std::move(needs), workforce, progress);
}

}  // namespace anisofwi
