#include <nlohmann/json.hpp>

#include "api/session.hpp"
#include "bench/bench.hpp"
#include "core/build_info.hpp"
#include "core/stopwatch.hpp"
#include "io/files.hpp"
#include "report/radiation_report.hpp"
#include "run/output_directory.hpp"
#include "selftest/selftest.hpp"

namespace anisofwi {
namespace {

void check_speed_ratio(double vp_over_vs) {
  if (!(vp_over_vs > 1.0 && vp_over_vs <= 100.0))
    refuse("--vp-vs: {:g} is not a ratio of vp to vs; give one above 1, such as 2", vp_over_vs);
}

}  // namespace

std::map<std::string, std::vector<double>> radiation_patterns(const RadiationOptions& request, const std::string& mode,
                                                              const std::vector<double>& angles) {
  check_speed_ratio(request.vp_over_vs);
  const Parameterization parameterization = parameterization_names.parse(request.parameterization);
  const bool is_p = same_name(mode, "P");
  if (!is_p && (!same_name(mode, "SV") || request.acoustic))
    refuse("there is no mode {}; give 'P', or in an elastic medium 'SV'", in_quotes(mode));
  std::map<std::string, std::vector<double>> patterns;
  for (const Property member : members_of(parameterization)) {
    if (request.acoustic && !is_p_wave(member)) continue;
    std::vector<double>& amplitudes = patterns[std::string(property_names[member])];
    for (const double angle : angles) {
      if (!std::isfinite(angle)) refuse("an opening angle is {}; give finite ones, in degrees", angle);
      amplitudes.push_back(
          radiation_amplitude(parameterization, member, is_p ? WaveMode::p : WaveMode::sv, angle, request.vp_over_vs));
    }
  }
  return patterns;
}

std::string radiation(const RadiationOptions& request, const Options& options) {
  const Stopwatch stopwatch;
  Session session(options);
  return session.together([&] {
    check_speed_ratio(request.vp_over_vs);
    const auto all = parameterization_names.values();
    std::vector<Parameterization> chosen(all.begin(), all.end());
    if (!request.parameterization.empty()) chosen = {parameterization_names.parse(request.parameterization)};
    if (!session.communicator.is_root()) return std::string();

    const OutputDirectory directory(options.out, "radiation", "radiation.csv", options.overwrite);
    const RadiationReport report = radiation_report(chosen, request.vp_over_vs, request.acoustic);
    std::string csv = report.table;
    std::erase(csv, ' ');
    write_text_file(directory.result(), csv);
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      directory.write(fmt::format("radiation-{}.svg", parameterization_names[chosen[i]]), report.pictures[i]);
    }
    const nlohmann::ordered_json summary = {{"version", build_info::version},
                                            {"command", "radiation"},
                                            {"device", "cpu"},
                                            {"ranks", session.communicator.size()},
                                            {"cuda_built", build_info::cuda_built},
                                            {"seconds", stopwatch.seconds()},
                                            {"vp_over_vs", request.vp_over_vs},
                                            {"acoustic", request.acoustic}};
    directory.write("summary.json", summary.dump(2) + "\n");
    directory.write("report.html", report.html);
    session.progress.note(fmt::format("wrote {} and pictures beside it", directory.result().string()));
    return report.table;
  });
}

std::string bench(const BenchOptions& request, const Options& options) {
  Session session(options);
  return session.together([&] {
    Workforce workforce = session.open_devices();
    if (!session.communicator.is_root()) return std::string();
    std::optional<OutputDirectory> directory;
    if (!options.out.empty()) directory.emplace(options.out, "bench", "bench.json", options.overwrite);
    const std::vector<DeviceBench> results = run_bench(workforce, request.nx, request.nz, session.progress);
    if (directory) write_text_file(directory->result(), bench_json(results));
    return request.json ? bench_json(results) : bench_table(results);
  });
}

SelftestResult selftest(const Options& options) {
  Session session(options);
  return session.together([&] {
    static_cast<void>(make_cpu_workforce(session.communicator, 1, {}));  // It settles what `ulimit` leaves to BLAS.
    const lapack::ThreadLimit one(1);
    const std::vector<Comparison> comparisons = run_selftest(options.device, session.communicator, session.progress);
    return SelftestResult{all_pass(comparisons), selftest_table(comparisons)};
  });
}

}  // namespace anisofwi
