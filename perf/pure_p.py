"""The time to a pure-P record within 1% of the method's own converged one, beside Devito's acoustic TTI solver.

The medium is smooth, and its ε, δ and tilt all vary, which is our costliest case. It is elliptical around the source,
so that Devito has no shear artefact to resolve. The box holds every path that can reach a receiver in time, so no
boundary matters. Sources and receivers lie on nodes. Each method gets its coarsest grid that will do; Devito also its
best order and its longest time step. Devito is timed in its loop alone, and anisofwi with its set-up.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from harness import Bench, Values, relative_difference, ricker

# isort: split
import devito
from examples.seismic import AcquisitionGeometry, SeismicModel
from examples.seismic.tti import AnisotropicWaveSolver

FREQUENCY, SAMPLING, TOLERANCE = 10.0, 0.004, 0.01
MODULE = 150.0  # Every position is a multiple of this, and every spacing divides it.
SPONGE = 300.0  # In metres. It only has to keep waves from wrapping around in time.
ORDERS = (8, 12, 16)


@dataclass(frozen=True)
class Case:
    dimensions: int
    tilted: bool
    offset: float
    duration: float
    margins: tuple[float, float]
    """Of the box: before the source and behind the receivers, and to each side."""

    def coordinates(self, division: int) -> list[Values]:
        spacing = MODULE / division
        along, side = (round(margin / spacing) for margin in self.margins)
        axes = [
            np.arange(-along, round(self.offset / spacing) + along + 1),
            *[np.arange(-side, side + 1)] * (self.dimensions - 1),
        ]
        return [spacing * axis for axis in axes]

    def medium(self, division: int) -> dict[str, Values]:
        x, *others = np.meshgrid(*self.coordinates(division), indexing="ij")
        y, z = others[0] * (self.dimensions - 2), others[-1]
        away = 1 - np.exp(-(((x**2 + y**2 + z**2) / 400.0**2) ** 2))
        delta = 0.05 + 0.03 * np.sin(z / 330 + x / 500)
        fields = {
            "vp": 2100 + 100 * np.sin(x / 290 + y / 400) * np.cos(z / 240),
            "delta": delta,
            "epsilon": delta + away * (0.08 + 0.03 * np.cos(x / 370 - z / 300)),
        }
        if self.tilted:
            fields["tilt"] = 25 + 12 * np.sin(x / 450 + z / 600)
        if self.tilted and self.dimensions == 3:
            fields["azimuth"] = 30 + 10 * np.cos(y / 500 + x / 700)
        return fields

    @property
    def receivers(self) -> Values:
        return np.array([[self.offset, *[0.0] * (self.dimensions - 2), z] for z in (-MODULE, 0.0, MODULE)])

    @property
    def times(self) -> Values:
        return SAMPLING * np.arange(round(self.duration / SAMPLING) + 1)


def run_anisofwi(bench: Bench, case: Case, division: int, threads: int) -> tuple[float, Values]:
    medium = case.medium(division)
    axes = zip("xyz" if case.dimensions == 3 else "xz", case.coordinates(division), strict=True)
    grid = ", ".join(f"n{name} = {len(axis)}, {name}0 = {axis[0]}" for name, axis in axes)
    job = f"""
        physics = "pseudo-analytic"
        grid = {{ {grid}, dx = {MODULE / division} }}
        numerics = {{ absorbing_nodes = {round(SPONGE * division / MODULE)} }}
        model = {{ {", ".join(f'{name} = "{name}.npy"' for name in medium)} }}
        wavelet = {{ ricker = {FREQUENCY} }}
        [survey]
        sources = [{[0.0] * case.dimensions}]
        receivers = {case.receivers.tolist()}
        duration = {case.duration}
        dt = {SAMPLING}
    """
    output = bench.run("model", job, threads, medium)
    return output.summary["seconds_in_shots"], output.arrays["shots/00000/p"]


class DevitoSolver:
    """Lengths are in nodes, so that one compiled operator serves every spacing."""

    def __init__(self, case: Case, order: int) -> None:
        self.case, self.order = case, order
        self.solver: Any = None
        self.model = cache(self._model)

    def _model(self, division: int) -> Any:  # noqa: ANN401
        fields = self.case.medium(division)
        angles = {
            ours: np.radians(fields[name]) for name, ours in (("tilt", "theta"), ("azimuth", "phi")) if name in fields
        }
        ones = (1.0,) * self.case.dimensions
        return SeismicModel(
            origin=(0.0,) * len(ones),
            spacing=ones,
            shape=fields["vp"].shape,
            space_order=self.order,
            nbl=0,
            vp=fields["vp"] * division / MODULE,
            epsilon=fields["epsilon"],
            delta=fields["delta"],
            **angles,
        )

    def longest_step(self, division: int) -> float:
        """Nearly the limit of its stencil's stability, which is longer than the step that it would choose."""
        fields = self.case.medium(division)
        fastest = float((fields["vp"] * np.sqrt(1 + 2 * fields["epsilon"])).max())
        return float(0.97 * 2 / (2.57 * np.sqrt(self.case.dimensions)) * MODULE / division / fastest)

    def run(self, division: int, step: float, wavelet: Values, threads: int) -> tuple[float, Values]:
        model = self.model(division)
        corner = np.array([axis[0] for axis in self.case.coordinates(division)])
        places = [
            np.round((at - corner) * division / MODULE) for at in (np.zeros((1, len(corner))), self.case.receivers)
        ]
        if self.solver is None:
            geometry = AcquisitionGeometry(model, places[1], places[0], 0.0, 4 * step, src_type="Ricker", f0=FREQUENCY)
            self.solver = AnisotropicWaveSolver(model, geometry, space_order=self.order, opt="advanced")
        source, receivers = (
            devito.SparseTimeFunction(name=name, grid=model.grid, npoint=len(at), nt=len(wavelet), coordinates=at)
            for name, at in zip(("src", "rec"), places, strict=True)
        )
        source.data[:, 0] = wavelet * division ** (self.case.dimensions - 2)
        u, v = (devito.TimeFunction(name=name, grid=model.grid, time_order=2, space_order=self.order) for name in "uv")
        summary = self.solver.forward(
            src=source,
            rec=receivers,
            u=u,
            v=v,
            model=model,
            dt=step,
            time_m=0,
            time_M=len(wavelet) - 1,
            nthreads=threads,
            nthreads_nonaffine=1,
        )[-1]
        return sum(section.time for section in summary.values()), np.array(receivers.data.T, float)

    def record(self, division: int, step: float, threads: int) -> tuple[float, Values]:
        """An ordinary run."""
        times = step * np.arange(int(self.case.duration / step) + 8)
        seconds, traces = self.run(division, step, ricker(FREQUENCY, times), threads)
        lags = (times[:, None] - self.case.times) / step
        return seconds, traces @ (np.sinc(lags) * np.exp(-((lags / 3) ** 2)))

    def predictor(self, division: int, threads: int) -> tuple[float, "Predictor"]:
        """Also the seconds of a step."""
        step = self.longest_step(division)
        times = step * np.arange(int((self.case.duration + 1.2 / FREQUENCY) / step))
        seconds, traces = self.run(division, step, ricker(FREQUENCY, times), threads)
        taper = np.sin(0.5 * np.pi * np.clip((times[-1] - times) * FREQUENCY, 0, 1)) ** 2
        return seconds / len(times), Predictor(traces * taper, step, self.case.times)


@dataclass(frozen=True)
class Predictor:
    """Leapfrog steps carry ω as Ω, with ω·dt = 2 sin(Ω·dt/2). So one run tells the record for any step, even zero."""

    traces: Values
    step: float
    times: Values

    def __call__(self, step: float) -> Values:
        spacing = 2 * np.pi / (4 * self.times[-1])
        stepped = np.arange(spacing, 2 * np.pi * 3.3 * FREQUENCY, spacing)
        true = stepped * np.sinc(stepped * step / (2 * np.pi))
        in_run = 2 / self.step * np.arcsin(true * self.step / 2)
        times = self.step * np.arange(self.traces.shape[1])
        there, here = (np.exp(-1j * np.outer(times, frequencies)) for frequencies in (in_run, stepped))
        wavelet = ricker(FREQUENCY, times)
        spectra = (self.traces @ there) / (wavelet @ there) * (wavelet @ here) * self.step
        return np.asarray((spectra @ np.exp(1j * np.outer(stepped, self.times))).real * spacing / np.pi)


def tune_devito(case: Case, threads: int) -> tuple[DevitoSolver, int, float, Values]:
    """Its quickest order, spacing and step that meet the tolerance, and its converged record."""
    solvers = [DevitoSolver(case, order) for order in ORDERS]
    converged = solvers[-1].predictor(16 if case.dimensions == 2 else 9, threads)[1](0.0)
    best: tuple[float, DevitoSolver, int, float] | None = None
    for solver in reversed(solvers):
        for division in range(5, 17 if case.dimensions == 2 else 9):
            per_step, predict = solver.predictor(division, threads)
            steps = solver.longest_step(division) * 0.95 ** np.arange(40)
            step = next((s for s in steps if relative_difference(predict(s), converged) < 0.97 * TOLERANCE), None)
            if step is not None and (best is None or per_step / step < best[0]):
                best = (per_step / step, solver, division, step)
            elif best is not None and (step is not None or per_step / steps[0] > best[0]):
                break
    assert best is not None, "Devito does not converge"
    return *best[1:], converged


def compare_case(bench: Bench, case: Case) -> None:
    most = max(bench.threads)
    converged = run_anisofwi(bench, case, 10 if case.dimensions == 2 else 7, most)[1]
    errors = ((n, relative_difference(run_anisofwi(bench, case, n, most)[1], converged)) for n in range(4, 8))
    division, error = next(pair for pair in errors if pair[1] < TOLERANCE)
    solver, their_division, step, their_converged = tune_devito(case, most)
    their_errors = []

    def theirs(threads: int) -> float:
        seconds, record = solver.record(their_division, step, threads)
        their_errors.append(relative_difference(record, their_converged))
        return seconds

    def ours(threads: int) -> float:
        return run_anisofwi(bench, case, division, threads)[0]

    theirs(most)
    # The two solve different equations, so their records are only alike.
    likeness = np.corrcoef(converged.ravel(), their_converged.ravel())[0, 1]
    remark = (
        f"{error:.2%} at {MODULE / division:.3g} m; Devito {their_errors[0]:.2%} at {MODULE / their_division:.3g} m, "
        f"order {solver.order} and {1e3 * step:.2f} ms; the records correlate to {likeness:.2f}"
    )
    work = f"pure-P record, {case.dimensions}D {'TTI' if case.tilted else 'VTI'}"
    bench.compare(work, {"anisofwi": ours, "Devito": theirs}, remark)


def compare(bench: Bench, dimensions: int) -> None:
    for tilted in (False, True):
        make = partial(Case, dimensions, tilted)
        compare_case(
            bench, make(3000.0, 1.62, (510.0, 1260.0)) if dimensions == 2 else make(900.0, 0.66, (300.0, 675.0))
        )
