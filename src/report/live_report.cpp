#include "report/run_report.hpp"

#include <exception>
#include <utility>

#include "core/text.hpp"
#include "io/files.hpp"

namespace anisofwi {

LiveReport::LiveReport(std::filesystem::path file, const Run& run, Progress& progress)
    : file_(std::move(file)), start_(run), progress_(progress), exceptions_(std::uncaught_exceptions()) {
  write(run.plan.model, {});
}

LiveReport::~LiveReport() {
  if (std::uncaught_exceptions() == exceptions_) return;
  try {
    write_text_file(file_, if_stopped_);
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the failure that ends the run says more.
  }
}

void LiveReport::show(const Milestone& now) {
  if (clock_.seconds() >= next_due_) write(now.model, now.stages);
}

void LiveReport::write(const Model& model, std::vector<StageHistory> stages) {
  const double begun = clock_.seconds();
  if (!stages.empty() && stages.back().misfits.size() < 2) stages.pop_back();
  Outcome outcome;

  if (!stages.empty()) outcome.inversion = {model, std::move(stages)};
  const HtmlPage page = run_page({start_.command, start_.job, start_.plan, start_.layout, outcome, progress_.warnings(),
                                  start_.seconds + begun, false});
  const std::string state = fmt::format("This is the run after {}, and any final model below is its model then. ",
                                        format_duration(start_.seconds + begun));
  if_stopped_ = page.html({state + "It has stopped, and --resume goes on.", 0});
  write_text_file(file_, page.html({state + "The page reloads while it goes on.", 15}));
  next_due_ = clock_.seconds() + std::max(3.0, 50.0 * (clock_.seconds() - begun));
}

}  // namespace anisofwi
