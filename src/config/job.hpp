#pragma once

// A job as its file states it: checked for form, but with no other file opened. Each part remembers its place,
// "job.toml:12: model.vp", for messages.

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "config/file_keys.hpp"
#include "core/progress.hpp"
#include "earth/generated.hpp"
#include "inversion/stage.hpp"
#include "inversion/update_rules.hpp"
#include "migration/gathers.hpp"
#include "survey/processing/prepared_records.hpp"

namespace anisofwi {

struct FieldSpec {
  /// The field of that name in the section's file or built-in model.
  struct FromSection {};
  struct File {
    std::filesystem::path path;
    ArrayLayout layout;
    bool is_scaled = false;  ///< By the job, which then decides the unit.
  };
  /// Linear in depth; a constant is a ramp too.
  struct Ramp {
    double top;
    double bottom;
  };
  struct VpRatio {
    double ratio;
  };
  struct Gardner {};

  std::string place;
  std::variant<FromSection, File, Ramp, VpRatio, Gardner> source;
  double scale = 0.0;
  double add = 0.0;
  double smooth = 0.0;
};

struct ModelSpec {
  std::string place;
  std::optional<std::filesystem::path> file;
  std::optional<GeneratedModel> builtin;
  std::map<Property, FieldSpec> fields;
  double smooth = 0.0;
};

struct PositionsSpec {
  std::string place;
  std::variant<std::vector<Point>, std::filesystem::path> source;
  bool has_y = false;  ///< Of points.
};

struct SurveySpec {
  std::string place;
  std::optional<PositionsSpec> sources;
  std::optional<PositionsSpec> receivers;
  bool streamer = false;
  std::optional<Mechanism> mechanism;
  std::vector<Component> record;
  std::optional<double> duration;
  std::optional<double> dt;
  std::vector<double> frequencies;
  double noise = 0.0;  ///< Added to simulated data, as a share of their RMS.
};

struct WaveletSpec {
  struct Ricker {
    double frequency;
    double delay;
  };
  struct Spike {};
  struct File {
    std::filesystem::path path;
    std::optional<double> dt;
  };
  std::string place;
  std::variant<Ricker, Spike, File> source;
  WaveletEstimate estimate = WaveletEstimate::none;
  std::optional<double> length{};  ///< Of an estimated one, in s.
};

/// [processing], as the job states it.
struct ProcessingSpec {
  std::string place;
  Band band;
  Processing weights;  ///< A negative taper stands for the default.
  SpreadingKind spreading = SpreadingKind::none;
  std::optional<double> spreading_velocity;
  std::optional<double> source_time;
  bool balance = false;
  std::map<Component, double> component_weights{};
};

struct MigrationSpec {
  std::string place;
  MigrationOptions options;
  std::vector<double> frequencies;
};

struct WellSpec {
  std::string place;
  std::filesystem::path file;
  double x;
  std::optional<double> y;
  std::optional<double> error{};  ///< With it, the log is data.
  std::optional<double> z{};      ///< Where the log's depth is 0.
};

enum class Workflow : std::uint8_t { velocity, anisotropy };

inline constexpr Names<Workflow, 2> workflow_names{"workflow", {"velocity", "anisotropy"}};

struct StageSpec {
  std::string place;
  Stage stage;
};

struct JobSpec {
  std::string name;  ///< The job file's, in messages and titles.
  std::string text;
  std::vector<std::string> overrides;
  std::map<std::string, std::string> keys;  ///< Every value, after the overrides.

  std::vector<std::string> warnings;  ///< Of keys that have no effect.
  Physics physics;
  std::string grid_place;
  ArrayLayout grid;  ///< Its axes, as far as they are stated.
  bool free_surface = false;
  ModelSpec model;
  std::optional<ModelSpec> truth;
  SurveySpec survey;
  WaveletSpec wavelet;
  std::optional<DataSpec> data;
  ProcessingSpec processing;
  MigrationSpec migration;
  std::vector<WellSpec> wells;
  std::string bounds_place;
  std::map<Property, Interval> bounds;
  std::vector<StageSpec> stages;
  std::optional<Workflow> workflow;  ///< In place of stages.
  std::string workflow_place;
  std::vector<std::string> workflow_overrides;  ///< Those of `stage` keys, which change the workflow's stages.
  int first_stage = 0;                          ///< A gradient is that of this one.
  std::optional<int> uncertainty_samples;
  Stage plain_stage;  ///< With the job's processing, and every key at its default.
};

/// Parses a job. Paths in it are relative to `directory`, and each override is "key=value".
JobSpec parse_job(const std::string& name, const std::string& text, const std::filesystem::path& directory,
                  const std::vector<std::string>& overrides);

/// The stages that a workflow has written out for a job. Any overrides of them change `text` too.
std::vector<StageSpec> parse_workflow_stages(std::string& text, JobSpec job, Progress& progress);

}  // namespace anisofwi
