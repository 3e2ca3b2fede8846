"""The elastic forward step beside Devito's, on one shot that the threads share.

Both have six coefficient arrays and an absorbing boundary, and compute every node at every step. Devito gets the
fastest of several settings. For anisofwi the time of a short run is taken from that of a long one, which leaves the
time loop and the resampling of records.
"""

import os
from functools import partial
from unittest import mock

import numpy as np

from devito_elastic import LAYER, SETTINGS, ElasticScheme
from harness import Bench, Output, relative_difference, require_agreement, ricker, stiffnesses

SPACING = 10.0
FREQUENCY = 5.0
VP, VS, EPSILON, DELTA, RHO = 3000.0, 1700.0, 0.2, 0.1, 2200.0
COMPARED = 0.8  # Seconds of record: the direct waves, before either boundary matters.
RECEIVER_OFFSET = np.array([40, 30])  # Nodes from the source.


def simulate(bench: Bench, shape: tuple[int, int], duration: float, threads: int) -> Output:
    """The density varies a little, because a uniform one is a faster special case."""
    source = (np.array(shape) // 2 - LAYER) * SPACING
    job = f"""
        physics = "elastic"
        grid = {{ nx = {shape[0] - 2 * LAYER}, nz = {shape[1] - 2 * LAYER}, dx = {SPACING} }}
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
        receivers = [{(source + SPACING * RECEIVER_OFFSET).tolist()}]
        record = ["vz"]
        duration = {duration}
        dt = 0.004
    """
    output = bench.run("model", job, threads)
    assert output.summary["nodes"] == list(shape), "the grids differ"
    return output


def compare_size(bench: Bench, shape: tuple[int, int], duration: float) -> None:
    first = simulate(bench, shape, COMPARED, max(bench.threads))
    step = first.summary["time_step"]
    steps = round(duration / step)

    def ours(threads: int) -> float:
        short, long = (simulate(bench, shape, length, threads).summary for length in (0.1, duration))
        seconds, more_steps = (long[key] - short[key] for key in ("seconds_in_shots", "steps"))
        return float(steps * seconds / more_steps)

    def ours_with_avx2(threads: int) -> float:
        with mock.patch.dict(os.environ, ANISOFWI_INSTRUCTION_SET="avx2"):
            return ours(threads)

    scheme = ElasticScheme(shape, max(steps, round(COMPARED / step) + 1), varying_density=True)
    moduli = stiffnesses(*map(np.array, (VP * step / SPACING, VS * step / SPACING, EPSILON, DELTA)))
    scheme.set({**moduli, "bx": 1.0, "bz": 1.0})
    source, receiver = scheme.points("source", 1), scheme.points("receiver", 1)
    source.coordinates.data[:] = np.array(shape) // 2
    receiver.coordinates.data[:] = np.array(shape) // 2 + RECEIVER_OFFSET
    source.data[:, 0] = ricker(FREQUENCY, step * np.arange(scheme.steps))
    equations = [*scheme.equations({1: source}), receiver.interpolate(expr=scheme.fields[1].forward)]

    best = {}
    for threads in bench.threads:
        runs = [
            partial(scheme.run, scheme.compile(equations, name, threads), setting=name, threads=threads)
            for name in SETTINGS
        ]
        trials = [[run(min(steps, 40_000_000 // (shape[0] * shape[1]))) for run in runs] for _ in range(2)]
        best[threads] = runs[int(np.argmin(np.min(trials, axis=0)))]

    times = np.arange(0.0, COMPARED, 0.004)
    best[max(bench.threads)](int(COMPARED / step) + 1)
    theirs = np.interp(times, step * (np.arange(scheme.steps) + 0.5), receiver.data[:, 0]) * step / (RHO * SPACING**2)
    remark = require_agreement(
        "records", relative_difference(first.arrays["shots/00000/vz"][0, : len(times)], theirs), 0.02
    )
    contenders = {"anisofwi": ours, "Devito": lambda threads: best[threads](steps)}
    if "avx512" in first.summary["device_name"]:
        contenders["its own AVX2 path"] = ours_with_avx2
    bench.compare(f"{steps} elastic steps of {shape[0]} x {shape[1]} nodes", contenders, remark)


def compare(bench: Bench) -> None:
    compare_size(bench, (480, 240), 3.0)
    compare_size(bench, (2400, 800), 0.4)
