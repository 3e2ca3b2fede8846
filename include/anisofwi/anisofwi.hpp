#pragma once

// The public interface of the library: each command of the program, as a function. All throw InputError for bad input
// and RunError for a failure while running. Messages and progress go to standard error, unless the options take them.
// Under MPI every process makes the same calls. A process may fork between calls, and both may go on.

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "anisofwi/arrays.hpp"
#include "anisofwi/error.hpp"

#pragma GCC visibility push(default)
namespace anisofwi {

/// "0.1.0"
std::string version();

struct JobSpec;

/// A parsed job. Each override is "key=value", as for --set.
class Job {
 public:
  static Job from_file(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});
  /// Paths in the TOML text are relative to `directory`.
  static Job from_text(const std::string& text, const std::filesystem::path& directory = {},
                       const std::vector<std::string>& overrides = {});
  /// A built-in job that needs no files. An empty name stands for the default.
  static Job demo(const std::string& name = {}, const std::vector<std::string>& overrides = {});
  static std::vector<std::string> demo_names();
  /// A commented job for "elastic", "pseudo-analytic" or "helmholtz", which runs as it is.
  static Job starter(const std::string& physics);

  /// The TOML, without the overrides.
  [[nodiscard]] std::string text() const;

 private:
  friend const JobSpec& spec_of(const Job& job);
  explicit Job(std::shared_ptr<const JobSpec> spec);

  std::shared_ptr<const JobSpec> spec_;
};

/// Where and how to run. Later releases may add members at the end.
struct Options {
  /// The folder for the results. If empty, a new one under runs/.
  std::filesystem::path out;
  /// "auto", "cpu", "cuda", or a list of GPUs such as "cuda:0,1".
  std::string device = "auto";
  /// Zero stands for all that the process may use.
  int threads = 0;
  /// A limit such as "4GB", for this process and for each GPU. If empty, what is free.
  std::string memory;
  /// Print only warnings.
  bool quiet = false;
  /// Replace a result that is already in `out`.
  bool overwrite = false;
  /// For `invert`: go on from the checkpoint in `out`, or in the latest folder of this job under runs/.
  bool resume = false;
  /// For `invert`, in the calling thread. What it throws ends the run, and leaves the last checkpoint.
  std::function<void(const Iteration&)> on_iteration{};
  /// For `gradient`, `invert` and Problem: takes the place of every stage's misfit. The stages must be FWI, with no
  /// prior.
  MisfitFunction misfit{};
  /// Takes each warning in the place of standard error, in the calling thread. What it throws ends the call.
  std::function<void(const std::string&)> on_warning{};
  /// Takes the text of notes and progress in the place of standard error, from any thread, one at a time. What it
  /// throws ends the call.
  std::function<void(const std::string&)> on_text{};
  /// The width of the terminal that shows that text. If zero, progress is a plain line now and then, and no bar.
  int terminal_columns = 0;
  /// Under MPI: this process makes the call by itself, as for a file of its own.
  bool alone = false;
};

/// What a run found. Under MPI, only rank 0 has `directory` and `summary`.
struct Result {
  std::filesystem::path directory;
  /// The text of summary.json.
  std::string summary;
  std::optional<double> misfit_start;
  std::optional<double> misfit;
  /// With [truth]: the relative L2 error of each field, before and after an inversion.
  std::map<std::string, double> error_start;
  std::map<std::string, double> error;
};

/// Simulates the survey in [model], and writes data.h5.
Result model(const Job& job, const Options& options = {});
/// Computes the misfit and gradient of the first stage at [model], and writes gradient.h5.
Result gradient(const Job& job, const Options& options = {});
/// Runs the stages in order, and writes model.h5.
Result invert(const Job& job, const Options& options = {});
/// Migrates the data in [model], and writes image.h5.
Result migrate(const Job& job, const Options& options = {});
/// Estimates how well the data fix each field of the last stage at [model], and writes uncertainty.h5.
Result uncertainty(const Job& job, const Options& options = {});
/// Validates a job, and returns a description of its time step, sampling, memory and expected time. Writes nothing.
std::string check(const Job& job, const Options& options = {});

/// Writes `Job::starter(physics)` to a file. Of the options, it heeds `overwrite` and `quiet`.
void init(const std::string& physics, const std::filesystem::path& file, const Options& options = {});

struct MisfitAndGradient {
  double misfit = 0.0;
  NdArrays gradient{};
};

/// One stage of a job as a function of the model, for an optimiser of one's own. It reads or simulates the data once,
/// and writes nothing. Calls from several threads take turns.
///
/// `fields` are members of the stage's parameterization, of the grid's shape; the other members are those of [model].
/// Each model is checked as a job's is, and one that is too slow for the grid is warned of once.
class Problem {
 public:
  explicit Problem(const Job& job, const Options& options = {}, int stage = 0);

  /// [model] and [truth], with all their fields. The second is empty if the job has none.
  [[nodiscard]] GridData model() const;
  [[nodiscard]] GridData truth() const;
  /// The fields in the stage's `update`, each with its lowest and highest value.
  [[nodiscard]] std::vector<std::pair<std::string, std::pair<double, double>>> unknowns() const;

  [[nodiscard]] double misfit(const NdArrays& fields = {}) const;
  /// As `gradient` writes it, for each of `fields`; without any, for those in `update`.
  [[nodiscard]] MisfitAndGradient gradient(const NdArrays& fields = {}) const;

  /// Born modelling: J·change, for a change of some members. The records have the stage's band and weights, and an
  /// estimated wavelet is held fixed.
  [[nodiscard]] SurveyData born(const NdArrays& change, const NdArrays& fields = {}) const;
  /// Jᵀ·records, for the members that `gradient` would have. The records have the shape of those of `born`.
  [[nodiscard]] NdArrays born_adjoint(const SurveyData& records, const NdArrays& fields = {}) const;
  /// The Gauss-Newton Hessian of least squares times a change: Jᵀ·J·change, and in time that times dt.
  [[nodiscard]] NdArrays gauss_newton(const NdArrays& change, const NdArrays& fields = {}) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// Makes the command on a job that is running, or else the next, throw RunError soon. An
/// inversion leaves its last checkpoint. Any thread or signal handler may call it; the library installs none itself.
void interrupt() noexcept;
/// Takes back an `interrupt` that no command has met yet.
void cancel_interrupt() noexcept;

/// What a file does not say about itself. Later releases may add members at the end.
struct FileOptions {
  /// Each is "key=value", with a key of the job's [data] or of a field's table: "nx=737", "elevation=down".
  std::vector<std::string> keys;
  /// The field or component to take from a file that has several, or the name for a file's only one.
  std::string field;
  /// For `plot`: one shot, counted from 0. If empty, a few.
  std::optional<int> shot;
  /// For `convert`: write SU and raw files big-endian.
  bool big_endian = false;
};

/// Describes a model, gradient, image or data file in any format that is read.
std::string info(const std::filesystem::path& file, const FileOptions& request = {}, const Options& options = {});
/// Writes a file again, in the format that the extension of `to` stands for.
void convert(const std::filesystem::path& from, const std::filesystem::path& to, const FileOptions& request = {},
             const Options& options = {});
/// Draws a file, and returns the path of the result. `options.out` is a file that ends in .html, .svg or .png, or else
/// the folder for plot.html.
std::filesystem::path plot(const std::filesystem::path& file, const FileOptions& request = {},
                           const Options& options = {});

/// Reads a model, gradient or image file in any format.
GridData read_fields(const std::filesystem::path& file, const FileOptions& request = {}, const Options& options = {});
/// Reads an HDF5 data file; `convert` makes one of any other.
SurveyData read_records(const std::filesystem::path& file, const Options& options = {});
/// These two write HDF5, in float32.
void write_fields(const std::filesystem::path& file, const GridData& data, const Options& options = {});
void write_records(const std::filesystem::path& file, const SurveyData& data, const Options& options = {});

struct RadiationOptions {
  /// "thomsen", "velocities", "nmo" or "horizontal". If empty, all four.
  std::string parameterization;
  double vp_over_vs = 2.0;
  /// P waves alone, at constant density, as in the pseudo-analytic and helmholtz physics.
  bool acoustic = false;
};

/// Writes P and SV radiation patterns as a table, pictures and a report, and returns the table.
std::string radiation(const RadiationOptions& request = {}, const Options& options = {});

/// The amplitudes of each member of one parameterization, for the mode "P" or "SV" and opening angles in degrees.
std::map<std::string, std::vector<double>> radiation_patterns(const RadiationOptions& request, const std::string& mode,
                                                              const std::vector<double>& angles);

struct BenchOptions {
  /// The nodes computed, absorbing layers included.
  int nx = 480;
  int nz = 240;
  /// Return JSON rather than a table.
  bool json = false;
};

/// Times each kernel on each device. If `options.out` is set, also writes bench.json there.
std::string bench(const BenchOptions& request = {}, const Options& options = {});

struct SelftestResult {
  bool passed = false;
  std::string table;
};

/// Compares the kernels and a small gradient on each device with a plain double-precision reference.
SelftestResult selftest(const Options& options = {});

}  // namespace anisofwi
#pragma GCC visibility pop
