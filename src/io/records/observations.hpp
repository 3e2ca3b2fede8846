#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/records/defects.hpp"
#include "io/records/record_file.hpp"
#include "survey/records.hpp"

namespace anisofwi {

/// What is done with traces that show a recorder's defect. Those that are kept are not looked for.
enum class SuspectUse : std::uint8_t { warn, drop, keep };

inline constexpr Names<SuspectUse, 3> suspect_use_names{"use of suspect traces", {"warn", "drop", "keep"}};

/// Factors on single components: by name, or one for each in their order.
struct ComponentScales {
  std::map<Component, double> named{};
  std::vector<double> listed{};
};

/// Files of records as a job needs them: one shot for each source position, one sample interval, and every component
/// at every receiver. Only the geometry is held; samples are read, resampled and stacked when a shot is asked for.
class Observations final : public RecordSource {
 public:
  enum class Purpose : std::uint8_t {
    fitting,   ///< Every trace is read once, to drop those that hold nothing and find defects. Gains are evened out.
    geometry,  ///< The same, by the headers alone.
    copying    ///< Samples stay as they are stored. A trace that is missing, or flagged as dead, is zero.
  };

  struct Request {
    Purpose purpose = Purpose::fitting;
    std::vector<Component> components = {};  ///< If empty, those that every shot has; or any, when copying.
    double duration = HUGE_VAL;              ///< Later samples are left out.
    std::optional<double> step = {};         ///< By default the longest of the files'.
    bool stack = true;                       ///< Average the shots at one position.
    double scale = 1.0;
    ComponentScales scales = {};
    bool conjugate = false;  ///< For spectra.
    bool removes_mean = false;
    std::optional<double> tolerance = {};  ///< Of positions. By default it follows from their spacing.
    SuspectUse suspects = SuspectUse::warn;
    std::function<bool(const Point& source, const Point& receiver)> is_fitted = {};  ///< No other trace is suspect.
  };

  /// What was done to the traces of the wanted components.
  struct Tally {
    std::size_t traces = 0;
    std::size_t dead = 0;  ///< Flagged so, or constant throughout.
    std::size_t not_finite = 0;
    std::size_t suspect = 0;     ///< Dropped for a defect.
    std::size_t incomplete = 0;  ///< Sound, but their receiver lacks another component.
    std::size_t stored_shots = 0;
    std::size_t source_positions = 0;
    std::size_t merged_shots = 0;  ///< Added to an earlier one.
    std::size_t empty_shots = 0;
    std::size_t resampled_shots = 0;
    bool all_constant = false;         ///< Then they stand in for data, and none is dropped.
    std::vector<std::string> defects;  ///< A warning for each kind.
    std::string first_drop;            ///< The place of the first trace that is dead or not finite.

    [[nodiscard]] std::size_t dropped() const { return dead + not_finite + suspect + incomplete; }
  };

  /// Refuses files of which nothing is left.
  Observations(std::vector<RecordFile> files, Request request);

  [[nodiscard]] const std::vector<Shot>& shots() const { return shots_; }
  [[nodiscard]] const std::vector<Component>& components() const { return request_.components; }
  /// If there are any, records are spectra at these.
  [[nodiscard]] const std::vector<double>& frequencies() const { return files_.front().frequencies; }
  /// The source that the first file was simulated with, if it says.
  [[nodiscard]] const std::optional<Mechanism>& mechanism() const { return files_.front().mechanism; }
  [[nodiscard]] const Tally& tally() const { return tally_; }
  /// The recorder's gain that the samples lack.
  [[nodiscard]] float unit_gain() const { return unit_gain_; }
  /// That of the first stored shot that went into it.
  [[nodiscard]] std::string place(int shot) const;
  [[nodiscard]] Record read(int shot) const override;

 private:
  enum class Health : std::uint8_t { sound, zero, unusable, stuck };
  /// A stored shot, and for each of its channels the trace of the record that it goes into, or −1.
  struct Part {
    int file;
    int shot;
    std::vector<Component> components;
    std::vector<int> targets;
    std::vector<Health> health{};
    std::vector<int> examined{};  ///< The channels that were searched for defects, in that order.
  };
  using Gather = std::vector<Part>;

  [[nodiscard]] const StoredShot& stored(const Part& part) const { return files_[part.file].shots[part.shot]; }
  [[nodiscard]] static std::vector<Component> components_in(const Gather& gather);
  [[nodiscard]] bool is_copying() const { return request_.purpose == Purpose::copying; }
  [[nodiscard]] int index_of(const StoredTrace& channel) const;
  [[nodiscard]] TimeAxis used_axis(const Part& part) const;
  [[nodiscard]] TimeAxis common_axis(const Gather& gather) const;
  [[nodiscard]] bool belongs(const Part& part, const Gather& gather) const;

  [[nodiscard]] std::vector<float> samples_of(const Part& part) const;

  void choose_step();
  std::vector<Gather> gather_by_position();
  void choose_components(const std::vector<Gather>& gathers);
  void choose_scales();
  void screen(std::vector<Gather>& gathers);
  void screen_shot(Part& part, DefectFinder& finder);
  void examine(Part& part, std::span<const float> values, DefectFinder& finder) const;
  void settle_suspects(std::vector<Gather>& gathers, const std::vector<Flaw>& flaws);
  void drop(Part& part, std::size_t channel, std::size_t& counter);
  void add_shot(Gather gather);

  std::vector<RecordFile> files_;
  Request request_;
  double tolerance_;
  std::vector<double> scales_;
  double step_ = 0.0;
  float unit_gain_ = 0.0F;
  std::vector<Gather> gathers_;
  std::vector<Shot> shots_;
  Tally tally_;
};

}  // namespace anisofwi
