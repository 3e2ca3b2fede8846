"""The gradient of the Marmousi survey, beside Deepwave's elastic VTI propagator and a gradient written in Devito.

All three work at eighth order in float32, each at its longest time step, and compare displacements with data of their
own making. The peers keep as few snapshots as we do. Each thread takes shots of its own, which is the fastest way for
all three. Deepwave gets the fastest of its storage options and batch sizes; it takes minutes, so it runs once, on as
many shots as there are threads at most, and that time is scaled up. The peers are timed without their set-up. Our time
is that of the whole program, from reading the data to writing the report.
"""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

from deepwave_gradient import Deepwave, default_memory
from devito_gradient import DevitoGradient
from gradient_work import (
    COMPARED,
    RHO,
    SHAPE,
    SPACING,
    TIMED,
    Fields,
    Sampling,
    Survey,
    horizontal_velocity,
    job_with,
    true_model,
)
from harness import Bench, Contender, Values, print_row, relative_difference, require_agreement, timed

# isort: split
import torch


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

        with ThreadPoolExecutor(threads) as pool:
            return timed(lambda: self.found.update(Devito=np.sum(list(pool.map(share, range(threads))), axis=0)))

    def deepwave(self, threads: int) -> float:
        torch.set_num_threads(threads)
        work = self.start, self.deepwave_data, self.per_thread * threads, self.options
        seconds = timed(lambda: self.found.update(Deepwave=self.by_deepwave.gradient(*work)))
        return seconds * self.shots / len(self.deepwave_data)


def agreement(contest: Contest) -> str:
    contest.devito(max(contest.bench.threads))
    contest.deepwave(max(contest.bench.threads))
    away = abs(np.arange(SHAPE[1]) - COMPARED.row) > 3  # From the points themselves.
    ours, *theirs = (contest.found[name][:, away] for name in ("anisofwi", "Devito", "Deepwave"))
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
        contenders: dict[str, Contender] = {"anisofwi": contest.anisofwi, "Devito": contest.devito}
        contenders["Deepwave"] = cache(contest.deepwave)
        bench.compare(f"gradient of {contest.shots} shots in {name}", contenders, remark)
    for threads in bench.threads:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            theirs = process.submit(default_memory, start, threads).result()
        own = contest.summaries[threads]["peak_memory"]
        cells = f"{own / 1e6:.0f} MB", f"{theirs / 1e6:.0f} MB", f"{theirs / own:.2f}"
        print_row(["its memory", "Deepwave by default", threads, *cells, "one shot at a time for each thread"])
