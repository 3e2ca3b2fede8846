"""Times a pseudo-analytic step beside the bare transforms that it needs, on one thread.

    python3 perf/step_cost.py [PROGRAM]

A step's time is the difference between two runs of different length. The bare transforms are FFTW's own real ones of
the same grid, planned with FFTW_MEASURE and repeated on one pair of arrays. All times are CPU time.
"""

import ctypes
import ctypes.util
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TURNS = 3
# Epsilon and delta vary apart, so a step needs four transforms. The far receiver keeps the whole grid in the window.
JOB = """physics = "pseudo-analytic"
grid = {{ {grid}, dx = 25.0 }}
model = {{ builtin = "valhall" }}
wavelet = {{ ricker = 6.0 }}
survey = {{ sources = [{first}], receivers = [{last}], duration = {duration}, dt = 0.008 }}
"""
CASES = [((369, 120), 0.2, 3.0), ((1500, 400), 0.1, 0.7), ((110, 110, 80), 0.06, 0.3)]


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
        start = time.process_time()
        repeats = 0
        while time.process_time() - start < 0.4:
            for plan in [self.forward] + [self.inverse] * (count - 1):
                self.fftw.fftwf_execute(plan)
            repeats += 1
        return (time.process_time() - start) / repeats


def simulate(program: str, shape: tuple[int, ...], duration: float) -> tuple[float, int, list[int], int]:
    """The CPU time, steps, nodes and transforms per step of a run."""
    names = ["nx", "nz"] if len(shape) == 2 else ["nx", "ny", "nz"]
    grid = ", ".join(f"{name} = {count}" for name, count in zip(names, shape, strict=True))
    last = [25.0 * (count - 1) for count in shape]
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder) / "job.toml"
        job.write_text(JOB.format(grid=grid, first=[10.0] * len(shape), last=last, duration=duration))
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        options = ["--out", folder + "/out", "--device", "cpu", "--threads", "1", "--quiet"]
        subprocess.run([program, "model", job, *options], check=True)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        summary = json.loads((Path(folder) / "out/summary.json").read_text())
    return seconds, summary["steps"], summary["nodes"], summary["transforms_per_step"]


def main() -> None:
    program = sys.argv[1] if len(sys.argv) > 1 else str(Path(__file__).parent.parent / "build/bin/anisofwi")
    print("| nodes | transforms | step, ms | bare, ms | ratio |\n| --- | --- | --- | --- | --- |")
    for shape, short, long in CASES:
        bare = None
        turns = []
        for _ in range(TURNS):
            short_seconds, short_steps, nodes, transforms = simulate(program, shape, short)
            long_seconds, long_steps, _, _ = simulate(program, shape, long)
            bare = bare or BareTransforms(nodes)
            step = 1e3 * (long_seconds - short_seconds) / (long_steps - short_steps)
            alone = 1e3 * bare.seconds(transforms)
            turns.append((step, alone, step / alone))
        medians = " | ".join(f"{statistics.median(column):.3g}" for column in zip(*turns, strict=True))
        print(f"| {' x '.join(map(str, nodes))} | {transforms} | {medians} |", flush=True)


if __name__ == "__main__":
    main()
