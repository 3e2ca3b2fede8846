#include <CLI/CLI.hpp>
#include <csignal>
#include <functional>
#include <iostream>
#include <new>
#include <string>
#include <vector>

#include "address_space.hpp"
#include "anisofwi/anisofwi.hpp"
#include "signals.hpp"

namespace {

constexpr int status_done = 0;
constexpr int status_failed = 1;
constexpr int status_bad_input = 2;

struct Arguments {
  std::string job;
  std::vector<std::string> overrides;
  std::string out;
  std::string input;
  std::string output;
  anisofwi::Options options;
  anisofwi::FileOptions file;
  anisofwi::RadiationOptions radiation;
  anisofwi::BenchOptions bench;
};

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "anisofwi " + anisofwi::version());
    app_.require_subcommand(0, 1);
    app_.ignore_case();
    app_.footer("Start with: anisofwi demo");
    add_init();
    add_job_commands();
    add_file_commands();
    add_tools();
  }

  int run(int count, char** words) {
    try {
      app_.parse(count, words);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? status_done : status_bad_input;
    }
    if (!action_) {
      std::cerr << app_.help();
      return status_bad_input;
    }
    arguments_.options.out = arguments_.out;
    action_();
    return status_;
  }

 private:
  CLI::App& add_command(const std::string& name, const std::string& description, const std::string& example,
                        const std::function<void()>& action) {
    CLI::App& command = *app_.add_subcommand(name, description);
    command.footer("Example: anisofwi " + name + " " + example);
    command.callback([this, action] { action_ = action; });
    command.add_flag("--quiet", arguments_.options.quiet, "Print only warnings and errors");
    return command;
  }

  /// As in most programs, an option that is repeated takes its last value.
  template <class Value>
  static CLI::Option* add_option(CLI::App& command, const std::string& name, Value& value, const std::string& kind,
                                 const std::string& description) {
    return command.add_option(name, value, description)->type_name(kind)->take_last();
  }

  void add_output_options(CLI::App& command) {
    add_option(command, "--out", arguments_.out, "DIR", "Folder for the results (default: a new one under runs/)");
    command.add_flag("--overwrite", arguments_.options.overwrite, "Replace a result that is already there");
  }

  void add_device_options(CLI::App& command) {
    anisofwi::Options& options = arguments_.options;
    add_option(command, "--device", options.device, "NAME", "auto (default), cpu, cuda, or GPUs as in cuda:0,1");
    add_option(command, "--threads", options.threads, "N", "CPU threads (default: all)")->check(CLI::Range(1, 4096));
    add_option(command, "--memory", options.memory, "SIZE", "Limit such as 4GB, per process and per GPU");
  }

  CLI::App& add_run_options(CLI::App& command) {
    add_output_options(command);
    add_device_options(command);
    command.add_option("--set", arguments_.overrides, "Change a key of the job, as in stage.0.iterations=5")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    return command;
  }

  void add_resume_option(CLI::App& command) {
    command.add_flag("--resume", arguments_.options.resume, "Go on from the checkpoint in --out");
  }

  void add_init() {
    Arguments& given = arguments_;
    CLI::App& init = add_command("init", "Write a commented job to start from", "elastic job.toml", [&] {
      // With `> job.toml`, the shell has already made that file.
      std::error_code ignored;
      const bool is_redirected = std::filesystem::read_symlink("/proc/self/fd/1", ignored).extension() == ".toml";
      if (given.out == "-" || (given.out.empty() && is_redirected)) {
        std::cout << anisofwi::Job::starter(given.job).text();
        return;
      }
      const std::filesystem::path named = given.out;
      anisofwi::init(given.job, named.has_extension() && !is_directory(named) ? named : named / "job.toml",
                     given.options);
    });
    init.add_option("PHYSICS", given.job, "elastic, pseudo-analytic or helmholtz")->required();
    add_option(init, "FILE,--out", given.out, "PATH",
               "A file, a folder for job.toml (default: here), or - to print it");
    init.add_flag("--overwrite", given.options.overwrite, "Replace a job that is already there");
  }

  void add_job_commands() {
    const auto add = [&](const std::string& name, const std::string& description, const std::string& example,
                         auto task) {
      CLI::App& command = add_command(name, description, example, [this, task, name] {
        if (name != "check") cli::stop_cleanly_on_signals();
        task(anisofwi::Job::from_file(arguments_.job, arguments_.overrides), arguments_.options);
      });
      add_run_options(command).add_option("JOB", arguments_.job, "The job file")->required();
      if (name == "invert") add_resume_option(command);
    };
    add("model", "Simulate the survey in [model]; writes data.h5", "job.toml --out data", anisofwi::model);
    add("invert", "Run the stages in order; writes model.h5", "job.toml --out result --memory 4GB", anisofwi::invert);
    add("gradient", "Misfit and gradient of the first stage; writes gradient.h5", "job.toml --out gradient",
        anisofwi::gradient);
    add("migrate", "Reverse-time migration and offset gathers; writes image.h5",
        "job.toml --set model.file=result/model.h5", anisofwi::migrate);
    add("uncertainty", "How well the data fix each field at [model]; writes uncertainty.h5",
        R"(job.toml --set 'model={file="result/model.h5"}')", anisofwi::uncertainty);
    add("check", "Validate a job; print its time step, sampling, memory and time", "job.toml --set grid.dx=12.5",
        [](const anisofwi::Job& job, const anisofwi::Options& options) { std::cout << anisofwi::check(job, options); });

    std::string names;
    for (const std::string& name : anisofwi::Job::demo_names())
      names += names.empty() ? name + " (default)" : ", " + name;
    CLI::App& demo = add_command("demo", "Invert a built-in model", "--out demo", [this] {
      cli::stop_cleanly_on_signals();
      anisofwi::invert(anisofwi::Job::demo(arguments_.job, arguments_.overrides), arguments_.options);
    });
    add_resume_option(demo);
    add_run_options(demo).add_option("NAME", arguments_.job, names);
  }

  CLI::App& add_file_options(CLI::App& command, const std::string& input) {
    command.add_option(input, arguments_.input, "HDF5, SEG-Y, SU, SEG-2, RSF, .npy, text or raw")->required();
    add_option(command, "--field", arguments_.file.field, "NAME",
               "The field or component to take, or to call the values");
    command.add_option("--set", arguments_.file.keys, "Say what the file does not, as in nx=737 or elevation=down")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    return command;
  }

  void add_file_commands() {
    Arguments& given = arguments_;
    add_file_options(add_command("info", "Describe a model or data file", "shots.sgy",
                                 [&] { std::cout << anisofwi::info(given.input, given.file, given.options); }),
                     "FILE");

    CLI::App& convert = add_command("convert", "Write a model or data file in another format", "model.h5 vp.sgy",
                                    [&] { anisofwi::convert(given.input, given.output, given.file, given.options); });
    add_file_options(convert, "IN")
        .add_option("OUT", given.output, "Ends in .h5, .sgy, .su, .rsf, .npy, .txt, .csv or .bin")
        ->required();
    convert.add_flag("--big-endian", given.file.big_endian, "Write SU and raw files big-endian");
    convert.add_flag("--overwrite", given.options.overwrite, "Replace OUT if it is there");

    CLI::App& plot = add_command("plot", "Draw a model or data file", "shots.sgy --shot 3 --out shot.svg",
                                 [&] { anisofwi::plot(given.input, given.file, given.options); });
    add_file_options(plot, "FILE");
    add_option(plot, "OUT,--out", given.out, "PATH", "A .html, .svg or .png file, or a folder (default: under runs/)");
    add_option(plot, "--shot", given.file.shot, "N", "One shot, counted from 0 (default: up to six)");
    plot.add_flag("--overwrite", given.options.overwrite, "Replace a plot that is already there");
  }

  void add_tools() {
    CLI::App& radiation =
        add_command("radiation", "P and SV radiation patterns of a parameterization", "horizontal --vp-vs 2",
                    [this] { std::cout << anisofwi::radiation(arguments_.radiation, arguments_.options); });
    add_option(radiation, "NAME,--parameterization", arguments_.radiation.parameterization, "NAME",
               "thomsen, velocities, nmo or horizontal (default: all)");
    add_option(radiation, "--vp-vs", arguments_.radiation.vp_over_vs, "RATIO", "Of the background (default: 2)");
    radiation.add_flag("--acoustic", arguments_.radiation.acoustic, "P waves alone, without vs and rho");
    add_output_options(radiation);

    CLI::App& bench = add_command("bench", "Time each kernel on each device", "--nx 2400 --nz 800 --json",
                                  [this] { std::cout << anisofwi::bench(arguments_.bench, arguments_.options); });
    add_option(bench, "--nx", arguments_.bench.nx, "N", "Nodes across, absorbing layers included (default: 480)");
    add_option(bench, "--nz", arguments_.bench.nz, "N", "Nodes down (default: 240)");
    bench.add_flag("--json", arguments_.bench.json, "Print JSON");
    add_output_options(bench);
    add_device_options(bench);

    add_device_options(add_command("selftest", "Compare each device with a plain reference", "--device cuda", [this] {
      const anisofwi::SelftestResult result = anisofwi::selftest(arguments_.options);
      std::cout << result.table;
      status_ = result.passed ? status_done : status_failed;
    }));
  }

  CLI::App app_{"Waveform inversion for anisotropic earth models", "anisofwi"};
  Arguments arguments_;
  std::function<void()> action_;
  int status_ = status_done;
};

int report(const char* message, int status) {
  std::cerr << std::string("error: ") + message + "\n";
  return status;
}

}  // namespace

int main(int count, char** words) {
  // A file that outgrows its limit is then a write error like a full disk, and a closed log does not end a run.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  cli::restore_threads();
  try {
    return CommandLine().run(count, words);
  } catch (const anisofwi::InputError& error) {
    return report(error.what(), status_bad_input);
  } catch (const std::bad_alloc&) {
    return report("out of memory; set --memory to what the machine, and any `ulimit`, can spare", status_failed);
  } catch (const std::exception& error) {
    return report(error.what(), status_failed);
  }
}
