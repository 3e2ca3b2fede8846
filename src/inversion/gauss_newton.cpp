// Truncated Gauss-Newton: each step solves the linearised problem with a prior, by a few conjugate gradients.

#include "inversion/posterior/descent.hpp"

namespace anisofwi {
namespace {

PosteriorMethod with_products(const Stage& stage) {
  return {.products = stage.method.settings.whole("products")};
}

const bool gauss_newton_is_registered = method_registry().add(
    {.name = "gauss-newton",
     .run = [](StageRun& run) { descend_on_posterior(run, with_products(run.stage)); },
     .work = [](const Stage& stage,
                const Evaluator& evaluator) { return posterior_work(stage, evaluator, with_products(stage)); },
     .prepare = [](Stage& stage) { stage.scatters = true; },
     .keys = {{"products", type::whole(1, 1000), 20.0,
               "The most conjugate gradients in an iteration. Each costs half a gradient in the frequency domain, and "
               "one and a half in time."}},
     .needs_least_squares = true,
     .needs_born = true,
     .takes_prior = true,
     .needs_prior = true,
     .takes_groups = true,
     .tolerated_skips = 0.3});

}  // namespace
}  // namespace anisofwi
