"""Times the elastic forward run beside Devito's, in turns. Run it through `./run bench --peers`.

Both solve the velocity-stress equations of a VTI medium at eighth order in float32, with six coefficient arrays and
an absorbing boundary, on the same number of nodes, steps and threads, and compute every node at every step. Devito
gets the fastest of several settings, and is timed by its own profiler around its time loop alone. For anisofwi the
time of a short run is subtracted from that of a long one, which leaves the time loop and the resampling of records.
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

os.environ["DEVITO_LANGUAGE"] = "openmp"
os.environ["DEVITO_LOGGING"] = "ERROR"

import devito
import h5py
import numpy as np
from numpy.typing import NDArray

SPACING = 10.0
LAYER = 28
FREQUENCY = 5.0
VP, VS, EPSILON, DELTA, RHO = 3000.0, 1700.0, 0.2, 0.1, 2200.0
RECEIVER_OFFSET = (40, 30)  # nodes from the source
SETTINGS: dict[str, tuple[object, bool]] = {
    "default blocking": ("advanced", False),
    "autotuned blocking": ("advanced", True),
    "autotuned blocking of both axes": (("advanced", {"blockinner": True, "blockrelax": True}), True),
    "no blocking": (("advanced", {"blocklevels": 0}), False),
}


@dataclass(frozen=True)
class Case:
    nx: int
    nz: int
    duration: float
    threads: int


@dataclass(frozen=True)
class Run:
    updates_per_second: float
    trace: NDArray[np.float64]
    times: NDArray[np.float64]


def simulate(program: Path, case: Case, duration: float) -> tuple[dict[str, Any], NDArray[np.float64]]:
    """The summary and the trace. The density varies a little, because a uniform one is a faster special case."""
    source = np.array([case.nx // 2 - LAYER, case.nz // 2 - LAYER]) * SPACING
    job = f"""
        physics = "elastic"
        grid = {{ nx = {case.nx - 2 * LAYER}, nz = {case.nz - 2 * LAYER}, dx = {SPACING} }}
        numerics = {{ skip_quiet_nodes = false }}
        wavelet = {{ ricker = {FREQUENCY} }}
        [model]
        vp = {VP}
        vs = {VS}
        epsilon = {EPSILON}
        delta = {DELTA}
        rho = {{ top = {RHO}, bottom = {RHO + 1} }}
        [survey]
        sources = [{source.tolist()}]
        receivers = [{(source + SPACING * np.array(RECEIVER_OFFSET)).tolist()}]
        record = ["vz"]
        duration = {duration}
        dt = 0.004
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.toml").write_text(job)
        options = ["--device", "cpu", "--threads", str(case.threads), "--quiet", "--out", name]
        subprocess.run([program, "model", folder / "job.toml", *options], check=True)
        summary = json.loads((folder / "summary.json").read_text())
        with h5py.File(folder / "data.h5") as data:
            trace = data["shots/00000/vz"][0].astype(np.float64)
    assert summary["nodes"] == [case.nx, case.nz], "the grids differ"
    return summary, trace


def run_anisofwi(program: Path, case: Case) -> tuple[Run, float, int]:
    """Also returns its time step and its number of steps."""
    start, _ = simulate(program, case, 0.1)
    summary, trace = simulate(program, case, case.duration)
    steps, seconds = (summary[key] - start[key] for key in ("steps", "seconds_in_shots"))
    speed = case.nx * case.nz * steps / seconds
    return Run(speed, trace, 0.004 * np.arange(len(trace), dtype=np.float64)), summary["time_step"], summary["steps"]


class DevitoSolver:
    """Fields are scaled to order 1, and updated in place, which is Devito's fastest form of the scheme."""

    def __init__(self, case: Case, step: float, steps: int, setting: str) -> None:
        self.case, self.step, self.steps = case, step, steps
        optimisation, self.autotune = SETTINGS[setting]
        grid = devito.Grid(shape=(case.nx, case.nz), extent=(case.nx - 1.0, case.nz - 1.0))
        x, z = grid.dimensions
        places = {"vx": x, "vz": z, "sxx": devito.NODE, "szz": devito.NODE, "sxz": (x, z)}
        self.fields = [
            devito.TimeFunction(name=name, grid=grid, space_order=8, time_order=1, staggered=at, save=devito.Buffer(1))
            for name, at in places.items()
        ]
        vx, vz, sxx, szz, sxz = self.fields

        def coefficient(name: str, value: object) -> object:
            function = devito.Function(name=name, grid=grid, space_order=0)
            function.data[:] = value
            return function[x, z]  # Indexed, so that Devito does not average it onto the staggered points.

        p, s = (VP * step / SPACING) ** 2, (VS * step / SPACING) ** 2
        c11, c33, c55 = coefficient("c11", p * (1 + 2 * EPSILON)), coefficient("c33", p), coefficient("c55", s)
        c13 = coefficient("c13", np.sqrt((p - s) * (p * (1 + 2 * DELTA) - s)) - s)
        bx, bz = coefficient("bx", 1.0), coefficient("bz", 1.0)
        depth_x, depth_z = (np.maximum(abs(np.arange(n) - (n - 1) / 2) - (n / 2 - LAYER), 0) for n in grid.shape)
        sponge = coefficient("sponge", np.exp(-((0.012 * depth_x[:, None]) ** 2) - (0.012 * depth_z) ** 2))

        centre = np.array([[case.nx // 2, case.nz // 2]], dtype=np.float32)
        source = devito.SparseTimeFunction(name="source", grid=grid, npoint=1, nt=steps, coordinates=centre)
        a = (np.pi * FREQUENCY * (step * np.arange(steps) - 1.5 / FREQUENCY)) ** 2
        source.data[:, 0] = (1 - 2 * a) * np.exp(-a)
        self.receiver = devito.SparseTimeFunction(
            name="receiver", grid=grid, npoint=1, nt=steps, coordinates=centre + RECEIVER_OFFSET
        )
        exx, ezz = vx.forward.dx, vz.forward.dy
        equations = [
            devito.Eq(vx.forward, sponge * (vx + bx * (sxx.dx + sxz.dy))),
            devito.Eq(vz.forward, sponge * (vz + bz * (sxz.dx + szz.dy))),
            source.inject(field=vz.forward, expr=source),
            devito.Eq(sxx.forward, sponge * (sxx + c11 * exx + c13 * ezz)),
            devito.Eq(szz.forward, sponge * (szz + c13 * exx + c33 * ezz)),
            devito.Eq(sxz.forward, sponge * (sxz + c55 * (vx.forward.dy + vz.forward.dx))),
            self.receiver.interpolate(expr=vz.forward),
        ]
        with devito.switchconfig(language="openmp" if case.threads > 1 else "C"):
            self.operator = devito.Operator(equations, subs=grid.spacing_map, opt=optimisation)

    def run(self, steps: int) -> Run:
        for field in self.fields:
            field.data[:] = 0
        threads = {"nthreads": self.case.threads, "nthreads_nonaffine": 1} if self.case.threads > 1 else {}
        summary = self.operator.apply(time_m=0, time_M=steps - 1, autotune=self.autotune, **threads)
        seconds = sum(section.time for section in summary.values())
        trace = self.receiver.data[:steps, 0].astype(np.float64) * self.step / (RHO * SPACING**2)
        return Run(self.case.nx * self.case.nz * steps / seconds, trace, self.step * (np.arange(steps) + 0.5))


def difference(ours: Run, theirs: Run) -> float:
    """Over the direct waves, before either boundary matters."""
    early = ours.times < 0.8
    expected = np.interp(ours.times[early], theirs.times, theirs.trace)
    return float(np.linalg.norm(ours.trace[early] - expected) / np.linalg.norm(expected))


def compare(program: Path, case: Case, turns: int) -> None:
    ours, step, steps = run_anisofwi(program, case)
    solvers = {setting: DevitoSolver(case, step, steps, setting) for setting in SETTINGS}
    trial_steps = min(steps, int(6e7 / case.nx / case.nz))
    trials = [{name: solver.run(trial_steps).updates_per_second for name, solver in solvers.items()} for _ in range(3)]
    best = max(SETTINGS, key=lambda name: max(trial[name] for trial in trials))

    pairs = [(run_anisofwi(program, case)[0], solvers[best].run(steps)) for _ in range(turns)]
    disagreement = difference(ours, pairs[0][1])
    if not disagreement < 0.02:
        raise SystemExit(f"the records differ by {disagreement:.1%}, so the timings are not of the same work")
    speeds = [statistics.median(pair[side].updates_per_second for pair in pairs) / 1e6 for side in (0, 1)]
    ratio = statistics.median(a.updates_per_second / b.updates_per_second for a, b in pairs)
    print(
        f"| {case.nx} x {case.nz} | {steps} | {case.threads} | {speeds[0]:.0f} | {speeds[1]:.0f} | {ratio:.2f} "
        f"| {disagreement:.1%} | {best} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--turns", type=int, default=5)
    arguments = parser.parse_args()
    print(f"Million node updates per second, medians of {arguments.turns} turns; Devito {devito.__version__}\n")
    print("| nodes | steps | threads | anisofwi | Devito | ratio | records differ by | Devito's best setting |")
    print("| --- | --- | --- | --- | --- | --- | --- | --- |")
    for nx, nz, duration in ((480, 240, 3.0), (2400, 800, 1.0)):
        for threads in arguments.threads:
            compare(arguments.program, Case(nx, nz, duration, threads), arguments.turns)


if __name__ == "__main__":
    main()
