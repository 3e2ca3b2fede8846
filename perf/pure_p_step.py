"""A pseudo-analytic step beside the bare transforms that it needs, on one thread.

A step's time is the difference between two runs of different length. The bare transforms are FFTW's own real ones of
the same grid, planned with FFTW_MEASURE and repeated on one pair of arrays.
"""

import ctypes
import ctypes.util
import time
from dataclasses import replace
from typing import Any

from harness import Bench

# Epsilon and delta vary apart, so a step needs four transforms. The far receiver keeps the whole grid in the window.
JOB = """physics = "pseudo-analytic"
grid = {{ {grid}, dx = 25.0 }}
model = {{ builtin = "valhall" }}
wavelet = {{ ricker = 6.0 }}
survey = {{ sources = [{first}], receivers = [{last}], duration = {duration}, dt = 0.008 }}
"""
CASES = [((369, 120), 0.2, 3.0), ((1500, 400), 0.05, 0.3), ((70, 70, 50), 0.05, 0.2)]


class BareTransforms:
    def __init__(self, nodes: list[int]) -> None:
        self.fftw = ctypes.CDLL(ctypes.util.find_library("fftw3f"))
        for name in ("malloc", "plan_dft_r2c", "plan_dft_c2r"):
            getattr(self.fftw, "fftwf_" + name).restype = ctypes.c_void_p
        size = 4 * (nodes[-1] + 2)
        for count in nodes[:-1]:
            size *= count
        real, spectrum = (ctypes.c_void_p(self.fftw.fftwf_malloc(ctypes.c_size_t(size))) for _ in range(2))
        shape = (ctypes.c_int * len(nodes))(*nodes)
        measure = 0
        self.forward = ctypes.c_void_p(self.fftw.fftwf_plan_dft_r2c(len(nodes), shape, real, spectrum, measure))
        self.inverse = ctypes.c_void_p(self.fftw.fftwf_plan_dft_c2r(len(nodes), shape, spectrum, real, measure))
        ctypes.memset(real, 0, size)

    def seconds(self, count: int) -> float:
        """Of one transform forward, and the rest of `count` back."""
        start = time.perf_counter()
        repeats = 0
        while time.perf_counter() - start < 0.4:
            for plan in [self.forward] + [self.inverse] * (count - 1):
                self.fftw.fftwf_execute(plan)
            repeats += 1
        return (time.perf_counter() - start) / repeats


def compare_size(bench: Bench, shape: tuple[int, ...], *durations: float) -> None:
    def simulate(duration: float) -> dict[str, Any]:
        names = ["nx", "nz"] if len(shape) == 2 else ["nx", "ny", "nz"]
        grid = ", ".join(f"{name} = {count}" for name, count in zip(names, shape, strict=True))
        last = [25.0 * (count - 1) for count in shape]
        return bench.run(
            "model", JOB.format(grid=grid, first=[10.0] * len(shape), last=last, duration=duration)
        ).summary

    def step(_: int) -> float:
        short, long = map(simulate, durations)
        return float((long["seconds_in_shots"] - short["seconds_in_shots"]) / (long["steps"] - short["steps"]))

    summary = simulate(durations[0])
    bare = BareTransforms(summary["nodes"])
    contenders = {"anisofwi": step, "its bare transforms": lambda _: bare.seconds(summary["transforms_per_step"])}
    bench.compare(f"pure-P step of {' x '.join(map(str, summary['nodes']))} nodes", contenders)


def compare(bench: Bench) -> None:
    for shape, short, long in CASES:
        compare_size(replace(bench, threads=[1]), shape, short, long)
