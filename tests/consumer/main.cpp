#include <anisofwi/anisofwi.hpp>

int main() {
  const anisofwi::Problem problem(anisofwi::Job::demo("ewi"));
  const bool fits = problem.misfit({{"vh", problem.truth().fields.at("vh")}}) < problem.gradient().misfit;
  try {
    anisofwi::Job::from_text("physics = 1");
  } catch (const anisofwi::InputError&) {
    return fits ? 0 : 1;
  }
  return 1;
}
