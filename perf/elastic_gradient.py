"""The gradient of the Marmousi survey, beside Deepwave's elastic VTI propagator and a gradient written in Devito.

All three work at eighth order in float32, with the same time step, and compare displacements with data of their own
making. The peers keep as few snapshots as we do. Deepwave gets the fastest of its storage options and batch sizes, and
Devito is timed in its loops alone. Our time is that of the whole program, from reading the data to writing the report.
"""

import multiprocessing
import os
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

from devito_elastic import LAYER, ElasticScheme
from harness import Bench, Output, Values, print_row, relative_difference, require_agreement, ricker, stiffnesses

# isort: split
import deepwave
import devito
import torch

SHAPE = (369, 120)
SPACING, FREQUENCY, DURATION, RHO = 25.0, 3.5, 4.0, 2000.0
SOURCES = 8 + 32 * np.arange(12)  # Nodes across. Sources and receivers are one node down.
SURVEY = f"""
    sources = {{ x = 200.0, z = 25.0, step = 800.0, count = {len(SOURCES)} }}
    receivers = {{ x = 0.0, z = 25.0, step = 25.0, count = {SHAPE[0]} }}
    force = [1.0, 1.0]
    duration = {DURATION}
    dt = 0.004
"""


def job_with(rest: str) -> str:
    return f"""
        physics = "elastic"
        grid = {{ nx = {SHAPE[0]}, nz = {SHAPE[1]}, dx = {SPACING} }}
        model = {{ vp = "vp.npy", eta = "eta.npy", vs = {{ ratio = 1.8 }}, rho = {RHO} }}
        wavelet = {{ ricker = {FREQUENCY} }}
        {rest}
    """


def true_model() -> tuple[str, dict[str, Values]]:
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
    step: float
    steps: int
    stride: int

    @property
    def force(self) -> Values:
        """With the wavelet's integral for a force, the peers' velocity is displacement."""
        return np.asarray(np.cumsum(ricker(FREQUENCY, self.step * np.arange(self.steps))) * self.step / np.sqrt(2))


def moduli(model: dict[str, Values]) -> dict[str, Values]:
    return stiffnesses(model["vp"], model["vp"] / 1.8, model["eta"], np.zeros(SHAPE))


class Deepwave:
    """Its slowest axis is the axis of symmetry, so its arrays are (nz, nx)."""

    def __init__(self, sampling: Sampling, fastest: float) -> None:
        torch.set_flush_denormal(True)
        self.sampling, self.fastest = sampling, fastest
        self.best: dict[str, object] = {"model_gradient_sampling_interval": sampling.stride}
        self.courant: dict[str, object] = {"courant_number": 1.0001 * np.sqrt(2) * fastest * sampling.step / SPACING}

    def records(self, c: dict[str, Any], shots: Values, options: dict[str, object]) -> Any:  # noqa: ANN401
        force = torch.tensor(self.sampling.force, dtype=torch.float32).repeat(len(shots), 1, 1) * 1e12
        sources = torch.tensor([[[1, x]] for x in shots.tolist()])
        receivers = torch.tensor([[1, x] for x in range(SHAPE[0] - 1)]).repeat(len(shots), 1, 1)
        out = deepwave.elastic_vti(
            *(c[name] for name in ("c11", "c13", "c33", "c55")),
            torch.full(SHAPE[::-1], 1 / RHO),
            SPACING,
            self.sampling.step,
            sources={"y": (force, sources), "x": (force, sources)},
            receivers={"y": receivers, "x": receivers},
            accuracy=8,
            pml_freq=FREQUENCY,
            max_vel=self.fastest,
            **self.courant,
            **options,
        )
        return torch.stack([out.receiver_amplitudes_x, out.receiver_amplitudes_y], dim=1)

    @staticmethod
    def tensors(model: dict[str, Values], differentiate: bool) -> dict[str, Any]:
        return {
            name: torch.tensor(RHO * c.T, dtype=torch.float32).contiguous().requires_grad_(differentiate)
            for name, c in moduli(model).items()
        }

    def gradient(self, model: dict[str, Values], observed: Any, batch: int, options: dict[str, object]) -> Values:  # noqa: ANN401
        """By c11, in the units of `DevitoGradient.gradient`."""
        c = self.tensors(model, True)
        for first in range(0, len(observed), batch):
            data = observed[first : first + batch]
            (0.5 * ((self.records(c, SOURCES[first : first + len(data)], options) - data) ** 2).sum()).backward()
        return np.asarray(c["c11"].grad.numpy().T.astype(float) * self.sampling.step / (1e12 * SPACING**2) ** 2)


def default_memory(sampling: Sampling, fastest: float, model: dict[str, Values], shots: int) -> float:
    """The bytes that Deepwave takes with its default storage and time step, beyond those of its process at rest."""
    peer = Deepwave(Sampling(0.004, round(DURATION / 0.004), sampling.stride), fastest)
    peer.courant = {}
    before = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    peer.gradient(model, torch.zeros(shots, 1, 1, 1), shots, {})
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return 1024.0 * int(peak.split()[1]) - before


class DevitoGradient:
    def __init__(self, sampling: Sampling, threads: list[int]) -> None:
        self.sampling = sampling
        self.scheme = scheme = ElasticScheme((SHAPE[0] + 2 * LAYER, SHAPE[1] + 2 * LAYER), sampling.steps, False)
        self.source = scheme.points("source", 1)
        self.source.data[:, 0] = sampling.force
        self.receivers = [scheme.points(f"receivers{i}", SHAPE[0]) for i in range(2)]
        for points in self.receivers:
            points.coordinates.data[:] = [[LAYER + x, LAYER + 1] for x in range(SHAPE[0])]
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
        self.operators = {
            n: [scheme.compile(part, "default blocking", n) for part in (forward, adjoint)] for n in threads
        }
        self.seconds = 0.0

    def load(self, model: dict[str, Values]) -> None:
        scale = (self.sampling.step / SPACING) ** 2
        self.scheme.set({name: np.pad(scale * c, LAYER, mode="edge") for name, c in moduli(model).items()})

    def run(self, which: int, threads: int) -> None:
        self.seconds += self.scheme.run(
            self.operators[threads][which], self.sampling.steps, "default blocking", threads
        )

    def records(self, shot: int, threads: int) -> Values:
        self.source.coordinates.data[:] = [LAYER + SOURCES[shot], LAYER + 1]
        self.run(0, threads)
        return np.array([points.data for points in self.receivers])

    def gradient(self, observed: list[Values], threads: int) -> Values:
        """By c11, in SI units."""
        self.seconds = 0.0
        for total in self.sums:
            total.data[:] = 0
        for shot, data in enumerate(observed):
            for points, residual in zip(self.receivers, self.records(shot, threads) - data, strict=True):
                points.data[:] = np.cumsum(residual[::-1], axis=0)[::-1] * self.sampling.step
            self.run(1, threads)
        unit = self.sampling.step / (RHO * SPACING**2)
        inside = self.sums[0].data[LAYER:-LAYER, LAYER:-LAYER].astype(float)
        return np.asarray(-inside * unit**3 * self.sampling.step * self.sampling.stride)


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare_with(bench: Bench, data: Path, name: str, start: dict[str, Values], truth: dict[str, Values]) -> None:
    job = job_with(f"data.file = '{data}'\nstage = [{{ parameterization = 'velocities', update = ['vh', 'vs'] }}]")
    most = max(bench.threads)
    latest: dict[int, Output] = {most: bench.run("gradient", job, most, start)}
    found = {}

    def ours(threads: int) -> float:
        latest[threads] = bench.run("gradient", job, threads, start)
        return float(latest[threads].summary["seconds"])

    # The peers cannot remove time dispersion, but at the longest step that is stable in the start model it is slight.
    summary = latest[most].summary
    stride = summary["storage"]["steps_per_snapshot"]
    vh = start["vp"] * np.sqrt(1 + 2 * start["eta"])
    fastest = float(vh.max())
    step = 0.545 * SPACING / fastest
    sampling = Sampling(step, int(DURATION / step / stride + 1) * stride, stride)

    by_devito = DevitoGradient(sampling, bench.threads)
    by_devito.load(truth)
    devito_data = [by_devito.records(shot, most) for shot in range(len(SOURCES))]
    by_devito.load(start)

    def run_devito(threads: int) -> float:
        found["Devito"] = by_devito.gradient(devito_data, threads)
        return by_devito.seconds

    peer = Deepwave(sampling, fastest)
    torch.set_num_threads(most)
    deepwave_data = peer.records(peer.tensors(truth, False), SOURCES, {})
    choices = [(n, peer.best | {"storage_compression": packed}) for n, packed in ((1, False), (1, True), (2, False))]
    trial = deepwave_data[: 2 * most]
    per_thread, options = min(
        choices, key=lambda choice: timed(lambda: peer.gradient(start, trial, choice[0] * most, choice[1]))
    )

    def run_deepwave(threads: int) -> float:
        torch.set_num_threads(threads)
        return timed(lambda: found.update(Deepwave=peer.gradient(start, deepwave_data, per_thread * threads, options)))

    work = f"gradient of {len(SOURCES)} shots in {name}"
    bench.compare(work, {"anisofwi": ours, "Devito": run_devito, "Deepwave": run_deepwave})
    inside = np.s_[8:-8, 8:-8]  # Away from the sources, and from the edge nodes that stand for our layers.
    expected = (latest[most].arrays["vh"] / (2 * RHO * vh))[inside]
    remarks = [
        require_agreement(f"{key}'s and ours", relative_difference(g[inside], expected), 0.3)
        for key, g in found.items()
    ]
    print_row([work, "", "", "", "", "", "; ".join(remarks)])
    for threads in bench.threads:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            theirs = process.submit(default_memory, sampling, fastest, start, threads).result()
        own = latest[threads].summary["peak_memory"]
        cells = f"{own / 1e6:.0f} MB", f"{theirs / 1e6:.0f} MB", f"{theirs / own:.2f}"
        print_row(["its memory", "Deepwave by default", threads, *cells, "one shot at a time for each thread"])


def compare(bench: Bench) -> None:
    name, truth = true_model()
    start = {key: gaussian_filter(values.astype(float), 175 / SPACING, mode="nearest") for key, values in truth.items()}
    # No faster than the start, so that one time step serves for both.
    truth["vp"] = np.minimum(
        truth["vp"], (start["vp"] * np.sqrt(1 + 2 * start["eta"])).max() / np.sqrt(1 + 2 * truth["eta"])
    )
    with tempfile.TemporaryDirectory() as folder:
        for key, values in truth.items():
            np.save(Path(folder) / key, values)
        (Path(folder) / "job.toml").write_text(job_with("[survey]" + SURVEY))
        bench.call("model", Path(folder) / "job.toml", "--device", "cpu", "--out", folder)
        compare_with(bench, Path(folder) / "data.h5", name, start, truth)
