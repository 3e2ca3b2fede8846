#include "report/run_report.hpp"

#include <algorithm>

#include "core/build_info.hpp"
#include "core/text.hpp"
#include "report/html.hpp"
#include "report/panels.hpp"

namespace anisofwi {
namespace {

template <class Values>
Values difference(Values a, const Values& b) {
  std::ranges::transform(a, b, a.begin(), std::minus<>());
  return a;
}

std::vector<Property> updated_fields(const Plan& plan) {
  std::vector<Property> fields;
  for (const Stage& stage : plan.stages) {
    for (const Property field : stage.update) {
      if (std::ranges::find(fields, field) == fields.end()) fields.push_back(field);
    }
  }
  return fields;
}

std::string describe_shot(const Plan& plan, int shot) {
  return fmt::format("Shot {}, at {}", shot, plan.model.grid.describe(plan.survey.shots[shot].source));
}

std::string describe_band(const Stage& stage) {
  if (stage.frequencies.size() == 1) return fmt::format("{:g} Hz", stage.frequencies.front());
  return (stage.frequencies.empty() ? stage.band : Band{stage.frequencies.front(), stage.frequencies.back()})
      .describe();
}

void add_spectra(HtmlPage& page, const Plan& plan, const ExampleShot& example,
                 const std::vector<Labelled<Record>>& records) {
  page.paragraph(describe_shot(plan, example.shot) + ". The largest amplitudes are clipped.");
  page.figures(spectra_panels(example.frequencies, records));
}

void add_model(HtmlPage& page, const Model& model) {
  page.heading("Model");
  std::vector<std::string> panels;
  for (const Property property : members_of(Parameterization::thomsen)) {
    if (model.has(property)) panels.push_back(section_panels(property, {{"as given", &model}}).front());
  }
  for (const Property angle : {Property::tilt, Property::azimuth}) {
    if (model.has(angle)) panels.push_back(section_panels(angle, {{"as given", &model}}).front());
  }
  page.figures(panels);
}

void add_simulation(HtmlPage& page, const Run& run) {
  const ExampleShot& example = run.outcome.example;
  page.heading("Records");
  if (run.plan.in_frequency()) return add_spectra(page, run.plan, example, {{"simulated", &example.start}});
  page.paragraph(describe_shot(run.plan, example.shot) + ". The largest 3% of the amplitudes are clipped.");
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
    panels.push_back(
        signed_panels(run.plan.model.grid, {{fmt::format("∂misfit/∂{}", property_names[property]), &field}}, unit)
            .front());
  }
  page.figures(panels);
  add_model(page, run.plan.model);
}

void add_inverted_models(HtmlPage& page, const Plan& plan, const Model& result) {
  std::vector<Labelled<Model>> models = {{"start", &plan.model}, {"final", &result}};
  if (plan.truth) models.push_back({"true", &*plan.truth});
  const std::vector<Property> fields = updated_fields(plan);
  page.heading("Models");
  for (const Property property : fields) page.figures(section_panels(property, models));

  page.heading("Updates");
  for (const Property property : fields) {
    const std::string name(property_names[property]);
    const Field start = plan.model.field(property);
    const Field made = difference(result.field(property), start);
    const Field needed = plan.truth ? difference(plan.truth->field(property), start) : Field{};
    const Field left = plan.truth ? difference(needed, made) : Field{};
    std::vector<Labelled<Field>> changes = {{name + ", final − start", &made}};
    if (plan.truth)
      changes.insert(changes.end(), {{name + ", true − start", &needed}, {name + ", true − final", &left}});
    page.figures(signed_panels(result.grid, changes, std::string(unit_of(property))));
  }

  page.heading("Depth profiles");
  for (const Property property : fields) page.figures(profile_panels(property, models));
}

void add_baseline(HtmlPage& page, const Plan& plan, const Model& with, const Baseline& baseline) {
  page.heading("Beside the same " + baseline.label);
  for (const Property property : updated_fields(plan)) {
    const std::string name(property_names[property]);
    const Field start = plan.model.field(property);
    const Field plain = difference(baseline.model.field(property), start);
    const Field own = difference(with.field(property), start);
    const Field needed = plan.truth ? difference(plan.truth->field(property), start) : Field{};
    std::vector<Labelled<Field>> changes = {{name + " update", &own}, {name + " update " + baseline.label, &plain}};
    if (plan.truth) changes.push_back({name + ", true − start", &needed});
    page.figures(signed_panels(with.grid, changes, std::string(unit_of(property))));
  }
}

void add_errors(HtmlPage& page, const Run& run) {
  const std::map<Property, double> final_errors = run.final_errors();
  if (final_errors.empty()) return;
  HtmlPage::Table table = {{"relative L2 error"}, {"start"}, {"final"}};
  for (const auto& [property, error] : run.start_errors()) {
    table[0].emplace_back(property_names[property]);
    table[1].push_back(fmt::format("{:.2f}%", 100.0 * error));
    table[2].push_back(fmt::format("{:.2f}%", 100.0 * final_errors.at(property)));
  }
  if (run.outcome.baseline) table.push_back({run.outcome.baseline->label});
  for (const auto& [property, error] : run.baseline_errors())
    table.back().push_back(fmt::format("{:.2f}%", 100.0 * error));
  page.table(table);
}

void add_convergence(HtmlPage& page, const Plan& plan, const std::vector<StageHistory>& histories) {
  page.heading("Misfit");
  page.figures({misfit_panel(histories)});
  HtmlPage::Table table = {{"stage", "method", "band", "parameterization", "updated", "iterations", "gradients",
                            "misfit at start", "at end"}};
  for (std::size_t i = 0; i < histories.size(); ++i) {
    const Stage& stage = plan.stages[i];
    const std::vector<double>& misfits = histories[i].misfits;
    table.push_back({std::to_string(i + 1), std::string(method_names[stage.method]), describe_band(stage),
                     std::string(parameterization_names[stage.parameterization]), property_names.list(stage.update),
                     std::to_string(histories[i].iterations()), std::to_string(histories[i].evaluations),
                     fmt::format("{:.4g}", misfits.front()), fmt::format("{:.4g}", misfits.back())});
  }
  page.table(table);
}

void add_data_fit(HtmlPage& page, const Plan& plan, const ExampleShot& example) {
  page.heading("Observed and predicted records");
  if (plan.in_frequency()) {
    return add_spectra(
        page, plan, example,
        {{"observed", &example.observed}, {"start model", &example.start}, {"final model", &example.final}});
  }
  page.paragraph(
      fmt::format("{}, in the last stage's band ({}) and with its weights. All panels of a component share one scale.",
                  describe_shot(plan, example.shot), plan.stages.back().band.describe()));
  const Record start_residual = difference(example.start, example.observed);
  const Record final_residual = difference(example.final, example.observed);
  const std::vector<Labelled<Record>> records = {
      {"observed", &example.observed}, {"start model", &example.start}, {"final model", &example.final}};
  std::vector<Labelled<Record>> all = records;
  all.insert(all.end(), {{"start − observed", &start_residual}, {"final − observed", &final_residual}});
  for (int component = 0; component < count_of(plan.survey.components); ++component) {
    std::vector<std::string> panels = record_panels(plan.survey, example.shot, component, all);
    panels.insert(panels.begin() + 3, trace_panel(plan.survey, example.shot, component, records));
    page.figures(panels);
    page.figures({interleaved_panel(plan.survey, example.shot, component, example.observed, records[1]),
                  interleaved_panel(plan.survey, example.shot, component, example.observed, records[2])});
  }
}

void add_wells(HtmlPage& page, const Plan& plan, const Model& result) {
  for (const WellLog& well : plan.wells) {
    page.heading("Well log " + well.name);
    std::vector<std::string> panels;
    HtmlPage::Table table = {{"relative L2 difference from the log", "start", "final"}};
    for (const auto& [property, readings] : well.fields) {
      panels.push_back(well_panel(well, property, {{"start", &plan.model}, {"final", &result}}));
      table.push_back({std::string(property_names[property]),
                       fmt::format("{:.2f}%", 100.0 * well.difference(plan.model, property)),
                       fmt::format("{:.2f}%", 100.0 * well.difference(result, property))});
    }
    page.figures(panels);
    page.table(table);
  }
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

}  // namespace

std::string run_report(const Run& run) {
  HtmlPage page(fmt::format("anisofwi {}: {}", run.command, std::filesystem::path(run.job.name).filename().string()));
  for (const std::string& warning : run.warnings) page.warning(warning);
  if (const std::optional<Inversion>& inversion = run.outcome.inversion) {
    add_errors(page, run);
    if (run.outcome.baseline) add_baseline(page, run.plan, inversion->model, *run.outcome.baseline);
    add_inverted_models(page, run.plan, inversion->model);
    add_wells(page, run.plan, inversion->model);
    if (!inversion->perturbation.empty()) {
      page.heading("Reflectivity");
      page.figures(signed_panels(run.plan.model.grid, {{"perturbation of squared slowness", &inversion->perturbation}},
                                 "s²/m²"));
    }
    add_convergence(page, run.plan, inversion->stages);
    add_data_fit(page, run.plan, run.outcome.example);
  } else if (run.outcome.migration) {
    add_migration(page, run.plan, *run.outcome.migration);
  } else if (run.plan.task == Task::gradient) {
    add_gradient(page, run);
  } else {
    add_simulation(page, run);
    add_model(page, run.plan.model);
  }
  if (run.outcome.wavelet) {
    page.heading("Estimated wavelet");
    page.figures(wavelet_panels(*run.outcome.wavelet));
  }

  page.heading("Run");
  Facts facts = describe_plan(run.plan, run.outcome.layout);
  facts.insert(facts.begin(), {{"version", build_info::version}, {"time", format_duration(run.seconds)}});
  for (const std::string& assignment : run.job.overrides) facts.emplace_back("--set", assignment);
  page.facts(facts);
  page.heading("Job");
  page.listing(run.job.text);
  return page.html();
}

}  // namespace anisofwi
