#pragma once

#include <filesystem>

#include "report/html.hpp"
#include "run/summary.hpp"

namespace anisofwi {

inline constexpr const char* report_name = "report.html";

HtmlPage run_page(const Run& run);

/// The parts of a report that only an inversion has, as far as it has come.
void add_inversion(HtmlPage& page, const Run& run);

void add_uncertainty(HtmlPage& page, const Plan& plan, const Uncertainty& found);

/// "Shot 3, at x = 100 m, z = 25 m"
std::string describe_shot(const Plan& plan, int shot);
std::string describe_band(const Stage& stage);

/// The report of an inversion while it runs. It is written at once, and then as often as takes no time to speak of. If
/// an exception ends the run, the page says that it has stopped.
class LiveReport {
 public:
  /// `run` is the run at its start.
  LiveReport(std::filesystem::path file, const Run& run, Progress& progress);
  ~LiveReport();
  LiveReport(const LiveReport&) = delete;
  LiveReport& operator=(const LiveReport&) = delete;

  void show(const Milestone& now);

 private:
  void write(const Model& model, std::vector<StageHistory> stages);

  std::filesystem::path file_;
  const Run& start_;
  Progress& progress_;
  Stopwatch clock_;
  double next_due_ = 0.0;
  int exceptions_;
  std::string if_stopped_;  ///< The page, since a model would take far more memory.
};

}  // namespace anisofwi
