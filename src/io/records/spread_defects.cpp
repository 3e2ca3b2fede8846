#include "io/records/spread_defects.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numeric>
#include <tuple>

#include "core/vectors.hpp"
#include "io/records/trace_shape.hpp"

namespace anisofwi {
namespace {

/// Focusing and coupling make a trace up to 4 times as loud as the louder of its neighbours. At one frequency,
/// interference adds to that.
constexpr double loud_ratio = 7.0;
constexpr double loud_ratio_at_one_frequency = 20.0;

class SpreadJudge {
 public:
  explicit SpreadJudge(const ReceiverSpread& spread) : spread_(spread), count_(count_of(spread.traces)) {
    for (const SpreadTrace& trace : spread.traces) {
      double rms = 0.0;
      if (in_time()) {
        rms = shapes_.emplace_back(trace.samples).rms();
      } else {
        for (const double part : trace.samples) rms += square(part);
        rms = std::sqrt(rms / count_of(trace.samples));
      }
      traces().push_back({{}, {rms * std::abs(trace.gain), distance_between(spread.source, trace.position)}});
    }
    sort_traces();
  }

  SpreadVerdict judge() && {
    std::vector<double> sizes;
    for (const SpreadVerdict::Trace& trace : traces()) sizes.push_back(trace.loudness.size);
    const double floor = 1e-3 * quantile_of(sizes, 0.75);
    find_loud(sizes, floor, in_time() || spread_.frequencies.size() > 3 ? loud_ratio : loud_ratio_at_one_frequency,
              0.0);
    find_loud_runs(sizes);
    find_audible(floor);
    for (int column = 0; column < count_of(spread_.frequencies); ++column) {
      for (int i = 0; i < count_; ++i) sizes[i] = std::sqrt(std::norm(value(i, column)));
      find_loud(sizes, floor, loud_ratio_at_one_frequency, spread_.frequencies[column]);
    }
    if (in_time()) find_own_defects();
    for (int place = 0; place < count_; ++place) {
      const SpreadVerdict::Trace& trace = traces()[along_[place]];
      if (!trace.is_audible || trace.flaw.defect != Defect::none) continue;
      if (in_time() && is_noise(place)) mark(along_[place], Defect::noise, 1.0);
      if (in_time() ? is_reversed(place) : is_reversed_in_phase(place)) mark(along_[place], Defect::reversed, 1.0);
    }
    verdict_.holds_arrivals =
        !in_time() || shapes_[outward_[0]].holds_arrival() || shapes_[outward_[count_ / 2]].holds_arrival();
    return std::move(verdict_);
  }

 private:
  [[nodiscard]] bool in_time() const { return spread_.frequencies.empty(); }
  std::vector<SpreadVerdict::Trace>& traces() { return verdict_.traces; }
  [[nodiscard]] const Loudness& loudness(int i) const { return verdict_.traces[i].loudness; }
  [[nodiscard]] const Point& position(int i) const { return spread_.traces[i].position; }
  [[nodiscard]] std::complex<double> value(int i, int column) const {
    const SpreadTrace& trace = spread_.traces[i];
    return trace.gain * std::complex<double>(trace.samples[product(2, column)], trace.samples[product(2, column) + 1]);
  }

  void mark(int i, Defect defect, double size, double frequency = 0.0) {
    Flaw& flaw = traces()[i].flaw;
    if (size == 0.0 || (flaw.defect != Defect::none && flaw.defect <= defect)) return;
    flaw = {defect, static_cast<float>(std::min(size, 1e30)), static_cast<float>(frequency)};
  }

  /// The line of receivers is the file's order or that of the coordinates, whichever is shorter.
  void sort_traces() {
    along_.resize(count_);
    std::iota(along_.begin(), along_.end(), 0);
    outward_ = along_;
    std::ranges::stable_sort(outward_, {}, [&](int i) { return loudness(i).distance; });
    std::vector<int> sorted = along_;
    std::ranges::stable_sort(sorted, {}, [&](int i) { return std::tie(position(i).x, position(i).y, position(i).z); });
    const auto length = [&](const std::vector<int>& order) {
      double sum = 0.0;
      for (int k = 1; k < count_; ++k) sum += distance_between(position(order[k - 1]), position(order[k]));
      return sum;
    };
    if (length(sorted) < length(along_)) along_ = std::move(sorted);
    std::vector<double> gaps = {0.0};
    for (int k = 1; k < count_; ++k) gaps.push_back(distance_between(position(along_[k - 1]), position(along_[k])));
    spacing_ = quantile_of(std::move(gaps), 0.6);
  }

  void find_audible(double floor) {
    for (const SpreadVerdict::Trace& trace : traces()) {
      if (trace.flaw.defect == Defect::none) floor = std::max(floor, 1e-4 * trace.loudness.size);
    }
    for (SpreadVerdict::Trace& trace : traces()) trace.is_audible = trace.loudness.size > floor;
  }

  /// What the louder of these traces allow for trace `i`. Two of them may be defective as well.
  [[nodiscard]] double allowed_by(const std::vector<int>& others, int i, const std::vector<double>& sizes) const {
    std::vector<double> allowed;
    for (const int other : others) {
      if (other != i)
        allowed.push_back(Loudness{sizes[other], loudness(other).distance}.allowed_at(loudness(i).distance));
    }
    std::ranges::sort(allowed, std::greater<>());
    return allowed[std::min<std::size_t>((allowed.size() - 1) / 2, 2)];
  }

  [[nodiscard]] std::vector<int> nearest_to(int i) const {
    constexpr int most = 7;  // With itself.
    // Under a free surface, a deep receiver is rightly far louder than a shallow one.
    const auto is_level = [&](int other) {
      const double apart = std::abs(position(other).z - position(i).z);
      return apart <= std::max(3.0 * spacing_, 0.1 * distance_between(position(other), position(i)));
    };
    std::vector<int> order;
    std::ranges::copy_if(along_, std::back_inserter(order), is_level);
    const auto end = order.begin() + std::min(most, count_of(order));
    std::ranges::partial_sort(order, end, {},
                              [&](int other) { return distance_between(position(i), position(other)); });
    return {order.begin(), end};
  }

  /// In a short record, the waves may reach the nearest receivers alone.
  [[nodiscard]] bool waves_pass(int rank) const {
    const TraceShape& own = shapes_[outward_[rank]];
    const bool is_noise = !own.holds_arrival() && !own.is_cut_off();
    const auto beyond = std::span(outward_).subspan(rank + 1, std::min(3, count_ - rank - 1));
    const auto is_reached = [&](int i) {
      return shapes_[i].holds_arrival() && (is_noise || shapes_[i].peak_at() >= own.peak_at() - own.period());
    };
    return 2 * std::ranges::count_if(beyond, is_reached) >= std::ssize(beyond);
  }

  /// How far a trace stands out both from those at its distance, which may lie elsewhere, and from those around it,
  /// which may lie near a nodal plane. Zero if that is less than `ratio`.
  [[nodiscard]] double excess(int rank, const std::vector<double>& sizes, double ratio) const {
    constexpr int window = 9;
    const int i = outward_[rank];
    const auto near = std::span(outward_).subspan(std::clamp(rank - window / 2, 0, std::max(count_ - window, 0)),
                                                  std::min(window, count_));
    if (std::ranges::count_if(near, [&](int other) { return ratio * sizes[other] >= sizes[i]; }) > 3 ||
        sizes[i] <= ratio * allowed_by({near.begin(), near.end()}, i, sizes))
      return 0.0;
    const std::vector<int> around = nearest_to(i);
    if (around.size() < 3) return 0.0;
    const double least = sizes[i] / allowed_by(around, i, sizes);
    const auto [lesser, greater] = std::minmax(sizes[around[1]], sizes[around[2]]);
    const double usual = greater > ratio * lesser ? lesser : std::sqrt(lesser * greater);
    return least > ratio ? std::max(least, sizes[i] / usual) : 0.0;
  }

  void find_loud(const std::vector<double>& sizes, double floor, double ratio, double frequency) {
    constexpr int nearest = 3;
    if (count_ < nearest) return;
    double nearer = 0.0;  // The loudest of the sound traces so far.
    for (int rank = 0; rank < count_; ++rank) {
      const int i = outward_[rank];
      bool counts = sizes[i] > std::max(floor, 0.01 * nearer);
      if (in_time() && shapes_[i].is_cut_off()) counts = counts && rank > 0 && sizes[i] > ratio * nearer;
      if (in_time() && rank < nearest) counts = counts && waves_pass(rank);
      // A spectrum does not show whether the waves die out beyond the nearest receivers.
      const bool may_fade =
          !in_time() && rank < nearest &&
          loudness(outward_[std::min(rank + nearest, count_ - 1)]).distance > 1.5 * loudness(i).distance;
      const double found = counts ? excess(rank, sizes, may_fade ? 3.0 * ratio : ratio) : 0.0;
      mark(i, Defect::loud, found, frequency);
      if (found == 0.0) nearer = std::max(nearer, sizes[i]);
    }
  }

  /// A box of channels with the wrong gain begins and ends with a jump between neighbours, unless the line ends there.
  void find_loud_runs(const std::vector<double>& sizes) {
    constexpr double least_jump = 30.0;
    constexpr int shortest = 4;
    const auto jump = [&](int loud, int quiet, int beyond) {
      if (beyond < 0 || beyond >= count_) return 0.0;
      const int i = along_[loud];
      double least = HUGE_VAL;
      for (const int other : {along_[quiet], along_[beyond]}) {
        const bool is_sound = !in_time() || shapes_[other].holds_arrival();
        if (!is_sound || distance_between(position(i), position(other)) > 3.0 * spacing_) return 0.0;
        least = std::min(least, sizes[i] / loudness(other).allowed_at(loudness(i).distance));
      }
      // One loud trace near the line's end is no box. A box may hold one trace on a nodal plane.
      int loud_traces = 0;
      for (int step = 0; step < shortest; ++step) {
        const int place = loud + step * (loud - quiet);
        if (place < 0 || place >= count_) break;
        const int inner = along_[place];
        loud_traces += sizes[inner] > loud_ratio * loudness(along_[quiet]).allowed_at(loudness(inner).distance) ? 1 : 0;
      }
      if (loud_traces < shortest - 1) return 0.0;
      // Where a wave dies out, the quiet traces differ as much from each other.
      const auto [lesser, greater] = std::minmax(sizes[along_[quiet]], sizes[along_[beyond]]);
      return least > least_jump && greater < 3.0 * lesser ? least : 0.0;
    };
    int first = 0;
    double size = 0.0;
    for (int k = 0; k < count_; ++k) {
      if (const double rise = jump(k, k - 1, k - 2); rise > 0.0) std::tie(first, size) = std::pair(k, rise);
      const double fall = jump(k, k + 1, k + 2);
      if (fall == 0.0 && (k + 1 < count_ || size == 0.0)) continue;
      const bool is_bounded = size > 0.0 || first == 0;
      for (int place = first; is_bounded && k - first + 1 >= shortest && 2 * (k - first) < count_ && place <= k;
           ++place)
        mark(along_[place], Defect::loud, std::max(size, fall));
      std::tie(first, size) = std::pair(k + 1, 0.0);
    }
  }

  void find_own_defects() {
    constexpr std::array mains = {50.0, 60.0};
    std::size_t length = spread_.traces.front().samples.size();
    for (const SpreadTrace& trace : spread_.traces) length = std::min(length, trace.samples.size());
    for (const double frequency : mains) {
      const std::vector<std::complex<float>> phasors = hum_phasors(frequency, length, spread_.step);
      for (int i = 0; i < count_; ++i) {
        if (traces()[i].is_audible) mark(i, Defect::hum, shapes_[i].hum(phasors), frequency);
      }
    }
    const double usual = loudness(outward_[count_ / 2]).size;
    for (int i = 0; i < count_; ++i) {
      const double level = std::abs(spread_.traces[i].gain * spread_.traces[i].samples.front());
      if (traces()[i].is_audible || level > usual) mark(i, Defect::offset, shapes_[i].offset());
      if (!traces()[i].is_audible) continue;
      mark(i, Defect::spike, shapes_[i].spike());
      mark(i, Defect::clipped, shapes_[i].clipped());
    }
  }

  /// Whether each of these traces is on the same side of the source along every axis, or level with it.
  [[nodiscard]] bool are_on_one_side(std::span<const int> some) const {
    return std::ranges::all_of(std::array{&Point::x, &Point::y, &Point::z}, [&](const double Point::* axis) {
      const auto side = [&](int i) {
        const double along = position(i).*axis - spread_.source.*axis;
        return std::abs(along) <= spread_.tolerance ? 0 : (along < 0.0 ? -1 : 1);
      };
      return std::ranges::all_of(some, [&](int i) { return side(i) == side(some.front()); });
    });
  }

  [[nodiscard]] bool is_noise(int place) const {
    if (count_ < 3) return false;
    const auto three = std::span(along_).subspan(std::clamp(place - 1, 0, count_ - 3), 3);
    const int i = along_[place];
    const auto is_beside = [&](int other) { return other == i || shapes_[i].is_noise_beside(shapes_[other]); };
    if (!std::ranges::all_of(three, is_beside)) return false;
    // Ambient noise alone is rightly all that there is on a nodal plane, or where no wave has come yet.
    if (i == three[1] && are_on_one_side(three)) return true;
    return std::ranges::all_of(three, [&](int other) {
      return other == i || loudness(i).size > 2.5 * shapes_[other].noise_floor() * std::abs(spread_.traces[other].gain);
    });
  }

  /// Five neighbours of one strength, none of them defective, around a place on the line; or none. A sign that changes
  /// across a nodal plane does so once, and the traces grow weak toward it.
  [[nodiscard]] std::span<const int> even_run(int place, double widest_ratio) const {
    constexpr int length = 5;
    if (count_ < length) return {};
    const auto run = std::span(along_).subspan(std::clamp(place - length / 2, 0, count_ - length), length);
    for (int k = 0; k < length; ++k) {
      const SpreadVerdict::Trace& trace = verdict_.traces[run[k]];
      if (!trace.is_audible || trace.flaw.defect != Defect::none) return {};
      const double ratio = k > 0 ? trace.loudness.size / loudness(run[k - 1]).size : 1.0;
      if (ratio > widest_ratio || ratio * widest_ratio < 1.0) return {};
    }
    const int i = along_[place];
    const bool is_at_end = i == run.front() || i == run.back();
    return is_at_end && !are_on_one_side(run) ? std::span<const int>() : run;
  }

  /// Its two links to its neighbours are negative and the next ones positive, at lags that continue each other.
  [[nodiscard]] bool is_reversed(int place) const {
    constexpr double least_likeness = 0.85;
    const int i = along_[place];
    const std::span<const int> run = even_run(place, 2.0);
    const auto sign = [&](int a, int b) { return spread_.traces[a].gain * spread_.traces[b].gain < 0.0 ? -1.0 : 1.0; };
    for (std::size_t k = 1; k < run.size(); ++k) {
      const bool leans = shapes_[run[k - 1]].leans_against(shapes_[run[k]]) == (sign(run[k - 1], run[k]) > 0.0);
      if (leans != (run[k - 1] == i || run[k] == i)) return false;
    }
    double last_lag = 0.0;
    for (std::size_t k = 1; k < run.size(); ++k) {
      const auto [correlation, lag] = shapes_[run[k - 1]].likeness(shapes_[run[k]]);
      const double expected = run[k - 1] == i || run[k] == i ? -1.0 : 1.0;
      if (expected * sign(run[k - 1], run[k]) * correlation < least_likeness) return false;
      if (k > 1 && std::abs(lag - last_lag) > 0.25 * shapes_[i].period()) return false;
      last_lag = lag;
    }
    return !run.empty();
  }

  /// The steps of phase from trace to trace are alike at most frequencies, once it is turned.
  [[nodiscard]] bool is_reversed_in_phase(int place) const {
    const std::span<const int> run = even_run(place, 1.4);
    const int i = along_[place];
    if (run.empty() || (spread_.frequencies.size() < 3 && i != run[2])) return false;
    const auto turned = [&](int k, int column) { return (run[k] == i ? -1.0 : 1.0) * value(run[k], column); };
    const auto bend = [&](int k, int column) {
      return turned(k - 1, column) * turned(k + 1, column) * std::conj(square(turned(k, column)));
    };
    for (int k = 1; k < 4; ++k) {
      double straight = 0.0;
      for (int column = 0; column < count_of(spread_.frequencies); ++column) {
        const std::complex<double> change = bend(k, column);
        if (const double size = std::sqrt(std::norm(change)); size > 0.0) straight += change.real() / size;
      }
      if (!(straight > 0.9 * count_of(spread_.frequencies))) return false;
    }
    return true;
  }

  const ReceiverSpread& spread_;
  int count_;
  double spacing_ = 0.0;  ///< The usual one of the receivers.
  std::vector<TraceShape> shapes_;
  std::vector<int> along_;    ///< The traces along the line of receivers.
  std::vector<int> outward_;  ///< The same, by their distance from the source.
  SpreadVerdict verdict_;
};

}  // namespace

double Loudness::allowed_at(double other_distance) const {
  // The near field falls with the square of the distance. A receiver at the source is given 1000 times.
  if (other_distance >= distance) return size;
  return size * square(distance / std::max(other_distance, 0.03 * distance));
}

SpreadVerdict judge_spread(const ReceiverSpread& spread) {
  return SpreadJudge(spread).judge();
}

}  // namespace anisofwi
