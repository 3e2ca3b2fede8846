"""Runs a workflow on three models, from eta = 0, with 5% noise and data from a grid twice as fine.

    python3 anisotropy_study.py folds fault hess --uncertainty

It prints the errors down to 2 km, or to 20 m in the small model, and how well the uncertainty covers them. It needs
the Python package and SciPy. `hess` and `marmousi` need the public data.
"""

import argparse
import os
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

import anisofwi

DATA = Path(os.environ.get("ANISOFWI_DATA") or Path(__file__).resolve().parents[2] / "shared/data")
Table = dict[str, Any]


@dataclass
class Case:
    truth: Table
    start: Table
    nodes: tuple[int, int]
    scale: float = 1.0  # Of all lengths and times.
    origin: tuple[float, float] = (0.0, 0.0)


def public(name: str, nx: int, nz: int, dx: float, **more: float) -> Table:
    return {"file": str(DATA / name), "nx": nx, "nz": nz, "dx": dx, **more}


def ramp(top: float, bottom: float) -> Table:
    return {"vnmo": {"top": top, "bottom": bottom}}


HESS = {name: public(f"hess_vti/{name}_hess_366_882_25m.bin", 882, 366, 25.0) for name in ("vp", "epsilon", "delta")}
MARMOUSI = {
    field: public(f"marmousi_vti/{name}.bin", 737, 240, 12.5, smooth=25.0)
    for field, name in (("vnmo", "marmvz"), ("eta", "marmeta"))
}
CASES = {
    "folds": Case({"builtin": "folds"}, ramp(1900.0, 3650.0), (161, 49)),
    "fault": Case({"builtin": "fault"}, ramp(1700.0, 4000.0), (171, 51), scale=0.01),
    "hess": Case(HESS, ramp(1700.0, 2900.0) | {"delta": HESS["delta"], "eta": 0.0}, (201, 61), origin=(11e3, 500.0)),
    "marmousi": Case(MARMOUSI, ramp(1500.0, 3958.3), (185, 60)),
}


def make_job(case: Case, physics: str, isotropic: bool) -> Table:
    """The job without a workflow, and with its data."""
    coarsening = 2 if physics == "pseudo-analytic" else 1  # It needs the fewest nodes for each wavelength.
    (nx, nz), (x0, z0) = ((count - 1) // coarsening + 1 for count in case.nodes), case.origin
    dx = 50.0 * case.scale * coarsening
    in_time = physics != "helmholtz"
    gap = 14 // coarsening if in_time else 5
    shear = {"vs": {"ratio": 1.75}, "rho": 2000.0} if physics == "elastic" else {}
    truth = case.truth | shear | ({"eta": 0.0} if isotropic else {})
    if isotropic and "epsilon" in truth:
        del truth["epsilon"]
    survey: Table = {
        "sources": {"x": x0 + 2.5 * dx, "z": z0 + dx, "step": gap * dx, "count": (nx - 4) // gap + 1},
        "receivers": {"x": x0, "z": z0 + dx, "step": dx, "count": nx},
        "noise": 0.05,
    }
    if in_time:
        survey |= {"duration": nx * dx / 1670.0, "dt": 0.02 * case.scale}
    else:
        survey["frequencies"] = (np.arange(2.0, 7.1, 0.25) / case.scale).tolist()
    job = {
        "physics": physics,
        "grid": {"nx": nx, "nz": nz, "dx": dx, "x0": x0, "z0": z0},
        "wavelet": {"ricker": (3.5 if in_time else 7.0) / case.scale},
    }
    finer = {"nx": 2 * nx - 1, "nz": 2 * nz - 1, "dx": dx / 2, "x0": x0, "z0": z0}
    data = anisofwi.simulate(job | {"grid": finer, "model": truth, "survey": survey})
    return job | {"model": case.start | shear, "truth": truth, "data": data}


def with_twice_the_iterations(job: Table) -> Table:
    text = anisofwi.check(job)
    stages = tomllib.loads(text[text.index("[[stage]]") :])["stage"]
    others = {key: value for key, value in job.items() if key != "workflow"}
    return others | {"stage": [stage | {"iterations": 2 * stage["iterations"]} for stage in stages]}


def describe_errors(model: anisofwi.Model, truth: anisofwi.Model, depth: float) -> str:
    def size(values: NDArray[np.float64]) -> float:
        return float(np.sqrt(np.mean(values[:, : round(depth / truth.spacing[-1])] ** 2)))

    def error(name: str) -> str:
        if size(truth[name]) < 1e-6:
            return f"RMS of {name} {size(model[name]):.4f}"
        return f"{name} {100 * size(model[name] - truth[name]) / size(truth[name]):.1f}%"

    return ", ".join(error(name) for name in ("vnmo", "vs", "eta") if name in truth)


def describe_uncertainty(job: Table, result: anisofwi.Result, truth: anisofwi.Model, depth: float) -> str:
    found = anisofwi.uncertainty(job | {"model": result.model})
    parts = []
    for name in ("vnmo", "eta"):
        if name in found.model:
            covered = np.mean(abs(result[name] - gaussian_filter(truth[name], 1.0)) <= 2 * found[name])
            ratio = (found[name] / found[f"prior_{name}"])[:, : round(depth / truth.spacing[-1])]
            parts.append(f"{name} covered at {100 * covered:.0f}% of the nodes, {ratio.mean():.2f} of the prior's")
    return f"{'; '.join(parts)}; {found.summary['seconds']:.0f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+", choices=CASES)
    parser.add_argument("--physics", default="helmholtz")
    parser.add_argument("--workflow", default="anisotropy")
    parser.add_argument("--isotropic", action="store_true", help="set the true eta to zero")
    parser.add_argument("--zero-delta", action="store_true", help="hold delta at zero, whatever the truth")
    parser.add_argument("--twice", action="store_true", help="double every stage's iterations")
    parser.add_argument("--uncertainty", action="store_true")
    parser.add_argument("--out", type=Path, help="keep each run's files in a folder here")
    arguments = parser.parse_args()
    for name in arguments.models:
        job = make_job(CASES[name], arguments.physics, arguments.isotropic) | {"workflow": arguments.workflow}
        if arguments.zero_delta:
            job["model"] |= {"delta": 0.0}
        km = 1000.0 * CASES[name].scale
        problem = anisofwi.Problem(job)
        assert problem.truth is not None
        if arguments.twice:
            job = with_twice_the_iterations(job)
        result = anisofwi.invert(job, out=arguments.out and arguments.out / name, overwrite=True)
        before, after = (describe_errors(model, problem.truth, 2 * km) for model in (problem.model, result.model))
        print(f"{name}: {before} -> {after}; {result.summary['seconds']:.0f} s", flush=True)
        if arguments.uncertainty:
            print(f"{name}: {describe_uncertainty(job, result, problem.truth, km)}", flush=True)


if __name__ == "__main__":
    main()
