#include "report/run_report.hpp"

#include <algorithm>

#include "core/build_info.hpp"
#include "core/text.hpp"
#include "report/panels.hpp"
#include "run/summary.hpp"

namespace anisofwi {
namespace {

void add_model(HtmlPage& page, const Model& model) {
  page.heading("Model");
  std::vector<std::string> panels;
  for (const auto& [property, field] : model.stored) {
    std::ranges::move(section_panels(model.grid, property, {{"as given", &field}}), std::back_inserter(panels));
  }
  page.figures(panels);
}

void add_simulation(HtmlPage& page, const Run& run) {
  const ExampleShot& example = run.outcome.example;
  page.heading("Records");
  page.paragraph(describe_shot(run.plan, example.shot) + ". The largest amplitudes are clipped.");
  if (run.plan.in_frequency())
    return page.figures(spectra_panels(example.frequencies, {{"simulated", &example.start}}));
  std::vector<std::string> panels;
  panels.reserve(run.plan.survey.components.size());
  for (int component = 0; component < count_of(run.plan.survey.components); ++component) {
    panels.push_back(record_panels(run.plan.survey, example.shot, component, {{"simulated", &example.start}}).front());
  }
  page.figures(panels);
}

void add_gradient(HtmlPage& page, const Run& run) {
  const Stage& stage = run.plan.stages.front();
  page.heading("Gradient");
  page.paragraph(fmt::format("The misfit is {:.6g} ({}). The other members of '{}' are held fixed.",
                             run.outcome.misfit.value_or(0.0), describe_band(stage),
                             parameterization_names[stage.parameterization]));
  std::vector<std::string> panels;
  for (const auto& [property, field] : run.outcome.gradient) {
    const std::string unit = unit_of(property).empty() ? "per unit" : fmt::format("per {}", unit_of(property));
    std::ranges::move(
        signed_panels(run.plan.model.grid, {{fmt::format("∂misfit/∂{}", property_names[property]), &field}}, unit),
        std::back_inserter(panels));
  }
  page.figures(panels);
  add_model(page, run.plan.model);
}

void add_migration(HtmlPage& page, const Plan& plan, const Migration& migration) {
  page.heading("Image and offset gathers");
  page.paragraph(
      fmt::format("The flatness of the gathers is {:.3f}. Each is drawn at its x, with offsets from {:.4g} m on the "
                  "left to {:.4g} m.",
                  migration.flatness, migration.offsets.front(), migration.offsets.back()));
  page.figures(migration_panels(plan.model.grid, migration));
  add_model(page, plan.model);
}

/// Between single quotes a shell takes everything as it is.
std::string shell_word(std::string_view word) {
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

void add_job(HtmlPage& page, const Run& run) {
  page.heading("Run");
  Facts facts = describe_plan(run.plan, run.layout);
  facts.insert(facts.begin(), {{"version", build_info::version}, {"time", format_duration(run.seconds)}});
  if (!run.plan.stages.empty() && run.plan.stages.front().misfit.name == custom_misfit_name)
    facts.emplace_back("misfit", "a function of the caller's, which the job does not hold");
  page.facts(facts);
  page.heading("Job");
  std::string command = fmt::format("anisofwi {} {}", run.command, shell_word(run.job.name));
  for (const std::string& assignment : run.job.overrides) command += " --set " + shell_word(assignment);
  page.paragraph("This repeats the run, with the job below in that file:");
  page.listing(command);
  page.listing(run.job.text);
  if (run.plan.workflow.empty()) return;
  page.paragraph("Its workflow stands for these stages:");
  page.listing(run.plan.workflow);
}

}  // namespace

HtmlPage run_page(const Run& run) {
  HtmlPage page(fmt::format("anisofwi {}: {}", run.command, std::filesystem::path(run.job.name).filename().string()));
  for (const std::string& warning : run.warnings) page.warning(warning);
  if (run.outcome.inversion) {
    add_inversion(page, run);
  } else if (run.outcome.migration) {
    add_migration(page, run.plan, *run.outcome.migration);
  } else if (run.outcome.uncertainty) {
    add_uncertainty(page, run.plan, *run.outcome.uncertainty);
  } else if (run.plan.task == Task::gradient) {
    add_gradient(page, run);
  } else {
    if (run.has_finished) add_simulation(page, run);
    add_model(page, run.plan.model);
  }
  if (run.outcome.wavelet) {
    page.heading("Estimated wavelet");
    page.figures(wavelet_panels(*run.outcome.wavelet));
  }
  add_job(page, run);
  return page;
}

}  // namespace anisofwi
