import numpy as np
import pytest
from scipy.optimize import minimize

import anisofwi


def test_the_gradient_is_that_of_the_misfit(any_job):
    problem = anisofwi.Problem(any_job)
    fields = {"vp": problem.model["vp"] + 20, "epsilon": problem.model["epsilon"] + 0.01}
    misfit, gradient = problem.gradient(fields)
    assert misfit == pytest.approx(problem.misfit(fields), rel=1e-6, abs=0)
    bump = (problem.truth["vp"] - problem.model["vp"]) / 150
    for name, change in (("vp", 2 * bump), ("epsilon", 2e-3 * bump)):
        up, down = (problem.misfit(fields | {name: fields[name] + sign * change}) for sign in (1, -1))
        assert (up - down) / 2 == pytest.approx(np.sum(gradient[name] * change), rel=0.01, abs=0)


def test_scipy_lowers_the_error_of_the_model(any_job):
    problem = anisofwi.Problem(any_job)
    start, first = problem.model["vp"], problem.misfit()

    def objective(x):  # In km/s.
        misfit, gradient = problem.gradient({"vp": 1e3 * x.reshape(start.shape)})
        return misfit / first, 1e3 * gradient["vp"].ravel() / first

    bounds = [np.divide(problem.bounds["vp"], 1e3)] * start.size
    found = minimize(objective, start.ravel() / 1e3, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 8})
    errors = [np.linalg.norm(vp - problem.truth["vp"].ravel()) for vp in (start.ravel(), 1e3 * found.x)]
    print("measured: the share of the error left", errors[1] / errors[0])
    assert errors[1] < 0.8 * errors[0]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"vh": np.full((31, 21), 2000.0)}, "no member"),
        ({"vpp": np.full((31, 21), 2000.0)}, "'vp'"),
        ({"vp": np.full((21, 31), 2000.0)}, r"\(31, 21\)"),
        ({"vp": np.full((31, 21), -2000.0)}, "vp"),
        ({"vs": np.full((31, 21), 2500.0)}, "vs"),
    ],
)
def test_unfit_fields_are_refused(job, fields, message):
    with pytest.raises(anisofwi.InputError, match=message):
        anisofwi.Problem(job).misfit(fields)


def test_the_torch_function_agrees_with_finite_differences(job):
    torch = pytest.importorskip("torch")
    from anisofwi.torch import misfit

    problem = anisofwi.Problem(job)
    bump = torch.tensor(problem.truth["vp"] - problem.model["vp"])
    first = problem.misfit()

    def loss(weights):
        return misfit(problem, vp=2000 + weights[0] * bump, vs=1150 + weights[1] * bump) / first

    weights = torch.tensor([0.3, 0.1], dtype=torch.float64, requires_grad=True)
    loss(weights).backward()
    differences = [
        float(loss(weights.detach() + step) - loss(weights.detach() - step)) / 0.02 for step in 0.01 * torch.eye(2)
    ]
    print("measured: gradient and differences", weights.grad.tolist(), differences)
    assert weights.grad.tolist() == pytest.approx(differences, rel=0.01)


def test_born_modelling_has_its_adjoint_and_gives_the_gauss_newton_product(any_job):
    bump = (any_job["truth"]["vp"] - any_job["model"]["vp"]) / 150
    # The fastest node sets the time step, which a difference of records needs to be the same on both sides.
    any_job["model"]["vp"][0, 10] = 2100.0
    problem = anisofwi.Problem(any_job)
    change = {"vp": 10 * bump, "epsilon": 0.01 * bump}
    born = problem.born(change)

    def predicted(sign):
        seen = {}

        def look(records, observed, info):
            seen[info.shot, info.frequency] = records.copy()
            return 0.0, records

        moved = {name: problem.model[name] + sign * values for name, values in change.items()}
        anisofwi.Problem(any_job, misfit=look).misfit(moved)
        return np.concatenate([seen[key].ravel() for key in sorted(seen)])

    arrays = [values for shot in born for values in shot.data.values()]
    flat = np.concatenate([(values if born.dt else values.T).ravel() for values in arrays])
    assert np.linalg.norm((predicted(1) - predicted(-1)) / 2 - flat) < 1e-3 * np.linalg.norm(flat)
    energy = np.sum(abs(flat) ** 2)

    back = problem.born_adjoint(born, {name: problem.model[name] for name in change})
    assert sum(np.sum(back[name] * change[name]) for name in change) == pytest.approx(energy, rel=1e-5, abs=0)
    for name, values in problem.gauss_newton(change).items():
        assert np.linalg.norm(values - (born.dt or 1) * back[name]) < 1e-5 * np.linalg.norm(values)

    del born.shots[-1]
    with pytest.raises(anisofwi.InputError, match="2 shots"):
        problem.born_adjoint(born)
    with pytest.raises(anisofwi.InputError, match="NaN"):
        problem.born({"vp": bump * np.nan})
