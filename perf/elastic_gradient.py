"""The gradient of the Marmousi survey, beside Deepwave's elastic VTI propagator and a gradient written in Devito.

All three work at eighth order in float32, each at its longest time step, and compare displacements with data of their
own making. The peers keep as few snapshots as we do. Each thread takes shots of its own, which is the fastest way for
all three. Deepwave gets the fastest of its storage options and batch sizes; it takes minutes, so it runs once, on as
many shots as there are threads at most, and that time is scaled up. The peers are timed without their set-up. Our time
is that of the whole program, from reading the data to writing the report.
"""

import multiprocessing
import os
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from scipy.ndimage import gaussian_filter

from devito_elastic import LAYER, ElasticScheme
from harness import Bench, Values, print_row, relative_difference, require_agreement, ricker, stiffnesses

# isort: split
import deepwave
import devito
import torch

Fields: TypeAlias = dict[str, Values]
SHAPE = (369, 120)
SPACING, FREQUENCY, RHO = 25.0, 3.5, 2000.0


@dataclass(frozen=True)
class Survey:
    """Positions are in nodes. There is a receiver at each node of the sources' row."""

    sources: tuple[int, ...]
    row: int
    duration: float

    @property
    def section(self) -> str:
        return f"""[survey]
            sources = {[[SPACING * x, SPACING * self.row] for x in self.sources]}
            receivers = {{ x = 0.0, z = {SPACING * self.row}, step = {SPACING}, count = {SHAPE[0]} }}
            force = [1.0, 1.0]
            duration = {self.duration}
            dt = 0.004
        """


TIMED = Survey(tuple(range(8, SHAPE[0], 32)), 1, 4.0)
# At the top, the three differ in their boundaries and in how they place points on a coarse grid.
COMPARED = Survey((184,), 70, 1.0)


def job_with(rest: str) -> str:
    return f"""
        physics = "elastic"
        grid = {{ nx = {SHAPE[0]}, nz = {SHAPE[1]}, dx = {SPACING} }}
        model = {{ vp = "vp.npy", eta = "eta.npy", vs = {{ ratio = 1.8 }}, rho = {RHO} }}
        wavelet = {{ ricker = {FREQUENCY} }}
        {rest}
    """


def true_model() -> tuple[str, Fields]:
    folder = Path(os.environ.get("ANISOFWI_DATA", Path(__file__).resolve().parents[2] / "shared/data")) / "marmousi_vti"
    if folder.is_dir():
        files = {"vp": "marmvz.bin", "eta": "marmeta.bin"}
        return "Marmousi", {
            key: np.fromfile(folder / name, "<f4").reshape(737, 240)[::2, ::2] for key, name in files.items()
        }
    depth = np.arange(SHAPE[1]) / SHAPE[1] * (1 + 0.1 * np.sin(np.arange(SHAPE[0]) / 25.0))[:, None]
    beds = np.sign(np.sin(40 * depth)) * depth
    return "a stand-in for the Marmousi", {"vp": 1500 + 3100 * depth + 500 * beds, "eta": 0.1 * (depth + beds)}


@dataclass(frozen=True)
class Sampling:
    survey: Survey
    step: float
    stride: int
    """Steps for each snapshot."""

    @property
    def steps(self) -> int:
        return int(self.survey.duration / self.step / self.stride + 1) * self.stride

    @property
    def force(self) -> Values:
        """With the wavelet's integral for a force, the peers' velocity is displacement."""
        return np.asarray(np.cumsum(ricker(FREQUENCY, self.step * np.arange(self.steps))) * self.step / np.sqrt(2))


def horizontal_velocity(model: Fields) -> Values:
    return np.asarray(model["vp"] * np.sqrt(1 + 2 * model["eta"]))


def moduli(model: Fields) -> Fields:
    return stiffnesses(model["vp"], model["vp"] / 1.8, model["eta"], np.zeros(SHAPE))


class Deepwave:
    """Its slowest axis is the axis of symmetry, so its arrays are (nz, nx)."""

    def __init__(self, sampling: Sampling) -> None:
        torch.set_flush_denormal(True)
        self.sampling = sampling
        self.best: dict[str, object] = {"model_gradient_sampling_interval": sampling.stride}
        self.courant: dict[str, object] = {"courant_number": 0.777}  # The most that it allows.

    def shortened(self, duration: float) -> "Deepwave":
        return Deepwave(replace(self.sampling, survey=replace(self.sampling.survey, duration=duration)))

    def subdivides(self, model: Fields) -> bool:
        steps = []
        watching: dict[str, object] = {"forward_callback": lambda state: steps.append(state.dt)}
        self.shortened(0.0).records(self.tensors(model, False), range(1), watching)
        return bool(steps[0] < 0.9 * self.sampling.step)

    def records(self, c: dict[str, Any], shots: range, options: dict[str, object]) -> Any:  # noqa: ANN401
        survey = self.sampling.survey
        force = torch.tensor(self.sampling.force, dtype=torch.float32).repeat(len(shots), 1, 1) * 1e12
        sources = torch.tensor([[[survey.row, survey.sources[shot]]] for shot in shots])
        receivers = torch.tensor([[survey.row, x] for x in range(SHAPE[0] - 1)]).repeat(len(shots), 1, 1)
        out = deepwave.elastic_vti(
            *(c[name] for name in ("c11", "c13", "c33", "c55")),
            torch.full(SHAPE[::-1], 1 / RHO),
            SPACING,
            self.sampling.step,
            sources={"y": (force, sources), "x": (force, sources)},
            receivers={"y": receivers, "x": receivers},
            accuracy=8,
            pml_freq=FREQUENCY,
            **self.courant,
            **options,
        )
        return torch.stack([out.receiver_amplitudes_x, out.receiver_amplitudes_y], dim=1)

    @staticmethod
    def tensors(model: Fields, differentiate: bool) -> dict[str, Any]:
        return {
            name: torch.tensor(RHO * c.T, dtype=torch.float32).contiguous().requires_grad_(differentiate)
            for name, c in moduli(model).items()
        }

    def gradient(self, model: Fields, observed: Any, batch: int, options: dict[str, object]) -> Values:  # noqa: ANN401
        """By c11, in the units of `DevitoGradient.gradient`."""
        c = self.tensors(model, True)
        for first in range(0, len(observed), batch):
            data = observed[first : first + batch]
            (0.5 * ((self.records(c, range(first, first + len(data)), options) - data) ** 2).sum()).backward()
        return np.asarray(c["c11"].grad.numpy().T.astype(float) * self.sampling.step / (1e12 * SPACING**2) ** 2)


def default_memory(model: Fields, shots: int) -> float:
    """The bytes that Deepwave takes with its default storage and time step, beyond those of its process at rest."""
    peer = Deepwave(Sampling(TIMED, 0.004, 1))
    peer.courant = {}
    before = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    peer.gradient(model, torch.zeros(shots, 1, 1, 1), shots, {})
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return 1024.0 * int(peak.split()[1]) - before


class DevitoGradient:
    def __init__(self, sampling: Sampling) -> None:
        self.sampling = sampling
        self.scheme = scheme = ElasticScheme((SHAPE[0] + 2 * LAYER, SHAPE[1] + 2 * LAYER), sampling.steps, False)
        self.source = scheme.points("source", 1)
        self.source.data[:, 0] = sampling.force
        self.receivers = [scheme.points(f"receivers{i}", SHAPE[0]) for i in range(2)]
        for points in self.receivers:
            points.coordinates.data[:] = [[LAYER + x, LAYER + sampling.survey.row] for x in range(SHAPE[0])]
        every = devito.ConditionalDimension("every", parent=scheme.grid.time_dim, factor=sampling.stride)
        vx, vz = moving = scheme.fields[:2]
        ux, uz = kept = [
            devito.TimeFunction(
                name=f"u{i}",
                grid=scheme.grid,
                space_order=8,
                staggered=at,
                time_dim=every,
                save=sampling.steps // sampling.stride,
            )
            for i, at in enumerate(scheme.grid.dimensions)
        ]
        places = [devito.NODE] * 3 + [scheme.grid.dimensions]
        self.sums = [
            devito.Function(name=f"g{i}", grid=scheme.grid, space_order=0, staggered=at) for i, at in enumerate(places)
        ]
        products = [ux.dx * vx.dx, ux.dx * vz.dy + uz.dy * vx.dx, uz.dy * vz.dy, (ux.dy + uz.dx) * (vx.dy + vz.dx)]
        forward = [
            *(devito.Eq(snapshot, field) for snapshot, field in zip(kept, moving, strict=True)),
            *scheme.equations({0: self.source, 1: self.source}),
            *(points.interpolate(expr=field.forward) for points, field in zip(self.receivers, moving, strict=True)),
        ]
        adjoint = [
            *scheme.equations(dict(enumerate(self.receivers)), backward=True),
            *(devito.Eq(total, total + product) for total, product in zip(self.sums, products, strict=True)),
        ]
        self.operators = [scheme.compile(part, "default blocking", 1) for part in (forward, adjoint)]

    def load(self, model: Fields) -> None:
        scale = (self.sampling.step / SPACING) ** 2
        self.scheme.set({name: np.pad(scale * c, LAYER, mode="edge") for name, c in moduli(model).items()})

    def run(self, which: int) -> None:
        self.scheme.run(self.operators[which], self.sampling.steps, "default blocking", 1)

    def records(self, shot: int) -> Values:
        survey = self.sampling.survey
        self.source.coordinates.data[:] = [LAYER + survey.sources[shot], LAYER + survey.row]
        self.run(0)
        return np.array([points.data for points in self.receivers])

    def gradient(self, observed: list[Values], shots: range) -> Values:
        """By c11, in SI units."""
        for total in self.sums:
            total.data[:] = 0
        for shot in shots:
            for points, residual in zip(self.receivers, self.records(shot) - observed[shot], strict=True):
                points.data[:] = np.cumsum(residual[::-1], axis=0)[::-1] * self.sampling.step
            self.run(1)
        unit = self.sampling.step / (RHO * SPACING**2)
        inside = self.sums[0].data[LAYER:-LAYER, LAYER:-LAYER].astype(float)
        return np.asarray(-inside * unit**3 * self.sampling.step * self.sampling.stride)


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


class Contest:
    """Each contender returns its seconds, and leaves its gradient by c11 in `found`."""

    def __init__(self, bench: Bench, folder: Path, survey: Survey, start: Fields, truth: Fields) -> None:
        self.bench, self.start, self.shots = bench, start, len(survey.sources)
        self.found: Fields = {}
        self.summaries: dict[int, dict[str, Any]] = {}
        most = max(bench.threads)
        for key, values in truth.items():
            np.save(folder / key, values)
        (folder / "job.toml").write_text(job_with(survey.section))
        bench.call("model", folder / "job.toml", "--device", "cpu", "--out", folder, "--overwrite")
        stage = "stage = [{ parameterization = 'velocities', update = ['vh', 'vs'] }]"
        self.job = job_with(f"data.file = '{folder / 'data.h5'}'\n{stage}")
        self.anisofwi(most)

        # The peers cannot remove time dispersion, but at the longest step that is stable it is slight.
        stride = self.summaries[most]["storage"]["steps_per_snapshot"]
        step = 0.545 * SPACING / float(horizontal_velocity(start).max())
        self.by_devito = [DevitoGradient(Sampling(survey, step, stride)) for _ in range(most)]
        self.by_devito[0].load(truth)
        self.devito_data = [self.by_devito[0].records(shot) for shot in range(self.shots)]
        for worker in self.by_devito:
            worker.load(start)
            worker.gradient(self.devito_data, range(1))  # Compiles it, and touches its memory.

        # Deepwave's bound on the velocity is a cautious one, and it would halve Devito's step.
        shorter = (Deepwave(Sampling(survey, step * k, round(stride / k))) for k in np.arange(0.9, 0.5, -0.02))
        self.by_deepwave = next(peer for peer in shorter if not peer.subdivides(start))
        torch.set_num_threads(most)
        shots = range(min(self.shots, most))
        self.deepwave_data = self.by_deepwave.records(Deepwave.tensors(truth, False), shots, {})
        self.per_thread, self.options = 1, self.by_deepwave.best

    def tune_deepwave(self) -> None:
        most = max(self.bench.threads)
        trial, silence = self.by_deepwave.shortened(0.3), torch.zeros(2 * most, 1, 1, 1)
        choices = [(n, trial.best | {"storage_compression": on}) for n, on in ((1, False), (1, True), (2, False))]
        self.per_thread, self.options = min(
            choices, key=lambda choice: timed(lambda: trial.gradient(self.start, silence, choice[0] * most, choice[1]))
        )

    def anisofwi(self, threads: int) -> float:
        output = self.bench.run("gradient", self.job, threads, self.start)
        self.summaries[threads] = output.summary
        self.found["anisofwi"] = output.arrays["vh"] / (2 * RHO * horizontal_velocity(self.start))
        return float(output.summary["seconds"])

    def devito(self, threads: int) -> float:
        def share(thread: int) -> Values:
            return self.by_devito[thread].gradient(self.devito_data, range(thread, self.shots, threads))

        start = time.perf_counter()
        with ThreadPoolExecutor(threads) as pool:
            self.found["Devito"] = np.sum(list(pool.map(share, range(threads))), axis=0)
        return time.perf_counter() - start

    def deepwave(self, threads: int) -> float:
        torch.set_num_threads(threads)
        start = time.perf_counter()
        batch = self.per_thread * threads
        self.found["Deepwave"] = self.by_deepwave.gradient(self.start, self.deepwave_data, batch, self.options)
        return (time.perf_counter() - start) * self.shots / len(self.deepwave_data)


def agreement(contest: Contest) -> str:
    contest.devito(max(contest.bench.threads))
    contest.deepwave(max(contest.bench.threads))
    away = abs(np.arange(SHAPE[1]) - COMPARED.row) > 3  # From the points themselves.
    ours, *theirs = (gradient[:, away] for gradient in contest.found.values())
    devito_and_deepwave = [relative_difference(gradient, ours) for gradient in theirs]
    return require_agreement("gradients of a buried shot", max(devito_and_deepwave), 0.25)


def compare(bench: Bench) -> None:
    name, truth = true_model()
    start = {key: gaussian_filter(values.astype(float), 175 / SPACING, mode="nearest") for key, values in truth.items()}
    # No faster than the start, so that one time step serves for both.
    truth["vp"] = truth["vp"] * np.minimum(1, horizontal_velocity(start).max() / horizontal_velocity(truth))
    with tempfile.TemporaryDirectory() as folder:
        remark = agreement(Contest(bench, Path(folder), COMPARED, start, truth))
        contest = Contest(bench, Path(folder), TIMED, start, truth)
        contest.tune_deepwave()
        contenders = {"anisofwi": contest.anisofwi, "Devito": contest.devito, "Deepwave": cache(contest.deepwave)}
        bench.compare(f"gradient of {contest.shots} shots in {name}", contenders, remark)
    for threads in bench.threads:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            theirs = process.submit(default_memory, start, threads).result()
        own = contest.summaries[threads]["peak_memory"]
        cells = f"{own / 1e6:.0f} MB", f"{theirs / 1e6:.0f} MB", f"{theirs / own:.2f}"
        print_row(["its memory", "Deepwave by default", threads, *cells, "one shot at a time for each thread"])
